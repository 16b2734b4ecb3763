import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.errors import RecognizerError
from recognizer.storage.yaml_file import Section, read_yaml


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("yaml") / "file.yaml"

    def read(text):
        path.write_text(text, encoding="utf-8")
        return read_yaml(path)

    return read


def test_every_scalar_is_text(read):
    text = "yes: no\non: [off, 010, 1e-3, null, 12:30]\nempty:\nquoted: ''\n"
    assert read(text) == {
        "yes": "no",
        "on": ["off", "010", "1e-3", "null", "12:30"],
        "empty": None,
        "quoted": "",
    }


def test_no_break_spaces_are_spaces(read):
    assert read("a:\n  b: c d".replace(" ", "\xa0")) == {"a": {"b": "c d"}}


def test_comments_alone_are_nothing_and_aliases_work(read):
    assert read("# nothing\n") is None
    assert read("---\na: &x [b]\nc: *x\n---\n") == {"a": ["b"], "c": ["b"]}


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1},' * 10}]\n" for n in range(1, 10))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 2000))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: .*'a' is given twice"),
        ("a:\n\tb: 1", "line 2.*not tabs"),
        ("a: [1", "not valid YAML"),
        ("a: 1\n---\nb: 2", "second document"),
        ("[a]: 1", "plain text"),
        ("a: &x [*x]", "line 1.*recursive"),
        ("a: \x07", "forbids"),
        ("a: !left", "quote it"),
        ("[" * 100_000, "nested"),
        (CHAIN, "more than 50000 values"),
        (LAUGHS, "more than 50000 values"),
        ("#" * 300_000, "larger than"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_names_the_cause(read, text, cause):
    with pytest.raises(RecognizerError, match=rf"file\.yaml.*{cause}"):
        read(text)


WORDS = st.text(st.characters(codec="utf-8"), min_size=1, max_size=8)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.recursive(WORDS, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner), max_leaves=9)
)
def test_what_pyyaml_writes_comes_back(read, value):
    assert read(yaml.safe_dump(value)) == value


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.text("a1 \n:-,[]{}&*!|>'\"#?%\\U", max_size=20))
def test_any_text_gives_a_value_or_one_line(read, text):
    try:
        read(text)
    except RecognizerError as error:
        assert "\n" not in str(error)


def test_getters_convert_and_fall_back():
    values = {"n": "010", "x": "1e-3", "b": "Off", "l": "a, b c", "c": "Fast", "e": None}
    section = Section(values, "file")
    assert (section.integer("n", 0), section.number("x", 0)) == (10, 0.001)
    assert (section.flag("b", True), section.texts("l", ())) == (False, ("a", "b c"))
    assert section.choice("c", None, ("fast", "slow")) == "fast"
    assert (section.text("e", "default"), section.number("absent", None)) == ("default", None)


def test_an_error_names_the_way_to_the_key():
    with pytest.raises(
        RecognizerError, match="file: pairs: unknown key 'cuont'; did you mean 'count'"
    ):
        Section({"pairs": {"cuont": "1"}}, "file").section("pairs", ["count"])


@pytest.mark.parametrize(
    "value", ["{password: s3cret}", "[s3cret]", "mqtt://me:s3cret@host", "[s3cret"]
)
def test_an_error_shows_no_password(read, value):
    with pytest.raises(RecognizerError) as refusal:
        Section(read(f"mqtt: {value}"), "file").flag("mqtt", None)
    assert "s3cret" not in str(refusal.value)


def test_commas_of_other_scripts(read):
    assert Section(read("a: 停止，别动、"), "").texts("a", None) == ("停止", "别动")
    assert read("a: ['你好，机器人']\nb:\n- 好，走") == {"a": ["你好，机器人"], "b": ["好，走"]}
    with pytest.raises(RecognizerError, match=r"line 2: .*'，' does not separate.*write ','"):
        read("language: zh\nwords: [前进，后退, stop]")

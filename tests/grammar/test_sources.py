from pathlib import Path

import pytest

from recognizer.errors import RecognizerError
from recognizer.grammar import Meaning, grammar_source, load_grammar
from recognizer.lexicon import Lexicon


def typed(source, known=()):
    return load_grammar(source, known, Lexicon().pronounce)


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Writes files into the current folder, which is empty."""
    monkeypatch.chdir(tmp_path)

    def save(files):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, encoding="utf-8")

    return save


def test_a_shipped_name_is_found_unless_a_file_has_it(save, caplog):
    save({"drive/notes.txt": "a folder is no grammar", "etc/drive": "public <a> = go;"})
    assert "forward" in typed(Path("drive")).words
    assert "forward" in typed(grammar_source("Drive", Path("elsewhere"))).words
    assert not caplog.messages
    assert typed(grammar_source("drive", Path("etc"))).words == ("go",)
    (message,) = caplog.messages
    assert "in place of the shipped" in message


def test_paths_and_the_imports_of_text_start_at_the_folder(save):
    save({"etc/a.gram": "public <a> = go;"})
    assert grammar_source("a.gram", Path("etc")) == Path("etc/a.gram")
    source = grammar_source("\ufeffimport <a.*>;\r\npublic <b> = <a> on;", Path("etc"))
    assert typed(source).words == ("go", "on")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("driv", "^driv: no such file; .* arm, drive"),
        ("x" * 5000, "no such file"),
        ("", "^grammar: '' is no grammar"),
        (5, "^grammar: 5 is no grammar"),
        ("public <a> = go", "^grammar text, line 1, column 16: "),
        ("public <a> = go;" + " " * 250_000, "longer than 250,000"),
        ("public <a> = go\n | стоп;", "^grammar text, line 2, column 4: 'стоп' cannot be pron"),
    ],
    ids=range(7),
)
def test_bad_sources(save, value, cause):
    with pytest.raises(RecognizerError, match=cause):
        typed(value)


def test_only_words_that_the_model_lacks_are_typed(phrases_of):
    checked = []
    grammar = load_grammar(
        "public <a> = GO Home | Zoom (in | out) | home;", ["Go", "zoom in"], checked.append
    )
    assert sorted(checked) == ["home", "out", "zoom"]
    assert set(phrases_of(grammar)) == {("Go", "home"), ("zoom in",), ("zoom", "out"), ("home",)}


POLITE = "grammar polite; public <start> = <word>; public <end> = thanks; <word> = please;"


@pytest.mark.parametrize(
    ("path", "rules"),
    [
        ("polite.gram", "import <polite.*>; public <a> = <start> go;"),
        ("polite.jsgf", "import <polite.start>; import <polite.*>; public <a> = <start> go;"),
        ("polite.gram", "import <polite.gram.*>; public <a> = <start> go;"),
        ("polite.gram", "public <a> = <polite.start> go;"),
        ("polite.gram", "import <polite.*>; public <a> = <start> <end>; <end> = go; <word> = no;"),
        ("polite.gram", "import <polite.*>; public <start> = <polite.start> go;"),
        ("com/acme/polite.gram", "import <com.acme.polite.*>; public <a> = <polite.start> go;"),
        ("com.acme.polite.gram", "public <a> = <com.acme.polite.start> go;"),
        ("polite.gram", "import <com.acme.polite.start>; public <a> = <start> go;"),
        ("../lib/polite.gram", "grammar app.main; import <lib.polite.*>; public <a> = <start> go;"),
    ],
)
def test_imports(save, phrases_of, path, rules):
    save({"app/main.gram": rules})
    save({f"app/{path}": POLITE})
    assert set(phrases_of(typed("app/main.gram"))) == {("please", "go")}


def test_two_files_may_import_the_same_one(save):
    both = "import <polite.*>; import <b.*>; public <a> = <start> <b>;"
    save({"a.gram": both, "b.gram": "import <polite.*>; public <b> = <end>;"})
    save({"polite.gram": POLITE})
    assert typed("a.gram").words == ("please", "thanks")


@pytest.mark.parametrize("name", ["mine", "drive"])
def test_building_on_a_shipped_grammar(save, name):
    save({f"{name}.gram": f"grammar {name}; import <drive.*>; public <a> = <drive.drive> | dance;"})
    grammar = typed(f"{name}.gram")
    assert grammar.interpret(["back", "up"]) == Meaning("back")
    assert grammar.interpret(["dance"]) == Meaning("dance")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"a": "import <b.*>;"},
            "^a.gram, line 1, column 8: .*'b' is not found; save it as b.gram",
        ),
        ({"a": "import <a.*>;"}, r"circular \(a.gram imports a.gram\)"),
        (
            {"a": "import <b.*>;", "b": "\nimport <a.*>;"},
            r"^b.gram, line 2, .*circular \(a.gram imports b.gram imports a.gram\)",
        ),
        ({"a": "import <b.word>;", "b": POLITE}, "no public rule <word>; .* <start>, <end>"),
        ({"a": "import <b.*>;", "b": "<x> = go;"}, "b.gram has no public rule"),
        ({"a": "import <b.start>; public <a> = <end>;", "b": POLITE}, "<end> is not defined"),
        (
            {"a": "import <b.*>; import <c.*>; public <a> = <end>;", "b": POLITE, "c": POLITE},
            "<end> is in both b.gram and c.gram",
        ),
        ({"a": "public <a> = <b.b>;", "b": "\npublic <b> = ж;"}, "^b.gram, line 2, column 14"),
        ({"a": "import <../b.*>;"}, "not a grammar's name"),
        ({"a" * n: f"import <{'a' * n}a.*>;" for n in range(1, 53)}, "limit of 50 files"),
    ],
)
def test_bad_imports(save, files, cause):
    save({f"{name}.gram": text for name, text in files.items()})
    with pytest.raises(RecognizerError, match=cause):
        typed("a.gram")

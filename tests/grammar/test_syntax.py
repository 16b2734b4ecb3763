import math
import unicodedata

import pytest

from recognizer.errors import RecognizerError
from recognizer.grammar import Arc, Grammar, Meaning, load_grammar


def test_a_word_list_allows_one_word_at_a_time():
    grammar = Grammar.of_words(["left", "zoom in", "left"])
    assert grammar.arcs == (Arc(0, 1, "left"), Arc(0, 1, "zoom in"))
    assert grammar.interpret(["zoom in"]) == Meaning("zoom in", {})
    assert [grammar.interpret(words) for words in ([], ["up"], ["left", "left"])] == [None] * 3


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("public <a> = go left | stop;", "go left, stop"),
        ("public <a> = go (left | right);", "go left, go right"),
        ("public <a> = [please] stop;", "stop, please stop"),
        ("public <a> = go left+;", "go left, go left left"),
        ("public <a> = go left*;", "go, go left, go left left"),
        ("public <a> = [go];", "go"),
        ("public <a> = go; public <b> = stop; <c> = unused;", "go, stop"),
        ("public <a> = go <NULL> | up <VOID> | <VOID>* down;", "go, down"),
        ("public <a> = /0/ go | /1/ stop;", "stop"),
        ("public <a> = up | up <a>;", "up, up up, up up up"),
        ("public <a> = up [<b>]; <b> = no <a>;", "up, up no up"),
        ("public <a> = go <b> stop; <b> = up [<b>];", "go up stop"),
        ("public <a> = <robot.b> <com.example.robot.b>; <b> = up;", "up up"),
        ("public <a> = GO Left;", "go left"),
        ('public <a> = "go" | "go left" | “go up”;', "go, go left, go up"),
        ("/** doc; */ public <a> = go // | up;\n | /* no | */ stop;", "go, stop"),
        ("# moves\npublic<a>=go;;\n  # the end", "go"),
    ],
)
def test_phrases(compile_rules, phrases_of, rules, expected):
    phrases = phrases_of(compile_rules(rules), max_words=3)
    assert {" ".join(words) for words in phrases} == set(expected.split(", "))


@pytest.mark.parametrize("rule", ['"zoom in" | "Zoom  Out"', "zoom in | zoom out", "zoom (in|out)"])
def test_words_with_a_space(compile_rules, phrases_of, rule):
    grammar = compile_rules(f"public <a> = {rule};", ["zoom in", "Zoom out", "in"])
    assert set(phrases_of(grammar)) == {("zoom in",), ("Zoom out",)}
    assert grammar.interpret(["Zoom out"]) == Meaning("Zoom out")


def test_the_likeliest_alternative_has_no_penalty(compile_rules, phrases_of):
    grammar = compile_rules("public <a> = /8f/ stop | / 2.0 / go (/1e1/ up | /.5/ <NULL>) | no;")
    assert phrases_of(grammar) == pytest.approx(
        {
            ("stop",): 0,
            ("go", "up"): math.log(2 / 8),
            ("go",): math.log(2 / 8 * 0.05),
            ("no",): math.log(1 / 8),
        },
        abs=1e-5,
    )


@pytest.mark.parametrize(
    ("rule", "arc_count"),
    [
        ("<n>+", 8),
        ("go <n> | stop <n> | left <n> | right <n>", 8),
        ("<n> [<n>] [<n>] [<n>] [<n>]", 20),
        ("go left | go right | go up", 4),
        ("(left {a} | right {b}) <n> {n=$}", 6),
    ],
)
def test_beginnings_and_endings_are_shared(compile_rules, rule, arc_count):
    grammar = compile_rules(f"public <a> = {rule}; <n> = one | two | three | four;")
    assert len(grammar.arcs) == arc_count


POLISH = "public <ruch> = Złap | puść;\n"


@pytest.mark.parametrize(
    "content",
    [
        POLISH.encode(),
        unicodedata.normalize("NFD", POLISH).encode(),
        f"#JSGF V1.0;\r\ngrammar r;\r\n{POLISH}".encode("utf-8-sig"),
        f"#JSGF V1.0;\r// old Mac line ends\r{POLISH}".encode("utf-16"),
        f"#JSGF V1.0 ISO8859-2 pl;\n{POLISH}".encode("iso8859-2"),
        f"#JSGF v1.0 Cp1250;\n{POLISH}".encode("cp1250"),
        f"#JSGF V1.0 ISO8859-2;\n{POLISH}".encode(),  # saved again by a newer editor
    ],
)
def test_encodings(tmp_path, content):
    (tmp_path / "pl.gram").write_bytes(content)
    assert load_grammar(tmp_path / "pl.gram", ["puść", "złap"]).words == ("złap", "puść")


@pytest.mark.parametrize(
    ("header", "cause"),
    [("", "legacy code page"), ("Klingon", "unknown"), ("UTF-8", "not written in it")],
)
def test_a_code_page_is_never_guessed(tmp_path, header, cause):
    (tmp_path / "pl.gram").write_bytes(f"#JSGF V1.0 {header};\n{POLISH}".encode("cp1250"))
    with pytest.raises(RecognizerError, match=cause):
        load_grammar(tmp_path / "pl.gram", ["puść", "złap"])

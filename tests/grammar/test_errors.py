import pytest

from recognizer.errors import RecognizerError


@pytest.mark.parametrize(
    ("rules", "line", "column", "cause"),
    [
        ("public <a> = go\n  | lfet;", 4, 5, "no word 'lfet'; did you mean 'left'"),
        ("public <a> = xylophone;", 3, 14, "use one of: go, stop"),
        ("public <a> = <digt>; <digit> = one;", 3, 14, "did you mean <digit>"),
        ("public <a> = go", 3, 16, "end of the file, but expected ';' to end <a>"),
        ("public <a> = go\n<b> = up;", 4, 5, "';' to end <a>, which starts on line 3"),
        ("public <a> = (go | up;", 3, 22, "close the '(' at line 3, column 14"),
        ("public <a> = [go);", 3, 17, "expected ']'"),
        ("public <a> = go | | up;", 3, 19, "expected a word"),
        ("public <a> = ();", 3, 15, "expected a word"),
        ('public <a> = "";', 3, 14, "empty"),
        ("public <a> go;", 3, 12, "expected '='"),
        ("public a = go;", 3, 8, "expected a rule"),
        ("public <a = go;", 3, 8, "rule name is not closed"),
        ("public <a> = go {x;\n<b> = up {y};", 3, 17, "tag is not closed"),
        ('public <a> = "go;', 3, 14, "quoted word is not closed"),
        ("/* one\ntwo */ /* three / 4", 4, 8, "comment is not closed"),
        ("public <a> = go };", 3, 17, "closes nothing"),
        ("public <a> = /-1/ go | /2/ up;", 3, 14, "not a weight"),
        ("public <a> = /0,5/ go | /2/ up;", 3, 14, "not a weight"),
        ("public <a> = /nan/ go | /2/ up;", 3, 14, "not a weight"),
        ("public <a> = /1e999/ go | /2/ up;", 3, 14, "not a weight"),
        ("public <a> = /0/ go | /0/ up;", 3, 14, "every weight"),
        ("public <a> = /1/ go /2/ up;", 3, 21, "add a '|'"),
        ("public <a> = go {a=1, b=2};", 3, 17, "one tag for each value"),
        ("public <a> = go {a=};", 3, 17, "{slot=$}"),
        ("public <a> = go;\n<a> = up;", 4, 1, "already defined on line 3"),
        ("<NULL> = go;", 3, 1, "cannot be redefined"),
        ("import <polite>;", 3, 8, "<grammar.*>"),
        ("import polite;", 3, 8, "what to import"),
        ("pubic <a> = go;", 3, 1, "expected a rule"),
        ("public <a> = <5..1000000>;", 3, 14, "within -999999 to 999999"),
        ("public <a> = <9..1>;", 3, 14, "not a rising range"),
        ("public <a> = <0.000..1>;", 3, 14, "at most 2 decimals"),
        ("public <a> = <0th..5th>;", 3, 14, "1st to 999th"),
        ("public <a> = go <1..5>;", 3, 17, "no word 'five'"),
        ("public <a> = <a> go | up;", 3, 14, "only right recursion"),
        ("public <a> = go <b> | up; <b> = <a> no;", 3, 33, "only right recursion"),
        ("public <a> = go <a>* | up;", 3, 17, "only right recursion"),
        ("public <a> = go <a> {x} | up;", 3, 17, "with no tag"),
    ],
)
def test_faults_are_placed(compile_rules, rules, line, column, cause):
    with pytest.raises(RecognizerError) as caught:
        compile_rules(rules)
    assert f"robot.gram, line {line}, column {column}: " in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize(("rule", "word"), [("zoom (in | go)", "zoom go"), ("zoom [in]", "zoom")])
def test_half_of_a_word_is_unknown(compile_rules, rule, word):
    with pytest.raises(RecognizerError, match=f"column 14: the model has no word '{word}'"):
        compile_rules(f"public <a> = {rule};", ["zoom in", "go"])


def chain(length):
    return "public " + "".join(f"<r{i}> = <r{i + 1}>;" for i in range(1, length))


DOUBLING = "public " + "".join(f"<r{i}> = <r{i + 1}> <r{i + 1}>;" for i in range(40))
REFUSED = {
    "no public rule": "<a> = go;",
    "allows no phrase": "public <a> = <NULL> | <VOID> go; public <b> = go <b>;",
    "250,000 bytes": "public <a> = go;" + " " * 250_000,
    "brackets are nested more than 50": "public <a> = " + "([" * 40_000,
    "rules are nested more than 50": chain(51) + "<r51> = go;",
    "100,000 items": DOUBLING + "<r40> = <NULL>;",
    "limit of 100,000": "public <a> = go" + "+" * 110_000 + ";",
    "1,000,000 steps": "public <a> = <b>* up" + " <b>" * 30 + "; <b> = up | down;",
    "10,001 word arcs": "public <a> =" + " go" * 10_001 + ";",
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", REFUSED)
def test_refused_whole(compile_rules, cause):
    with pytest.raises(RecognizerError, match=cause):
        compile_rules(REFUSED[cause])


def test_grammars_at_the_limits_load(compile_rules):
    assert compile_rules("public <a> = " + "[" * 50 + "go" + "]" * 50 + ";").words == ("go",)
    assert compile_rules(chain(50) + "<r50> = go;").words == ("go",)
    words = [f"w{number}" for number in range(100)]
    rules = "public <a> =" + " <w> {w=$}" * 100 + f"; <w> = {'|'.join(words)};"
    grammar = compile_rules(rules, words)
    assert len(grammar.arcs) == 10_000
    assert grammar.interpret(words).slots == {"w": " ".join(words)}


@pytest.mark.parametrize(
    ("rules", "command", "warning"),
    [
        ('public <a> = go {out="go";} {rules.a=1;};', "go", "line 3, column 17: tags with ';'"),
        ("public <a> = <b>;\n<b> = go; <b> = up;", "go", "line 4, column 11: <b> is already"),
        ("the moves\npublic <a> = go;", "go", "line 3, column 1: words outside any rule"),
        ("public <a> = go {x | up {y};", "x | up {y", "line 3, column 17: this tag holds a '{'"),
    ],
)
def test_what_pocketsphinx_passes_over_gets_one_warning(
    compile_rules, caplog, rules, command, warning
):
    grammar = compile_rules(rules)
    assert grammar.words == ("go",) and grammar.interpret(["go"]).command == command
    (message,) = caplog.messages
    assert warning in message

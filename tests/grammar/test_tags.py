import itertools
import random

import pytest

from recognizer.grammar import Meaning, load_grammar

DIGIT = "<digit> = one {1} | two {2} | three;"


@pytest.mark.parametrize(
    ("rule", "said", "command", "slots"),
    [
        ("go left", "go left", "go left", {}),
        ("[please] go left {port}", "please go left", "port", {}),
        ("go {move} (left {port} | right)", "go left", "move port", {}),
        ("go left {side = port}", "go left", "go left", {"side": "port"}),
        ("go {go} (left | right) {side=$}", "go right", "go", {"side": "right"}),
        ("go {go} <digit>+ {n=$}", "go two three one", "go", {"n": "2 three 1"}),
        ("go {go} (<digit> {n=$})+", "go two one", "go", {"n": "2 1"}),
        ("please (left | right) {$}", "please left", "left", {}),
        ("go {command=move} {a=1} {b=2}", "go", "move", {"a": "1", "b": "2"}),
        ("go [fast] {speed=2}", "go", "go", {}),
        ("go [fast] {speed=2}", "go fast", "go fast", {"speed": "2"}),
        ("go <digit>* {n=$}", "go", "go", {}),
        ("go (fast {speed=2} | <NULL> {speed=1})", "go", "go", {"speed": "1"}),
        ("go {go} (<digit> | <NULL> {1}) {n=$}", "go", "go", {"n": "1"}),
        ("left {turn} {side=$}", "left", "turn", {"side": "left"}),
        ("left {side=$} {turn}", "left", "turn", {"side": "left"}),
        ("go {}", "go", "go", {}),
        (r"go { a \} b\\ }", "go", "a } b\\", {}),
        (r"go { {odd \\tag\} }", "go", "{odd \\tag}", {}),
        ("go {first} | go {second}", "go", "first", {}),
        ("/1/ go {first} | /2/ go {second}", "go", "second", {}),
        ("[one] {a=$} [one] {b=$} go", "one go", "one go", {"a": "one"}),
        ("<digit> {n=$} [<a>]", "one two", "one two", {"n": "1 2"}),
        ("([go] {x})* stop", "go go stop", "x x", {}),
    ],
)
def test_meaning(compile_rules, rule, said, command, slots):
    grammar = compile_rules(f"public <a> = {rule}; {DIGIT}")
    assert grammar.interpret(said.split()) == Meaning(command, slots)


def test_slots_use_the_spelling_of_the_model(compile_rules):
    grammar = compile_rules("public <a> = (ZOOM IN) {how=$} {camera};", ["Zoom in"])
    assert grammar.interpret(["Zoom in"]) == Meaning("camera", {"how": "Zoom in"})


def test_among_many_alternatives_the_first_that_fits_wins(compile_rules):
    rng = random.Random(0)
    words = ["go", "up", "no", "yes"]
    for _ in range(20):
        series = [[(rng.choice(words), rng.random() < 0.4) for _ in "abc"] for _ in range(30)]
        texts = [" ".join(f"[{w}]" if optional else w for w, optional in s) for s in series]
        rule = " | ".join(f"({text}) {{{number}}}" for number, text in enumerate(texts))
        grammar = compile_rules(f"public <a> = {rule};")
        first = {}
        for number, items in enumerate(series):
            for said in itertools.product(*([w, ""] if optional else [w] for w, optional in items)):
                first.setdefault(tuple(filter(None, said)), Meaning(str(number)))
        first.pop((), None)
        assert {phrase: grammar.interpret(phrase) for phrase in first} == first


def test_changing_a_meaning_does_not_change_the_next(compile_rules):
    grammar = compile_rules("public <a> = go {speed=1};")
    grammar.interpret(["go"]).slots.clear()
    assert grammar.interpret(["go"]).slots == {"speed": "1"}


MOVES = "<m> = (go {go} | turn {turn}) [<number> {n=$}]; <w> = lights on | lights off | rock;"


@pytest.mark.parametrize(
    ("rule", "said", "commands"),
    [
        ("<m> [and [then] <m>]", "turn ninety and then go two", "turn 90 @1, go 2 @5"),
        ("<m> (and <m>)*", "go a hundred and five and go and turn", "go 105 @4, go @6, turn @8"),
        ("<m> [and <a>]", "go one and go two and turn", "go 1 @1, go 2 @4, turn @6"),
        ("<m>+", "go one turn two", "go 1 @1, turn 2 @3"),
        ("<m> [followed by <m>]", "go one followed by turn", "go 1 @3, turn @4"),
        ("robot <m> then <m> [please]", "robot go then turn two please", "go @1, turn 2 @5"),
        ("<w> [and <w>]", "lights on and lights off", "lights on @1, lights off @4"),
        ("<m> [and <m>]", "turn ninety", "turn 90 @1"),
        ("<w> | roll | rock and roll", "rock and roll", "rock and roll @2"),
        ("mix <w> and <w>", "mix rock and rock", "mix rock and rock @3"),
        ("on {on} <m> and <m>", "on go and turn", "on go turn @3"),
        ("dial {dial} <m>+", "dial go go", "dial go go @2"),
        ("<m> and <number> {n=$}", "go one and two", "go 1 2 @3"),
        ("<m>", "go go", ""),
    ],
)
def test_only_a_chain_gives_several_commands(rule, said, commands):
    grammar = load_grammar(f"public <a> = {rule}; {MOVES}", [], str)
    found = [
        " ".join([meaning.command, *meaning.slots.values(), f"@{last}"])
        for meaning, last in grammar.commands_in(said.split())
    ]
    assert ", ".join(found) == commands


def test_the_command_names_are_those_of_the_phrases(compile_rules, phrases_of):
    rng = random.Random(0)

    def item(depth):
        if depth and rng.random() < 0.7:
            form = rng.choice(["({} {})", "({} | {})", "[{}]"])
            text = form.format(item(depth - 1), item(depth - 1))
        else:
            text = rng.choice(["go", "up", "no", "<1..2>"])
        return text + rng.choice(["", "", "", " {x}", " {y}", " {$}", " {s=$}", " {s=1}"])

    unknown = 0
    for _ in range(150):
        rules = f"public <a> = yes {item(2)};"
        grammar = compile_rules(rules)
        meant = {grammar.interpret(phrase).command for phrase in phrases_of(grammar, 5)}
        unknown += grammar.command_names is None
        assert grammar.command_names is None or grammar.command_names >= meant, rules
        assert len(grammar.command_names or ()) <= 2 * len(meant), rules  # of ambiguous phrases
    assert unknown < 30


def test_command_names_do_not_depend_on_the_number_of_phrases():
    def names(rules):
        return load_grammar(f"public <a> = {rules};", [], str).command_names

    assert names("Go Home | <digit>+ {code=$} open {open}") == {"go home", "open"}
    assert names("dial <digit>+") is None

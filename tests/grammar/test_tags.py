import itertools
import random

import pytest

from recognizer.grammar import Meaning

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

import random

import pytest

from recognizer.grammar import Meaning, load_grammar

SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
SMALL += " fifteen sixteen seventeen eighteen nineteen"
TENS = "- - twenty thirty forty fifty sixty seventy eighty ninety"


def ways_to_say(number):
    hundreds, rest = divmod(number, 100)
    if number < 20:
        return [SMALL.split()[number]]
    if not hundreds:
        return [f"{TENS.split()[rest // 10]} {SMALL.split()[rest % 10]}".removesuffix(" zero")]
    heads = [f"{word} hundred" for word in ways_to_say(hundreds) + ["a"] * (hundreds == 1)]
    tails = [f" {joint}{ways_to_say(rest)[0]}" for joint in ("", "and ")] if rest else [""]
    return [head + tail for head in heads for tail in tails]


def random_range(seed):
    low, high = sorted(random.Random(seed).choices(range(30 * seed), k=2))
    return f"{low}..{high}", low, high


@pytest.mark.parametrize(
    ("rule", "low", "high"),
    [("number", 0, 999), ("digit", 0, 9), ("100..100", 100, 100), *map(random_range, range(1, 9))],
)
def test_a_rule_hears_its_numbers_and_no_others(rule, low, high):
    grammar = load_grammar(f"public <a> = <{rule}> {{n=$}};", [], str)
    heard, paths = {}, [(0, ())]
    for node, words in paths:
        paths += [(arc.target, (*words, arc.word)) for arc in grammar.arcs if arc.source == node]
        if node in grammar.finals:
            heard[" ".join(words)] = grammar.interpret(words).slots["n"]
    assert heard == {said: str(n) for n in range(low, high + 1) for said in ways_to_say(n)}


@pytest.mark.parametrize(
    ("rules", "said", "meaning"),
    [
        ("go <number>", "go twenty two", Meaning("go twenty two")),
        ("go {go} <number> {$}", "go twenty two", Meaning("go 22")),
        ("go {go} <digit>+ {code=$}", "go four zero", Meaning("go", {"code": "4 0"})),
        ("(<number> feet) {far=$} {go}", "ten feet", Meaning("go", {"far": "10 feet"})),
        ("<number> {n=$} {own}; <number> = one", "one", Meaning("own", {"n": "one"})),
    ],
)
def test_digits_stand_in_for_the_words(rules, said, meaning):
    assert load_grammar(f"public <a> = {rules};", [], str).interpret(said.split()) == meaning


def test_recorded_number_words_serve_too():
    grammar = load_grammar("public <a> = <1..2> {n=$};", ["One", "Two"])
    assert grammar.interpret(["Two"]).slots == {"n": "2"}

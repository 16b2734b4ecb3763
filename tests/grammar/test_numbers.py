import random
from decimal import Decimal

import pytest

from recognizer.grammar import Meaning, load_grammar

SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
SMALL += " fifteen sixteen seventeen eighteen nineteen"
TENS = "- - twenty thirty forty fifty sixty seventy eighty ninety"


def plain_ways(number):
    hundreds, rest = divmod(number, 100)
    if number < 20:
        return [SMALL.split()[number]]
    if not hundreds:
        return [f"{TENS.split()[rest // 10]} {SMALL.split()[rest % 10]}".removesuffix(" zero")]
    heads = [f"{word} hundred" for word in plain_ways(hundreds) + ["a"] * (hundreds == 1)]
    tails = [f" {joint}{plain_ways(rest)[0]}" for joint in ("", "and ")] if rest else [""]
    return [head + tail for head in heads for tail in tails]


def ways_to_say(number):
    if number < 0:
        return [f"{sign} {way}" for sign in ("minus", "negative") for way in ways_to_say(-number)]
    hundreds, rest = divmod(number, 100)
    short = f"{plain_ways(hundreds)[0]} {'oh ' * (rest < 10)}{plain_ways(rest)[0]}"
    return plain_ways(number) + [short] * bool(hundreds and rest)


def random_range(seed):
    low, high = sorted(random.Random(seed).choices(range(-20 * seed, 30 * seed), k=2))
    return f"{low}..{high}", low, high


def numbers_of(rule, language=None):
    return load_grammar(f"public <a> = <{rule}> {{n=$}};", [], str, language)


def everything_heard(grammar):
    heard, paths = {}, [(0, ())]
    for node, words in paths:
        paths += [(arc.target, (*words, arc.word)) for arc in grammar.arcs if arc.source == node]
        if node in grammar.finals:
            heard[" ".join(words)] = grammar.interpret(words).slots["n"]
    return heard


@pytest.mark.parametrize(
    ("rule", "low", "high"),
    [("number", 0, 999), ("100..100", 100, 100), *map(random_range, range(1, 9))],
)
def test_a_rule_hears_its_numbers_and_no_others(rule, low, high):
    wanted = {said: str(n) for n in range(low, high + 1) for said in ways_to_say(n)}
    assert everything_heard(numbers_of(rule)) == wanted


@pytest.mark.parametrize(
    ("rule", "step"),
    [("0.3..2.5", "0.1"), ("-0.75..1.20", "0.01"), ("-1.5..-0.5", "0.1"), ("990..2010", "1")],
)
@pytest.mark.parametrize("language", ["en", "de"])
def test_a_range_holds_each_step_and_no_more(rule, step, language):
    low, high = (int(Decimal(bound) / Decimal(step)) for bound in rule.split(".."))
    heard = set(everything_heard(numbers_of(rule, language)).values())
    assert heard == {f"{float(count * Decimal(step)):g}" for count in range(low, high + 1)}


@pytest.mark.parametrize(
    ("language", "rule", "phrases"),
    [
        ("en", "decimal", "one point five=1.5, point five=0.5, oh point oh five=0.05, ten=10"),
        ("en", "decimal", "a half=0.5, three quarters=0.75, two and a quarter=2.25"),
        ("en", "decimal", "one point twenty five=1.25, one point two five=1.25, two point oh=2"),
        ("en", "decimal", "one hundred and a half=100.5, one point=, one point one one one="),
        ("en", "0.0..9.9", "one and a half=1.5, a quarter=, ten=, minus one="),
        ("en", "fraction", "half=0.5, a quarter=0.25, one="),
        ("en", "digit", "oh=0, zero=0, nine=9, ten="),
        ("en", "0..999999", "a thousand=1000, two thousand and five=2005, twelve hundred=1200"),
        ("en", "0..999999", "nine hundred ninety thousand one hundred and one=990101"),
        ("en", "1900..2100", "nineteen eighty four=1984, twenty oh five=2005, one twenty="),
        ("en", "ordinal", "first=1, twelfth=12, thirty first=31, thirty second=, one="),
        ("en", "2nd..3rd", "second=2, first="),
        ("en", "letter", "a.=a, z.=z"),
        ("de", "number", "ein und zwanzig=21, hundert achtzig=180, eins=1, eine=1, dreißig=30"),
        ("de", "-9.9..9.9", "minus eins komma fünf=-1.5"),
        ("de", "ordinal", "dritte=3, dritten=3"),
        ("es", "0..9999", "veintiún=21, veintiuna=21, quinientas=500, dos mil ciento uno=2101"),
        ("fr", "number", "quatre vingt dix=90, cent vingt et une=121, septante="),
        ("fr-be", "number", "septante=70"),
        ("it", "0..9999", "trent otto=38, cent ottanta=180, mille cinque cento=1500"),
        ("pt-br", "0..9999", "duas=2, mil e quinhentos=1500, mil cento e um=1101"),
        ("pl", "0.0..9999.9", "dwie=2, dwa tysiące pięć=2005, jeden przecinek pięć=1.5"),
        ("ru", "0.0..9999.9", "одну=1, тысяча двести=1200, ноль запятая пять=0.5"),
        ("cmn", "number", "二十 一=21"),
        ("lt", "0..9", "du=2, error="),
        ("sl", "0..9999", "dva tisoč=2000"),
        ("ja", "1..20", "12=12"),
        ("eu", "1..20", "12=12"),  # CLDR has no rules, so espeak-ng is given the digits
    ],
)
def test_ways_to_say_a_value(language, rule, phrases):
    grammar = numbers_of(rule, language)
    for said, value in (phrase.split("=") for phrase in phrases.split(", ")):
        meaning = grammar.interpret(said.split())
        assert (meaning.slots["n"] if meaning else "") == value, said


@pytest.mark.parametrize("language", ["en", "de", "it", "nl", "fi", "es", "fr", "ru", "th"])
def test_a_thousand_numbers_share_few_arcs(language):
    assert len(numbers_of("number", language).arcs) < 350


@pytest.mark.parametrize(
    ("rules", "said", "meaning"),
    [
        ("go <number>", "go twenty two", Meaning("go twenty two")),
        ("go {go} <number> {$}", "go twenty two", Meaning("go 22")),
        ("go {go} <digit>+ {code=$}", "go four zero", Meaning("go", {"code": "4 0"})),
        ("go {go} <number>+ {n=$}", "go one twenty", Meaning("go", {"n": "1 20"})),
        ("(<number> feet) {far=$} {go}", "ten feet", Meaning("go", {"far": "10 feet"})),
        ("<number> {n=$} {own}; <number> = one", "one", Meaning("own", {"n": "one"})),
    ],
)
def test_digits_stand_in_for_the_words(rules, said, meaning):
    assert load_grammar(f"public <a> = {rules};", [], str).interpret(said.split()) == meaning


def test_recorded_number_words_serve_too():
    grammar = load_grammar("public <a> = <digit> {n=$};", SMALL.title().split())  # with no "oh"
    assert grammar.interpret(["Two"]).slots == {"n": "2"}

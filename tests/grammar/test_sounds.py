"""Phrases that sound the same, or alike, or are too short."""

import itertools
import random

import pytest

from recognizer.grammar import Grammar, load_grammar, same_sounding
from recognizer.grammar.homophones import word_sounds
from recognizer.grammar.risks import alike_phrases, short_phrases
from recognizer.lexicon import Lexicon


def typed(rule):
    return load_grammar(f"public <a> = {rule};", [], str)


@pytest.mark.parametrize(
    ("rule", "pairs"),
    [
        ("right | write | left", ["right/write"]),
        ("(right | write) {right}", []),
        ("turn right | write it", []),
        ("go (to | two) now | (for | four) more", ["go to now/go two now", "for more/four more"]),
        ("get ice cream | get i scream", ["get i scream/get ice cream"]),
        ("go 2 | go two", ["go 2/go two"]),
        ("up+ (red | read)", ["up read/up red"]),
    ],
)
def test_same_sounding(rule, pairs):
    found = same_sounding(typed(rule), Lexicon())
    assert sorted("/".join(sorted(pair)) for pair in found) == sorted(pairs)


def test_word_lists_and_overrides():
    grammar = Grammar.of_words(["turn right", "turn write", "стоп", "иди", "robbo", "go"])
    assert same_sounding(grammar, Lexicon({"robbo": "go"})) == [
        ("go", "robbo"),
        ("turn right", "turn write"),
    ]


def test_a_recorded_words_sound_is_not_guessed(caplog):
    grammar = Grammar.of_words(["lewo", "prawo", "right", "write"])
    assert same_sounding(grammar, Lexicon(), ["lewo", "prawo", "right"]) == [("right", "write")]
    assert not caplog.messages


def test_against_every_pair_of_phrases():
    rng = random.Random(0)
    clashes = 0
    for _ in range(200):
        sounds = {word: " ".join(rng.choices(["AA", "IY"], k=rng.randint(1, 3))) for word in "pqrs"}
        phrases = {" ".join(rng.choices("pqrs", k=rng.randint(1, 3))) for _ in range(6)}
        expected = {
            (a, b)
            for a, b in itertools.permutations(phrases, 2)
            if " ".join(map(sounds.get, a.split())) == " ".join(map(sounds.get, b.split()))
        }
        found = same_sounding(typed(" | ".join(sorted(phrases))), Lexicon(sounds))
        assert set(found) <= expected and bool(found) == bool(expected), (sounds, phrases)
        clashes += bool(found)
    assert 30 < clashes < 170


def test_alike_phrases_come_closest_first_and_differ_in_meaning():
    grammar = typed("turn (on | off) the (light | right) | backward | (meter | meters) {m}")
    alike = alike_phrases(grammar, word_sounds(grammar, Lexicon()))
    assert [(each.first, each.second) for each in alike] == [
        ("turn on the light", "turn on the right"),
        ("turn on the light", "turn off the light"),
    ]
    assert 0 < alike[0].distance < alike[1].distance <= 1


def test_only_whole_commands_are_too_short():
    grammar = typed("on | go left | [go] back | stop | ago")
    assert short_phrases(grammar, word_sounds(grammar, Lexicon())) == ["on", "back"]

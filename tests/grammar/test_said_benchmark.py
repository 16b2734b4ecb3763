"""The benchmark's labels must be right, or its figures mean nothing."""

import functools
import importlib
from pathlib import Path

import pytest

from recognizer.grammar import Grammar, load_grammar
from recognizer.lexicon import Lexicon


@functools.cache
def vocabulary(flag, value):
    is_list = flag == "--words"
    return Grammar.of_words(value.split(",")) if is_list else load_grammar(value, [], str)


def meanings(phrase):
    grammar = vocabulary(*phrase.flags)
    forms = Lexicon().spoken_forms(phrase.text)
    found = (grammar.interpret(words) for form in forms for words in (form.split(), [form]))
    return [(meaning.command, meaning.slots) for meaning in found if meaning]


@pytest.mark.slow
def test_the_phrases_are_labelled_rightly_and_the_two_sets_share_none(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    phrases = importlib.import_module("harness.said_phrases")
    for kind in [*phrases.REFUSED, *phrases.UNDERSTOOD]:
        tuning, reporting = (phrases.phrases_of(kind, tuning=choice) for choice in (True, False))
        assert {each[:2] for each in tuning}.isdisjoint(each[:2] for each in reporting)
        for phrase in tuning + reporting:
            if kind in phrases.REFUSED:
                assert not meanings(phrase), phrase.text
            elif kind == "numbers":
                assert phrase.events[0] in meanings(phrase), phrase.text

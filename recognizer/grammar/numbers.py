"""The built-in rules <digit>, <number> and <LOW..HIGH>, which hear English numbers."""

import re
from collections import defaultdict
from collections.abc import Iterable

from recognizer.grammar.syntax import (
    NULL,
    Choice,
    Expansion,
    GrammarError,
    Place,
    Reference,
    Rule,
    Series,
    Spoken,
    Tagged,
    optional,
    show_rule,
)
from recognizer.lexicon.numbers import NUMBER_WORDS
from recognizer.words import word_key

NAMED_RANGES = {"digit": "0..9", "number": "0..999"}
_HIGHEST = 999
_RANGE = re.compile(r"(-?\d{1,20}) ?\.\. ?(-?\d{1,20})")
_VALUES = {"a": 1, "and": 0} | {word: value for value, word in NUMBER_WORDS.items()}


def number_rule(reference: Reference) -> Rule | None:
    """The built-in rule of this name, if there is one."""
    name, place = reference.rule, reference.place
    if (bounds := _RANGE.fullmatch(NAMED_RANGES.get(name, name))) is None:
        return None
    low, high = int(bounds[1]), int(bounds[2])
    if not 0 <= low <= high <= _HIGHEST:
        raise GrammarError(
            f"{show_rule(name)} is not a range within 0 to {_HIGHEST}; write it as <1..180>", place
        )
    spoken = _numbers(range(low, high + 1), place)
    return Rule(name, False, Tagged(spoken, (), is_number=True), place)


def number_said(words: Iterable[str]) -> int:
    """The value of words that a built-in rule has matched."""
    value = 0
    for key in map(word_key, words):
        value = value * 100 if key == "hundred" else value + _VALUES[key]
    return value


def _numbers(numbers: Iterable[int], place: Place) -> Expansion:
    """Each number is a first part and a rest. First parts that take the same rests share them."""
    rests = defaultdict(list)
    for number in numbers:
        rest = number % 100 if number >= 100 else number % 10 if number >= 20 else 0
        rests[number - rest].append(rest)
    firsts = defaultdict(list)
    for first, following in rests.items():
        firsts[first >= 100, tuple(following)].append(first)

    def words(*texts: str) -> Expansion:
        return _either(Spoken(text, place) for text in texts)

    alternatives = []
    for (is_hundreds, shared_rests), group in firsts.items():
        ending = _numbers(filter(None, shared_rests), place)
        if is_hundreds:
            counts = [NUMBER_WORDS[first // 100] for first in group] + ["a"] * (100 in group)
            beginning: Expansion = Series((words(*counts), words("hundred")))
            ending = Series((optional(words("and")), ending))
        else:
            beginning = words(*(NUMBER_WORDS[first] for first in group))
        endings = [ending] * any(shared_rests) + [NULL] * (0 in shared_rests)
        alternatives.append(Series((beginning, _either(endings))))
    return _either(alternatives)


def _either(items: Iterable[Expansion]) -> Choice:
    return Choice(tuple((1.0, item) for item in items))

"""The built-in rules: numbers, ranges of them, ordinals and letters."""

import functools
import re
import string
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

from recognizer.grammar.graphs import StepBudget
from recognizer.grammar.syntax import (
    NULL,
    Expansion,
    GrammarError,
    Network,
    NetworkNode,
    Place,
    Reference,
    Rule,
    Series,
    Tagged,
    either,
    optional,
    show_rule,
)
from recognizer.lexicon.numbers import Numerals, Words, fraction_forms, numerals
from recognizer.words import word_key

_RANGES = {"digit": "0..9", "number": "0..999", "decimal": "0.00..999.99", "ordinal": "1st..31st"}
BUILT_IN_NAMES = (*_RANGES, "fraction", "letter")
_BOUND = r"(-?\d{1,20}(?:\.\d{1,20}|,\d\d?)?)(st|nd|rd|th)?"
_RANGE = re.compile(rf"{_BOUND} ?\.\. ?{_BOUND}")
_HIGHEST, _HIGHEST_ORDINAL, _MOST_PLACES = 999_999, 999, 2
_QUARTERS = {25: (1, 4), 50: (1, 2), 75: (3, 4)}  # by hundredths
_key = functools.lru_cache(1024)(word_key)
_Value = TypeVar("_Value")


class BuiltInRules:
    """A number is a series of parts, such as thousands, the rest and decimals, which add up."""

    def __init__(self, language: str, budget: StepBudget) -> None:
        self._language = language
        self._budget = budget
        self._place = Place("", 0, 0)  # of the rule that is being built
        self._tables: dict[object, Expansion] = {}

    @property
    def _numerals(self) -> Numerals:
        return numerals(self._language)

    def find(self, reference: Reference) -> Rule | None:
        """The built-in rule of this name, if there is one. Digits stand in for a number's words."""
        name, self._place = reference.rule, reference.place
        if name not in BUILT_IN_NAMES and not _RANGE.fullmatch(name):
            return None
        try:
            return Rule(name, False, self._expansion(name), self._place)
        except ValueError as error:
            raise GrammarError(f"{show_rule(name)} {error}", self._place) from None

    def _expansion(self, name: str) -> Expansion:
        if name in ("letter", "fraction") and not self._numerals.is_english:
            raise ValueError("is built in only for English; define it, with a tag for each value")
        if name == "letter":  # the full stop tells the letters "a" and "m" from other words
            return self._table(string.ascii_lowercase, lambda letter: [(f"{letter}.",)])
        if name == "fraction":
            return Tagged(self._quarters(range(100)), (), _sum)
        if name == "digit":
            return self._table(range(10), self._numerals.digit)
        bounds = _RANGE.fullmatch(_RANGES.get(name, name).replace(",", "."))
        assert bounds is not None
        places = max(len(bounds[side].partition(".")[2]) for side in (1, 3))
        low, high = (int(Decimal(bounds[side]).scaleb(places)) for side in (1, 3))
        if bounds[2] or bounds[4]:
            if places or not 0 < low <= high <= _HIGHEST_ORDINAL:
                raise ValueError("is not a range within 1st to 999th; write it as <1st..10th>")
            if not self._numerals.ordinal(low):
                raise ValueError("is not known in this language; define it, as: first {1} | ...")
            return self._table(range(low, high + 1), self._numerals.ordinal)
        if low > high or max(-low, high) // 10**places > _HIGHEST or places > _MOST_PLACES:
            raise ValueError(
                f"is not a rising range within -{_HIGHEST} to {_HIGHEST}, with at most "
                f"{_MOST_PLACES} decimals; write it as <1..180>, <-90..90> or <0.0..9.9>"
            )
        if (places and not self._numerals.point) or (low < 0 and not self._numerals.minus):
            raise ValueError("needs a word that is not known in this language; use whole numbers")
        signs = [self._unsigned(range(max(0, low), high + 1), places)]
        if low < 0:
            minus = self._table("-", lambda _: self._numerals.minus)
            sizes = range(max(1, -high), 1 - low)
            signs.append(Series((minus, self._unsigned(sizes, places))))
        return Tagged(either(*signs), (), _sum)

    def _unsigned(self, steps: range, places: int) -> Expansion:
        """`steps` count in the last decimal place."""
        if not places:
            return self._wholes(steps)
        ways: list[Expansion] = []
        point_zero = self._table((0,), lambda _: self._numerals.decimals("0"))
        for wholes, parts in _split(steps, 10**places):
            hundredths = tuple(part * 10 ** (2 - places) for part in parts if part)
            decimals = self._table(hundredths, self._decimals(places), "{}e-2")
            endings = [NULL, point_zero] * (0 in parts) + [decimals]
            if self._numerals.is_english:
                endings.append(self._quarters(hundredths, after_whole=True))
                if 0 in wholes:
                    oh = optional(self._table((0,), lambda _: [("oh",)]))
                    ways += [Series((oh, decimals)), self._quarters(hundredths)]
            ways.append(Series((self._wholes(wholes), either(*endings))))
        return either(*ways)

    def _wholes(self, numbers: range) -> Expansion:
        say = self._numerals
        ways = [self._table(_within(numbers, 0, 1000), say.cardinal)]
        for counts, rests in _split(_within(numbers, 1000, _HIGHEST + 1), 1000):
            thousands = self._table(
                range(1000 * counts.start, 1000 * counts.stop, 1000), say.cardinal
            )
            ways.append(Series((thousands, self._table(rests, say.after_thousands))))
        if say.is_english:
            # These come last, so that `<number>+` still takes "one twenty" for two numbers.
            highest = 10_000 if numbers.start >= 1000 else 1000  # years, and channels
            ways.append(self._table(_within(numbers, 100, highest), say.in_pairs))
            ways.append(self._table(_within(numbers, 1100, 10_000), say.in_hundreds))
        return either(*ways)

    def _decimals(self, places: int) -> Callable[[int], list[Words]]:
        return lambda hundredths: self._numerals.decimals(f"{hundredths:02}".rstrip("0"), places)

    def _quarters(self, hundredths: Sequence[int], after_whole: bool = False) -> Expansion:
        def say(part: int) -> list[Words]:
            forms = [form for form in fraction_forms(*_QUARTERS[part]) if "fourth" not in form[-1]]
            return [("and", *form) for form in forms if form[1:]] if after_whole else forms

        return self._table(tuple(part for part in _QUARTERS if part in hundredths), say, "{}e-2")

    def _table(
        self, values: Sequence[_Value], say: Callable[[_Value], list[Words]], text: str = "{}"
    ) -> Expansion:
        """Each way to say each value, with the value's `text` standing in for it."""
        if (values, say) not in self._tables:
            phrases: dict[Words, _Value] = {}
            for value in values:  # where a language's rules give two values one form, the less wins
                phrases |= {form: value for form in say(value) if form not in phrases}
            self._budget.spend(sum(map(len, phrases)))
            network = Network(_shared(phrases), self._numerals.spare_words, self._place)
            by_keys = {_keys(form): value for form, value in phrases.items()}
            self._tables[values, say] = Tagged(
                network, (), lambda w: text.format(by_keys[_keys(w)])
            )
        return self._tables[values, say]


def _keys(words: Sequence[str]) -> Words:
    keys = tuple(map(_key, words))
    return tuple(words) if keys == words else keys  # the same tuple again saves memory


def _sum(parts: list[str]) -> str:
    total = sum((Decimal(part) for part in parts if part != "-"), Decimal())
    return "-" * (parts[0] == "-") + f"{total.normalize():f}"


def _within(numbers: range, start: int, stop: int) -> range:
    return range(max(numbers.start, start), min(numbers.stop, stop))


def _split(numbers: range, unit: int) -> Iterator[tuple[range, range]]:
    """Counts of the unit, and the rests that may follow each of them."""
    start = numbers.start
    while start < numbers.stop:
        count, rest = divmod(start, unit)
        whole_units = 0 if rest else (numbers.stop - start) // unit
        counts = range(count, count + max(1, whole_units))
        yield counts, range(rest, min(unit, numbers.stop - count * unit))
        start = counts.stop * unit


def _shared(phrases: Iterable[Words]) -> tuple[NetworkNode, ...]:
    """The smallest network of these phrases: a prefix tree in which equal subtrees are one."""
    numbers: dict[NetworkNode, int] = {}

    def add(endings: list[Words]) -> int:
        by_first = defaultdict(list)
        for ending in filter(None, endings):
            by_first[ending[0]].append(ending[1:])
        node = () in endings, tuple((word, add(rests)) for word, rests in by_first.items())
        return numbers.setdefault(node, len(numbers))

    add(list(phrases))
    return tuple(numbers)

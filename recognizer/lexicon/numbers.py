"""Numbers as words, in any language for which CLDR has rules."""

import functools
import itertools
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from recognizer.words import primary_subtag

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

Words = tuple[str, ...]

# The forms for counting things. Other cases would multiply a grammar's arcs, and are rarely said.
_FORMS = (
    "(-(masculine(-adjective|-standalone)?|feminine(-accusative)?|neuter|common|reale|initial"
    "|sinokorean|native(-attributive)?|alternate2))?"
)
_CLDR_NAMES = {"cmn": "zh", "nb": "no", "ja": ""}  # espeak-ng cannot read Japanese's kanji
# Letters of CLDR's that espeak-ng cannot read: a Latin i in Belarusian, and the round zero.
_READABLE = {"be": str.maketrans("i", "і"), "cmn": str.maketrans("〇", "零")}
_WORD = re.compile(r"[^\s,\u00ad\u200b-]+")  # soft hyphens and zero-width spaces mark parts


class Numerals:
    """Each method gives the usual ways to say a number, the most usual first."""

    def __init__(self, language: str) -> None:
        self.is_english = primary_subtag(language) == "en"
        self._engine = _engine("en" if self.is_english else language)
        self._readable = _READABLE.get(primary_subtag(language), {})
        self._names = [*self._engine.rulesets] if self._engine else []
        counting = "cardinal(-verbose)?" if self.is_english else f"(numbering|cardinal){_FORMS}"
        self._cardinals = self._rulesets(counting)
        self.cardinal = functools.cache(self._cardinal)
        # A model of recorded words may lack these, and then hears the other forms.
        self.spare_words = frozenset(("a", "and", "oh", "negative") if self.is_english else ())
        self.minus = self._between("-7", "(.+?) ?{}") + [("negative",)] * self.is_english
        self.point = self._between("7.7", r"{0} ?(\w+?) ?(?:{0}|{1})")

    def _cardinal(self, number: int) -> list[Words]:
        forms = self._spell(number, self._cardinals) or [(str(number),)]  # espeak-ng reads digits
        if 100 <= number < 200 or 1000 <= number < 2000:  # "a hundred", and German "hundert"
            ones = self.cardinal(1)
            forms += [("a",) * self.is_english + form[1:] for form in forms if form[:1] in ones]
        return forms

    def ordinal(self, number: int) -> list[Words]:
        return self._spell(number, self._rulesets(f"ordinal({_FORMS}|-[nrs]|-verbose)"))

    def digit(self, digit: int) -> list[Words]:
        return self.cardinal(digit) + [("oh",)] * (self.is_english and not digit)

    def one_by_one(self, digits: str) -> list[Words]:
        said = sum((self.cardinal(int(digit))[0] for digit in digits), ())
        with_oh = tuple("oh" if self.is_english and word == "zero" else word for word in said)
        return list(dict.fromkeys([said, with_oh]))

    def decimals(self, digits: str, places: int = 0) -> list[Words]:
        """The point and what follows. With two `places`, .5 may also be said as .50."""
        forms = self.one_by_one(digits)
        if len(digits) == 2 and digits[0] != "0":
            forms += self.cardinal(int(digits))[:1]
        elif len(digits) == 1 and places == 2:
            forms += self.cardinal(10 * int(digits))[:1]
        return [point + form for point in self.point for form in forms]

    def after_thousands(self, rest: int) -> list[Words]:
        """With any word that joins it on, as in "a thousand and five"."""
        if not rest:
            return [()]
        wholes = self.cardinal(1000 + rest) if rest < 100 or not rest % 100 else []
        joined = [
            whole[len(thousand) :]
            for whole, thousand in itertools.product(wholes, self.cardinal(1000))
            if whole[: len(thousand)] == thousand
        ]
        return joined or self.cardinal(rest)

    def in_pairs(self, number: int) -> list[Words]:
        """English, from 100 to 9999: "one twenty", "one oh five", "fourteen twenty"."""
        hundreds, rest = divmod(number, 100)
        ending = ("oh",) * (rest < 10) + self.cardinal(rest)[0]
        return [self.cardinal(hundreds)[0] + ending] if rest else []

    def in_hundreds(self, number: int) -> list[Words]:
        """English, from 1100 to 9999: "twelve hundred"."""
        hundreds, rest = divmod(number, 100)
        return [(*self.cardinal(hundreds)[0], "hundred")] if hundreds % 10 and not rest else []

    def _rulesets(self, kind: str) -> list[str]:
        return [name for name in self._names if re.fullmatch(f"spellout-{kind}", name)]

    def _spell(self, number: int, rulesets: Iterable[str]) -> list[Words]:
        return list(dict.fromkeys(filter(None, (self._words(number, name) for name in rulesets))))

    def _words(self, number: int, ruleset: str) -> Words:
        """A number that is written as one word is cut into its parts, to keep graphs small."""
        text = self._text(number, ruleset)
        words = _WORD.findall(text)
        rest = number % 10 ** (len(str(number)) - 1)
        parts = number - rest, rest
        if rest and len(words) == 1 and text == "".join(self._text(n, ruleset) for n in parts):
            return self._words(number - rest, ruleset) + self._words(rest, ruleset)
        return tuple(map(sys.intern, words))

    def _text(self, number: int | str, ruleset: str) -> str:
        from unicode_rbnf.engine import RbnfError

        assert self._engine is not None
        try:
            text = "".join(self._engine.iter_format_number(number, ruleset))
        except RbnfError:
            return ""
        if "ERROR" in text:  # CLDR's mark for a missing form
            return ""
        return text.lower().strip().translate(self._readable)

    def _between(self, numeral: str, pattern: str) -> list[Words]:
        """The word that the rules put around sevens and zeros, for a sign."""
        for name in [*self._cardinals, *self._rulesets("cardinal.*")]:
            digits = (re.escape(self._text(digit, name)) for digit in (7, 0))
            if found := re.fullmatch(pattern.format(*digits), self._text(numeral, name)):
                return [tuple(_WORD.findall(found[1]))]
        return []


numerals = functools.lru_cache(4)(Numerals)


def fraction_forms(numerator: int, denominator: int) -> list[Words]:
    """English, for a proper fraction: "half", "a third", "three quarters"."""
    english = numerals("en")
    ordinal = english.ordinal(denominator)[0]
    irregular: dict[int, list[Words]] = {2: [("half",)], 4: [("quarter",), ordinal]}
    names = irregular.get(denominator, [ordinal])
    if numerator > 1:
        return [(*english.cardinal(numerator)[0], *name[:-1], f"{name[-1]}s") for name in names]
    return [*names[: denominator in (2, 4)], ("a", *names[0]), *(("one", *name) for name in names)]


def _engine(language: str) -> "RbnfEngine | None":
    from unicode_rbnf import RbnfEngine  # here, so that words without digits do without its 2 MB

    known = {name.lower().replace("_", "-"): name for name in RbnfEngine.get_supported_languages()}
    code = _CLDR_NAMES.get(primary_subtag(language), language.lower())
    name = known.get(code) or known.get(primary_subtag(code))
    return RbnfEngine.for_language(name) if name else None

"""Numbers as English words."""

_UNITS = "zero one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
# The numbers that are one word.
NUMBER_WORDS = dict(
    zip([*range(20), *range(20, 100, 10)], f"{_UNITS} {_TEENS} {_TENS}".split(), strict=True)
)
_SCALES = ((1_000_000, "million"), (1000, "thousand"), (100, "hundred"))
_MOST_DIGITS = 9
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}


def spell_number(number: int) -> list[str]:
    """125 is one hundred twenty five."""
    if number in NUMBER_WORDS:
        return [NUMBER_WORDS[number]]
    for size, name in _SCALES:
        if number >= size:
            count, rest = divmod(number, size)
            return [*spell_number(count), name, *(spell_number(rest) if rest else [])]
    return [NUMBER_WORDS[number - number % 10], NUMBER_WORDS[number % 10]]


def spell_numeral(numeral: str) -> list[str]:
    """The words for a numeral such as "25", "1,000", "2.5", "007" or "3rd"."""
    if numeral[-1].isalpha():
        *words, last = spell_numeral(numeral[:-2])
        regular = f"{last[:-1]}ieth" if last.endswith("y") else f"{last}th"
        return [*words, _IRREGULAR_ORDINALS.get(last, regular)]
    whole, _, fraction = numeral.replace(",", "").partition(".")
    is_code = not whole or whole.startswith("0") or len(whole) > _MOST_DIGITS
    words = _one_by_one(whole) if is_code else spell_number(int(whole))
    return [*words, "point", *_one_by_one(fraction)] if fraction else words


def _one_by_one(digits: str) -> list[str]:
    return [NUMBER_WORDS[int(digit)] for digit in digits]

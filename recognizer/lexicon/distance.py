"""How far apart two pronunciations sound."""

import functools
import math
from collections.abc import Callable, Iterable

from recognizer.lexicon.phones import VOWELS, Pronunciation

# A vowel's height and backness, from 0 to 1, where it starts and where it ends.
_VOWEL_PLACES = {
    "IY": (1.0, 0.0, 1.0, 0.0),
    "IH": (0.7, 0.2, 0.7, 0.2),
    "EY": (0.6, 0.0, 0.9, 0.0),
    "EH": (0.4, 0.1, 0.4, 0.1),
    "AE": (0.1, 0.1, 0.1, 0.1),
    "AA": (0.0, 0.8, 0.0, 0.8),
    "AO": (0.2, 1.0, 0.2, 1.0),
    "AH": (0.3, 0.6, 0.3, 0.6),
    "AX": (0.5, 0.5, 0.5, 0.5),
    "ER": (0.6, 0.5, 0.6, 0.6),
    "OW": (0.5, 0.9, 0.8, 1.0),
    "UH": (0.7, 0.8, 0.7, 0.8),
    "UW": (1.0, 0.9, 1.0, 1.0),
    "AY": (0.0, 0.6, 0.7, 0.1),
    "AW": (0.0, 0.5, 0.7, 0.9),
    "OY": (0.4, 1.0, 0.8, 0.1),
    "a": (0.0, 0.55, 0.0, 0.55),
    "e": (0.65, 0.0, 0.7, 0.0),
    "i": (0.95, 0.0, 0.95, 0.0),
    "o": (0.55, 1.0, 0.6, 1.0),
    "u": (0.95, 1.0, 0.95, 1.0),
    "ɔ": (0.35, 1.0, 0.35, 1.0),
    "y": (1.0, 0.25, 1.0, 0.25),
    "ø": (0.6, 0.35, 0.6, 0.35),
    "ɨ": (0.85, 0.4, 0.85, 0.4),
    "ɑ̃": (0.1, 0.85, 0.1, 0.85),
    "ɛ̃": (0.2, 0.2, 0.2, 0.2),
    "ɔ̃": (0.5, 1.0, 0.65, 1.0),
}
# A consonant's manner, its place from the lips backwards, and whether it is voiced. A foreign one
# is listed beside the English sound that it is taken for.
_CONSONANT_FEATURES = {
    phone: (manner, place, voiced)
    for manner, voiced, places in (
        ("stop", False, {"P": 0, "T": 2, "K": 4, "p": 0, "t": 2, "c": 3.5, "k": 4, "q": 5}),
        ("stop", False, {"ʔ": 6}),
        ("stop", True, {"B": 0, "D": 2, "G": 4, "b": 0, "d": 2, "ɟ": 3.5, "ɡ": 4, "ɣ": 4.5}),
        ("fricative", False, {"F": 0, "TH": 1, "HH": 4, "x": 3.9, "ħ": 5, "ʕ": 6}),
        ("fricative", True, {"V": 0, "DH": 1, "β": 0}),
        ("sibilant", False, {"S": 2, "SH": 3, "CH": 4, "ç": 3}),
        ("sibilant", True, {"Z": 2, "ZH": 3, "JH": 4}),
        ("nasal", True, {"M": 0, "N": 2, "NG": 4, "ɲ": 2.5}),
        ("approximant", True, {"W": 0, "L": 2, "R": 3, "Y": 4}),
        ("approximant", True, {"l": 2, "ʎ": 2.4, "ɾ": 2.8, "r": 2.8, "ʁ": 3.4}),
    )
    for phone, place in places.items()
}
_LEAST_CHANGE = 0.3
_WEAK_PHONE = 0.6


def phonetic_distance(
    first: Pronunciation, second: Pronunciation, limit: float = math.inf
) -> float:
    """An edit distance in which a wholly different phone costs 1, and a similar one less.

    A distance above `limit` may be given as infinite, which is much quicker.
    """
    if abs(len(first) - len(second)) * _WEAK_PHONE > limit:
        return math.inf
    if len(set(first).symmetric_difference(second)) / 2 * _LEAST_CHANGE > limit:
        return math.inf
    return edit_distance(first, second, _substitution_cost, _insertion_cost, limit)


def nearest_phone(phone: str, among: Iterable[str]) -> str:
    """By phonetic features. Of equally near ones, the first."""
    return min(among, key=lambda other: _substitution_cost(phone, other))


def edit_distance(
    first: Pronunciation,
    second: Pronunciation,
    substitution: Callable[[str, str], float] = lambda a, b: a != b,
    insertion: Callable[[str], float] = lambda _: 1,
    limit: float = math.inf,
) -> float:
    row = [0.0]
    for b in second:
        row.append(row[-1] + insertion(b))
    for a in first:
        above, row = row, [row[0] + insertion(a)]
        for index, b in enumerate(second):
            changed = above[index] + substitution(a, b)
            row.append(min(changed, above[index + 1] + insertion(a), row[-1] + insertion(b)))
        if min(row) > limit:
            return math.inf
    return row[-1]


@functools.cache
def _substitution_cost(a: str, b: str) -> float:
    if a == b:
        return 0.0
    if a in VOWELS and b in VOWELS:
        gap = sum(abs(x - y) for x, y in zip(_VOWEL_PLACES[a], _VOWEL_PLACES[b], strict=True))
        return min(1.0, _LEAST_CHANGE + 0.3 * gap)
    if a in VOWELS or b in VOWELS:
        return 1.0
    (manner, place, voiced), other = _CONSONANT_FEATURES[a], _CONSONANT_FEATURES[b]
    gap = 0.35 * (manner != other[0]) + 0.05 * abs(place - other[1]) + 0.15 * (voiced != other[2])
    return _LEAST_CHANGE + gap


def _insertion_cost(phone: str) -> float:
    # A full vowel is a syllable. Noise easily hides a consonant.
    return 1.0 if phone in VOWELS and phone != "AX" else _WEAK_PHONE

"""From text as people type it to the plain words that they would say."""

import re
import unicodedata

from recognizer.lexicon.numbers import spell_numeral
from recognizer.words import word_key

_PUNCTUATION = str.maketrans(dict.fromkeys("‘’‛ʼ´`′", "'") | dict.fromkeys("‐‑‒–—−", "-"))
# The Latin letters that Unicode does not take apart into a plain letter and an accent.
_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i", "ħ": "h"}
)
_SIGNS = {
    "&": "and",
    "+": "plus",
    "-": "minus",
    "=": "equals",
    "%": "percent",
    "°": "degrees",
    "@": "at",
    "#": "number",
}
_PIECE = re.compile(
    r"""
      (?P<numeral> (?: \d{1,3} (?:,\d{3})+ (?!\d) | \d+ ) (?: \.\d+ | (?:st|nd|rd|th)(?![a-z]) )?
                   | ^\.\d+ )
    | (?P<word>    [a-z]+ (?: ['-][a-z]+ )* )
    | (?P<sign>    [&+=%°@] | ^-(?=\d) | \#(?=\d) )
    | (?P<other>   . )
    """,
    re.VERBOSE | re.ASCII,
)


class UnpronounceableError(ValueError):
    """Holds a character that is not English."""


def tokens_of(text: str) -> tuple[str, ...]:
    """What stands between spaces, whatever its letter case, and with one kind of apostrophe."""
    return tuple(word_key(text).translate(_PUNCTUATION).replace("_", " ").split())


def without_punctuation(token: str) -> str:
    """The token with no quotation marks, commas and the like at its ends."""
    marks = {c for c in token if unicodedata.category(c)[0] == "P" and c not in _SIGNS}
    return token.strip("".join(marks))


def plain_words(token: str) -> list[str]:
    """Words of a to z, with apostrophes and hyphens inside. "a." is the letter, not the article."""
    letters = unicodedata.normalize("NFKD", token).lower().translate(_LETTERS)
    plain = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    words = []
    for piece in _PIECE.finditer(plain):
        if piece.lastgroup == "numeral":
            words += spell_numeral(piece[0])
        elif piece.lastgroup == "sign":
            words.append(_SIGNS[piece[0]])
        elif piece.lastgroup == "word":
            words.append("a." if piece[0] == "a" != without_punctuation(plain) else piece[0])
        elif unicodedata.category(piece[0])[0] not in "PZ":
            raise UnpronounceableError(piece[0])
    return words

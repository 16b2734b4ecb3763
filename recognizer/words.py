"""When two spellings are the same word."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

# The commas and semicolons of Chinese, Japanese, Arabic and Amharic.
OTHER_COMMAS = "，、､﹐﹑；،؛፣፤"
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
# Pasted from web pages and word processors, and invisible in an editor.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff" + _DIRECTION_MARKS))
# East Asian keyboards type Latin letters and digits in a wide form.
_WIDE_TO_ASCII = {code + 0xFEE0: code for code in range(128) if chr(code).isalnum()}
# Ligatures, Arabic letters as copied from a PDF, and wide or narrow forms. NFKC on all text would
# also take Thai vowels apart.
_SHAPED = re.compile("[\u0132\u0133\u01c4-\u01cc\ufb00-\ufdff\ufe70-\uffef]+")
# Writers may leave these out: a stress mark, and the vowel points of Hebrew and Arabic.
_OPTIONAL_MARKS = re.compile("[\u0301\u05b0-\u05bd\u05c1\u05c2\u064b-\u0652]")
# Letters that stand in for each other. Greek capitals have no accents, and keyboards differ.
_SAME_LETTERS = str.maketrans("άέήίόύώёşţيكʻʼ´`", "αεηιουωеșțیک''''") | {
    katakana: katakana - 0x60 for katakana in range(ord("ァ"), ord("ヶ") + 1)
}
_MAX_COMPARED = 30  # characters; difflib takes cubic time


def tidy_word(text: str) -> str:
    """The spelling to store and show: composed accents, single spaces, letter case kept."""
    plain = text.translate(_INVISIBLE).translate(_WIDE_TO_ASCII)
    return unicodedata.normalize("NFC", " ".join(plain.split()))


def word_key(text: str) -> str:
    """Equal for spellings that differ only in letter case, Unicode form or spacing."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", tidy_word(text)).casefold())


def is_printable(text: str) -> bool:
    """Persian and Indic words are spelt with joiners, which `isprintable` refuses."""
    return re.sub("[\u200c\u200d]", "", text).isprintable()


def plain_letters(text: str) -> str:
    """With ordinary letters for those that only a typesetter tells from them."""
    unshaped = _SHAPED.sub(lambda shaped: unicodedata.normalize("NFKC", shaped[0]), text)
    return unshaped.replace("\N{ARABIC TATWEEL}", "")


def closest_word(text: str, words: Iterable[str]) -> str | None:
    """The word that `text` is probably a misspelling of."""
    by_key = {word_key(word)[:_MAX_COMPARED]: word for word in words}
    matches = difflib.get_close_matches(word_key(text)[:_MAX_COMPARED], by_key, n=1)
    return by_key[matches[0]] if matches else None


def primary_subtag(language: str) -> str:
    """A language without its region: pt for pt-BR."""
    return language.lower().replace("_", "-").partition("-")[0]


def with_small_i(text: str, language: str) -> str:
    """Ready for `lower`, which does not know that in Turkish I belongs to ı, and İ to i."""
    if primary_subtag(language) not in ("tr", "az"):
        return text
    return unicodedata.normalize("NFC", text).replace("I", "ı").replace("İ", "i")


def command_key(text: str) -> str:
    """Like `word_key`, and equal too for other ways to write the same sounds: "Stop!" is "stop",
    and "ΣΤΑΜΑΤΑ" is "σταμάτα"."""
    letters = _OPTIONAL_MARKS.sub("", word_key(plain_letters(text))).translate(_SAME_LETTERS)
    return word_key("".join(" " if unicodedata.category(c)[0] == "P" else c for c in letters))

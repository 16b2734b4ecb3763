"""When two spellings are the same word."""

import difflib
import unicodedata
from collections.abc import Iterable

# Pasted from web pages and word processors, and invisible in an editor.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
# East Asian keyboards type Latin letters and digits in a wide form.
_WIDE_TO_ASCII = {code + 0xFEE0: code for code in range(128) if chr(code).isalnum()}
_MAX_COMPARED = 30  # characters; difflib takes cubic time


def tidy_word(text: str) -> str:
    """The spelling to store and show: composed accents, single spaces, letter case kept."""
    plain = text.translate(_INVISIBLE).translate(_WIDE_TO_ASCII)
    return unicodedata.normalize("NFC", " ".join(plain.split()))


def word_key(text: str) -> str:
    """Equal for spellings that differ only in letter case, Unicode form or spacing."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", tidy_word(text)).casefold())


def closest_word(text: str, words: Iterable[str]) -> str | None:
    """The word that `text` is probably a misspelling of."""
    by_key = {word_key(word)[:_MAX_COMPARED]: word for word in words}
    matches = difflib.get_close_matches(word_key(text)[:_MAX_COMPARED], by_key, n=1)
    return by_key[matches[0]] if matches else None


def primary_subtag(language: str) -> str:
    """A language without its region: pt for pt-BR."""
    return language.lower().replace("_", "-").partition("-")[0]


def command_key(text: str) -> str:
    """Like `word_key`, and equal too where only punctuation differs: "Stop!" is "stop"."""
    return word_key("".join(" " if unicodedata.category(c)[0] == "P" else c for c in text))

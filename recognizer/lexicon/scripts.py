"""Which script each language is written in. In any other, espeak-ng reads the letters' names."""

import re
import unicodedata

from recognizer.words import primary_subtag

# Each script as it starts its letters' Unicode names, and its languages, the commonest first.
_SCRIPTS = """
    CYRILLIC ru uk bg sr mk be kk ky tt ba cv nog bs hr uz, ARABIC ar fa ur sd ug, GREEK el grc,
    CJK zh cmn yue hak ja ko, HIRAGANA ja, KATAKANA ja, HANGUL ko, HEBREW he, THAI th,
    DEVANAGARI hi mr ne kok, BENGALI bn as bpy, GURMUKHI pa, GUJARATI gu, ORIYA or, TAMIL ta,
    TELUGU te, KANNADA kn kok, MALAYALAM ml, SINHALA si, GEORGIAN ka, ARMENIAN hy hyw, ETHIOPIC am,
    MYANMAR my shn, CHEROKEE chr"""
_LANGUAGES = {script: languages for script, *languages in map(str.split, _SCRIPTS.split(","))}
# The other voices read a word in Latin letters, as their own or as English.
_SPELL_LATIN = ("ja", "he", "be", "ba", "ky", "cv", "nog", "hyw", "kok", "my", "shn")
_LOOK_ALIKES = re.compile("[a-z][α-ωа-я]|[α-ωа-я][a-z]")


def language_of(letter: str) -> str | None:
    """The commonest language in this letter's script. None for Latin, or a script that we lack."""
    return next(iter(_languages(letter)), None)


def is_readable(letter: str, language: str) -> bool:
    return primary_subtag(language) in _languages(letter) or not language_of(letter)


def spells_latin(language: str) -> bool:
    return primary_subtag(language) in _SPELL_LATIN


def mixes_look_alikes(word: str) -> bool:
    """Whether a Latin letter touches a Cyrillic or Greek one, as after a change of keyboard."""
    return bool(_LOOK_ALIKES.search(word))


def _languages(letter: str) -> list[str]:
    return _LANGUAGES.get(re.split("[ -]", unicodedata.name(letter, ""))[0], [])

"""Hebrew to the IPA. espeak-ng leaves its vowels out, and spells out a word that has points."""

import re
import unicodedata

_LETTER = re.compile("([א-ת])([\u05b0-\u05c7]*)('?)")
_CONSONANTS = dict(
    zip(
        "אבגדהוזחטיךכלםמןנסעףפץצקרשת",
        ["", *"vɡdhvzxtjxxlmmnns", "", *"ff", "ts", "ts", *"kʁʃt"],
        strict=True,
    )
)
_HARD = {"ב": "b", "כ": "k", "ך": "k", "פ": "p"}  # with a dagesh, or at the start of a word
_WITH_GERESH = {"ג": "dʒ", "ז": "ʒ", "צ": "tʃ", "ץ": "tʃ"}
_VOWELS = dict(zip(map(chr, [*range(0x5B1, 0x5BC), 0x5C7]), "eaoieeaaoouo", strict=True))
_SHVA, _HOLAM, _DAGESH, _SIN_DOT = "\u05b0", "\u05b9", "\u05bc", "\u05c2"
_VOWEL_LETTERS = {"ו": "O", "י": "i", "ה": "a", "אה": "a"}
# For the first vowel that is not written, the middle ones, the last, and a vav. A space is none.
_GUESSES = [tuple(vowels) for vowels in ("aaao", " aao", "a eu", "eeeu")]
# CLDR writes numbers without points. These readings are model-written.
_NUMBERS = """
    אפס=efes אחת=axat אחד=exad שתיים=ʃtajim שניים=ʃnajim שתי=ʃtej שני=ʃnej שתים=ʃtem שלוש=ʃaloʃ
    שלושה=ʃloʃa ארבע=aʁba ארבעה=aʁbaa חמש=xameʃ חמישה=xamiʃa שש=ʃeʃ שישה=ʃiʃa שבע=ʃeva שבעה=ʃiva
    שמונה=ʃmone תשע=teʃa תשעה=tiʃa עשר=eseʁ עשרה=esʁe עשרים=esʁim שלושים=ʃloʃim ארבעים=aʁbaim
    חמישים=xamiʃim שישים=ʃiʃim שבעים=ʃivim שמונים=ʃmonim תשעים=tiʃim מאה=mea מאתיים=matajim
    מאות=meot אלף=elef אלפיים=alpajim אלפים=alafim נקודה=nekuda עשרת=aseʁet שלושת=ʃloʃet
    מינוס=minus"""
_READINGS = dict(pair.split("=") for pair in _NUMBERS.split())

_Letters = list[tuple[str, str, str]]  # each with its points, and its geresh


def read_hebrew(word: str) -> list[str]:
    """The ways in which it may be said, the likeliest first. None for a Latin word or a letter."""
    letters = _LETTER.findall(unicodedata.normalize("NFD", word))
    if any(marks for _, marks, _ in letters):
        return [_pointed(letters, first_shva) for first_shva in ("", "e")]
    if number := _READINGS.get(bare := word.removeprefix("ו")):  # a vav in front is "and"
        return ["ve" * (bare != word) + number]
    return _unpointed(letters)


def _consonant(letter: str, geresh: str, is_hard: bool) -> str:
    others = _WITH_GERESH if geresh else _HARD if is_hard else {}
    return others.get(letter, _CONSONANTS[letter])


def _pointed(letters: _Letters, first_shva: str) -> str:
    said, has_vowel = "", False
    for place, (letter, marks, geresh) in enumerate(letters):
        is_last = place == len(letters) - 1
        sound = "s" if _SIN_DOT in marks else _consonant(letter, geresh, _DAGESH in marks)
        vowel = "".join(_VOWELS.get(mark, "") for mark in marks)
        if letter == "ו" and marks in (_HOLAM, _DAGESH) and not has_vowel:
            sound, vowel = "", vowel or "u"
        elif not vowel and ((letter == "ה" and is_last) or (letter == "י" and said[-1:] == "i")):
            sound = ""
        elif letter == "ח" and is_last:  # its vowel comes first
            sound, vowel = vowel + sound, ""
        said += sound + vowel + first_shva * (not place and _SHVA in marks)
        has_vowel = bool(vowel) or _SHVA in marks
    return said


def _unpointed(letters: _Letters) -> list[str]:
    """Inside a word, a single vav or yod is a vowel. Any other vowel must be guessed."""
    text = "".join(letter for letter, _, _ in letters)
    shape, is_open = "", False  # while a consonant waits for its vowel
    for found in re.finditer("וו|יי|א?ה$|.", text):
        place, is_last = found.start(), found.end() == len(text)
        if is_open and (vowel := _VOWEL_LETTERS.get(found[0])) and (is_last or vowel != "a"):
            shape, is_open = shape + vowel, False
        else:  # a foreign word's last p keeps its usual shape
            is_hard = not place or (found[0] == "פ" and is_last)
            shape += "?" * is_open + _consonant(text[place], letters[place][2], is_hard)
            is_open = True
    shape += "a" * (text[-2:] in ("וע", "יע"))
    gaps, ways = shape.count("?"), []
    for first, middle, last, vav in _GUESSES:
        vowels = [first, *[middle] * (gaps - 2), last] if gaps > 1 else [first]
        ways.append(shape.replace("?", "{}").format(*vowels).replace("O", vav))
    # Only a consonant can run into the next.
    return [way.replace(" ", "") for way in ways if re.match("(?![jh]? ).*[aeiou]", way)]

"""Pronunciations in languages other than English, from the program espeak-ng."""

import re
import subprocess
import unicodedata
from collections.abc import Sequence

from recognizer.errors import RecognizerError
from recognizer.lexicon.arabic import as_spoken
from recognizer.lexicon.corrections import also_said, corrected
from recognizer.lexicon.hebrew import read_hebrew
from recognizer.lexicon.ipa import phones_of
from recognizer.lexicon.phones import Variants

_TIMEOUT_S = 60
_MOST_LETTERS = 100  # espeak-ng breaks a longer line
# A language that is named without a region is taken in each of its main accents.
_VOICES = {"es": ("es-419", "es"), "pt": ("pt-br", "pt"), "cmn": ("cmn-latn-pinyin",)}
_KANJI = re.compile("[\u3400-\u9fff]")


def run_espeak(arguments: Sequence[str], text: str = "") -> str:
    try:
        done = subprocess.run(
            ["espeak-ng", *arguments],
            input=text,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_TIMEOUT_S,
            check=True,
        )
    except FileNotFoundError as error:
        raise RecognizerError(
            "languages other than English need the program espeak-ng; "
            "install it with `sudo apt install espeak-ng`"
        ) from error
    except (OSError, subprocess.SubprocessError) as error:
        cause = " ".join(str(getattr(error, "stderr", "") or error).split())
        raise RecognizerError(
            f"espeak-ng failed ({cause:.100}); check the language, or reinstall espeak-ng"
        ) from error
    return done.stdout


def pronounce_words(words: Sequence[str], language: str) -> list[Variants]:
    """The ways to say each word; none if it has no sound. `language` is from `resolve_language`."""
    plain = [_plain(word) for word in words]
    if language == "ja" and (kanji := next(filter(_KANJI.search, plain), None)):
        raise RecognizerError(f"espeak-ng cannot read the kanji in {kanji!r:.60}; write it in kana")
    distinct = [word for word in dict.fromkeys(plain) if word]
    # Alone, a word of one letter is read as the letter's name, and a French word may end otherwise.
    pairs = [(word, "a") for word in distinct if len(word) == 1]
    if language.startswith("fr"):
        pairs = [(word, after) for word in distinct for after in ("a", "les")]
    lines = [*distinct, *map(" ".join, pairs)]
    said: dict[str, list[str]] = {word: [] for word in plain}
    for voice in _VOICES.get(language, (language,)) if lines else ():
        read = [corrected(line, voice) for line in _read_lines(lines, voice)]
        for word, ipa in zip(distinct, read, strict=False):
            said[word] += ipa, also_said(ipa, voice)
        for (word, _), ipa in zip(pairs, read[len(distinct) :], strict=True):
            said[word].append(ipa.rpartition(" ")[0])
    if language == "he":
        said = {word: read_hebrew(word) or ways for word, ways in said.items()}
    variants = {
        word: [phones for ipa in dict.fromkeys(ways) if (phones := phones_of(ipa, language))]
        for word, ways in said.items()
    }
    if language == "ar":
        variants = {w: [way for one in variants[w] for way in as_spoken(w, one)] for w in said}
    return [tuple(dict.fromkeys(variants[word])) for word in plain]


def _plain(word: str) -> str:
    """Letters, marks, digits and what joins them. Anything else might be taken as markup, or as
    the end of a clause."""
    kept = (
        char if unicodedata.category(char)[0] in "LMN" or char in "'-" else " "
        for char in unicodedata.normalize("NFC", re.sub("[’׳]", "'", word.lower()))
        if unicodedata.category(char) != "Cf"
    )
    plain = " ".join("".join(kept).split()).strip("'- ")
    if len(plain) > _MOST_LETTERS:
        raise RecognizerError(f"{word!r:.60} is too long for one word; put spaces in it")
    return plain


def _read_lines(lines: Sequence[str], voice: str) -> list[str]:
    """An empty line follows each, since espeak-ng may answer a line with several, or a blank."""
    text = run_espeak(["-q", "--ipa", "-b", "1", "-v", voice], "\n\n".join(lines) + "\n\n")
    read = [" ".join(one.split()) for one in re.findall(r".*\n(?:.+\n)*\n", text)]
    if len(read) != len(lines):
        raise RecognizerError(f"espeak-ng cannot read these words as {voice!r}; check the language")
    return read

"""Pronunciations in languages other than English, from the program espeak-ng."""

import re
import subprocess
import unicodedata
from collections.abc import Sequence

from recognizer.errors import RecognizerError
from recognizer.lexicon.arabic import as_spoken
from recognizer.lexicon.hebrew import read_hebrew
from recognizer.lexicon.ipa import phones_of
from recognizer.lexicon.phones import Variants

_TIMEOUT_S = 60
_MOST_LETTERS = 100  # espeak-ng breaks a longer line
# A language that is named without a region is taken in each of its main accents.
_VOICES = {"es": ("es-419", "es"), "pt": ("pt-br", "pt"), "cmn": ("cmn-latn-pinyin",)}
_KANJI = re.compile("[\u3400-\u9fff]")
_LANGUAGE_SWITCH = re.compile(r"\([a-z-]+\)")
# Where a voice writes a name of its own in place of the IPA, or the letter of another sound.
# Each is a regular expression and what it becomes.
_CORRECTIONS = {
    "": "tS→tʃ dZ→dʒ S→ʃ Z→ʒ N→ŋ A→ɑ E→ɛ O→ɔ I→ɪ U→ʊ X→χ Φ→ɸ ε→ɛ",
    "de": "[?][?]→ʊɐ ɜ→ɐ r→ʁ ɾ(?=[ˈˌ]?[aɑeɛəɐiɪoɔuʊyøœ])→ʁ ɾ→ɐ ɑ→a",
    "sv": "sx→x",
    "da": "ʔ→",
    "ru": 'y→ɨ u"→u ɵ→o ɑ→a ɭʲ→ʎ ɭ→ɫ',
    "uk": "ɭ→ɫ",
    "pt-br": "y→i æ→ɐ",
    "ar": "i[.]→i",
    "cmn": "ts[.]h→tʃ ts[.]→tʃ s[.]→ʃ i[.]→ɨ tɕh→tʃ tsh→ts ph→pʰ th→tʰ kh→kʰ ɜ→ nɡ→ŋ",
    "yue": "ph→pʰ th→tʰ kh→kʰ ɜ→ nɡ→ŋ",
    "ko": "tʃh→tʃ ph→pʰ th→tʰ kh→kʰ",
    "vi": "ɜ→",  # the third tone
    "th": "ɜ→",
}
# A second way in which many people say a word.
_ALSO_SAID = {
    "fr": "(?<=[pbtdkɡfvslʁ][pbtdkɡfvszʃʒmnlʁ])$→ə (?<=[sʁk]t)(?=t)→ə",  # a mute e parts consonants
    "nl": "(?<=ə)n$→",
    "ar": "ħ→x ʕ→ʁ",  # or so it sounds to the base, which has heard few pharyngeals
}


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
        read = [_corrected(line, voice) for line in _read_lines(lines, voice)]
        for word, ipa in zip(distinct, read, strict=False):
            said[word] += ipa, _rewritten(ipa, _ALSO_SAID.get(voice.partition("-")[0], ""))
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


def _corrected(ipa: str, voice: str) -> str:
    rules = _CORRECTIONS.get(voice) or _CORRECTIONS.get(voice.partition("-")[0], "")
    ipa = _rewritten(_LANGUAGE_SWITCH.sub("", ipa), f"{rules} {_CORRECTIONS['']}")
    return re.sub("[A-Z]", lambda letter: letter[0].lower(), ipa)


def _rewritten(ipa: str, rules: str) -> str:
    for rule in rules.split():
        ipa = re.sub(rule.partition("→")[0], rule.partition("→")[2], ipa)
    return ipa

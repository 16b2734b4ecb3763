"""Makes the lists of common words, from the frequencies of the package wordfreq."""

import logging
from collections.abc import Iterator

from recognizer.errors import RecognizerError
from recognizer.lexicon.common_words import CommonWords, list_path
from recognizer.lexicon.dictionary import look_up
from recognizer.lexicon.espeak import pronounce_words
from recognizer.lexicon.languages import ENGLISH, resolve_language
from recognizer.lexicon.phones import Pronunciation
from recognizer.storage.container import write_container

_log = logging.getLogger(__name__)

_ENGLISH_WORDS, _OTHER_WORDS = 8000, 5000
# Where wordfreq's code is not espeak-ng's.
_VOICES = {"sh": ("bs", "hr", "sr"), "pt": ("pt", "pt-br"), "zh": ("cmn",), "es": ("es", "es-419")}


def write_word_lists() -> None:
    import wordfreq

    for code in sorted(wordfreq.available_languages()):
        frequencies = wordfreq.get_frequency_dict(code)
        for voice in _VOICES.get(code, (code,)):
            try:
                language = resolve_language(voice)
                listed = CommonWords.of(_entries(frequencies, language))
            except RecognizerError as error:
                _log.warning("no list for %s: %s", voice, error)
                continue
            write_container(listed, list_path(language))


def _entries(
    frequencies: dict[str, float], language: str
) -> Iterator[tuple[str, float, Pronunciation]]:
    """The frequencies are in falling order."""
    words = [word for word in frequencies if not any(c.isdigit() or c in ". " for c in word)]
    if language == ENGLISH:
        words = [word for word in words[: 2 * _ENGLISH_WORDS] if word.isascii() and look_up(word)]
        sounds = [look_up(word) for word in words[:_ENGLISH_WORDS]]
    else:
        sounds = pronounce_words(words[:_OTHER_WORDS], language)
    for word, variants in zip(words, sounds, strict=False):
        yield from ((word, frequencies[word], phones) for phones in variants if len(phones) < 30)

"""How typed text is said: by the user's word, by the dictionary, or by a guess."""

import functools
import itertools
import logging
import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from recognizer.errors import RecognizerError
from recognizer.lexicon.dictionary import look_up
from recognizer.lexicon.normalize import (
    UnpronounceableError,
    plain_words,
    tokens_of,
    without_punctuation,
)
from recognizer.lexicon.phones import PHONES, VOWELS, Pronunciation, Variants, phone_named

_log = logging.getLogger(__name__)

MAX_CHARACTERS = 200
MAX_VARIANTS = 8
Source = Literal["dictionary", "guessed", "overridden"]
_Key = tuple[str, ...]


class _Spoken(NamedTuple):
    source: Source
    variants: Variants = ()
    unknown_word: str = ""  # still to be guessed


class Lexicon:
    """Pronounces English text.

    `pronounce` maps a word or a phrase to how it is said: ARPAbet phones in capitals, as in
    "R OW1 B OW0", or words that sound like it, as in "row bow". A "|" separates alternatives.
    A bad entry raises RecognizerError.
    """

    def __init__(self, pronounce: Mapping[str, str] = {}) -> None:
        if not isinstance(pronounce, Mapping):
            raise RecognizerError("pronounce: not a mapping; write it as {robbo: row bow}")
        self._overrides: dict[_Key, list[_Spoken]] = {}
        for text, sound in pronounce.items():
            try:
                key = _key(_tokens(text))
                if not key or not all(key):
                    raise RecognizerError("this is not a word; name a word or a phrase")
                spoken = [_Spoken("overridden", variants) for variants in _read_override(sound)]
                if self._overrides.setdefault(key, spoken) != spoken:
                    raise RecognizerError("it is given twice; keep one")
            except RecognizerError as error:
                raise RecognizerError(f"pronounce: {text!r:.60}: {error}") from None
        self._longest_key = max(map(len, self._overrides), default=0)

    def pronounce(self, text: str) -> tuple[Variants, ...]:
        """For each spoken word of the text, its distinct variants, each a tuple of PHONES.

        A guess is logged once. Text that cannot be pronounced raises RecognizerError.
        """
        return tuple(word.variants or _guess(word.unknown_word) for word in self._spoken(text))

    def source(self, text: str) -> Source:
        """Where the pronunciation comes from. Of a phrase's words, the least sure one counts."""
        sources = {word.source for word in self._spoken(text)}
        if "guessed" in sources:
            return "guessed"
        return "overridden" if "overridden" in sources else "dictionary"

    def _spoken(self, text: str) -> list[_Spoken]:
        try:
            spoken = list(self._read(_tokens(text)))
        except UnpronounceableError as error:
            raise RecognizerError(
                f"{text!r:.60} cannot be pronounced, because {error.args[0]!r} is not an English "
                "letter; spell it in English, give its sound under `pronounce`, or record it and "
                "run `recognizer adapt`"
            ) from None
        if not spoken:
            raise RecognizerError(f"{text!r:.60} has nothing to pronounce; type an English word")
        return spoken

    def _read(self, tokens: tuple[str, ...]) -> Iterator[_Spoken]:
        while tokens:
            for count in range(min(self._longest_key, len(tokens)), 0, -1):
                if overridden := self._overrides.get(_key(tokens[:count])):
                    yield from overridden
                    break
            else:
                count = 1
                for word in plain_words(tokens[0]):
                    yield from self._read_word(word)
            tokens = tokens[count:]

    def _read_word(self, word: str) -> list[_Spoken]:
        if overridden := self._overrides.get((word,)):
            return overridden
        parts = word.split("-")
        if len(parts) > 1 and (not _listed(word) or any((p,) in self._overrides for p in parts)):
            return [spoken for part in parts for spoken in self._read_word(part)]
        if variants := _listed(word):
            return [_Spoken("dictionary", variants)]
        return [_Spoken("guessed", unknown_word=word)]


def whole_pronunciations(words: tuple[Variants, ...], most: int = MAX_VARIANTS) -> Variants:
    """Ways to say these words one after another, the usual way first."""
    choices = itertools.islice(itertools.product(*words), most)
    return tuple(dict.fromkeys(sum(choice, ()) for choice in choices))


def _tokens(text: object) -> tuple[str, ...]:
    if not isinstance(text, str):
        raise RecognizerError(f"{text!r:.60} is not text; put it in quotes")
    if len(text) > MAX_CHARACTERS:
        raise RecognizerError(
            f"{text[:40]!r}... is longer than {MAX_CHARACTERS} characters; shorten it"
        )
    return tokens_of(text)


def _key(tokens: tuple[str, ...]) -> _Key:
    return tuple(without_punctuation(token) or token for token in tokens)


def _read_override(sound: str) -> tuple[Variants, ...]:
    _tokens(sound)  # checks its type and length
    alternatives = [
        ((_read_phones(text),),) if _is_phones(text) else Lexicon().pronounce(_spelt_out(text))
        for text in sound.split("|")
    ]
    if len(alternatives) == 1:
        return alternatives[0]
    wholes = [whole_pronunciations(words) for words in alternatives]
    # Each alternative's usual way comes before any second way.
    mixed = (phones for rank in itertools.zip_longest(*wholes) for phones in rank if phones)
    return (tuple(dict.fromkeys(mixed))[: max(MAX_VARIANTS, len(wholes))],)


def _spelt_out(text: str) -> str:
    """In "u a v", the "a" is a letter and not the article."""
    return ".".join(text.split()) if all(len(name) == 1 for name in text.split()) else text


def _is_phones(text: str) -> bool:
    names = _phone_names(text)
    if all(len(name) == 1 for name in names):
        return False  # letters, as in "L E D": every vowel's name is longer
    phones = [phone for name in names if (phone := phone_named(name))]
    mostly_phones = 2 * len(phones) > len(names) > 1 and not VOWELS.isdisjoint(phones)
    return text.isupper() or mostly_phones


def _phone_names(text: str) -> list[str]:
    return re.findall(r"[^\s,/\[\]]+", text.upper())


def _read_phones(text: str) -> Pronunciation:
    phones = []
    for name in _phone_names(text):
        if (phone := phone_named(name)) is None:
            raise RecognizerError(
                f"{name!r:.20} is not a phone; write words that sound like it in lower case, "
                f"or use these phones: {' '.join(PHONES)}"
            )
        phones.append(phone)
    return tuple(phones)


@functools.lru_cache(maxsize=2048)
def _listed(word: str) -> Variants:
    return (("EY",),) if word == "a." else look_up(word)


@functools.lru_cache(maxsize=2048)
def _guess(word: str) -> Variants:
    # Imported here, so that words from the dictionary do without it.
    from recognizer.lexicon.letter_to_sound import load_letter_to_sound

    variants = load_letter_to_sound().guess(word) if set(word) & set("aeiouy") else ()
    if not variants:  # an abbreviation such as "pwm" is said letter by letter
        letters = (_listed("a." if c == "a" else c) for c in word if c != "'")
        variants = whole_pronunciations(tuple(letters), 1)
    _log.warning(
        "%r is not in the dictionary, so it is guessed to sound like %s; "
        "if that is wrong, correct its spelling or set `pronounce`",
        word,
        " or ".join(" ".join(phones) for phones in variants),
    )
    return variants

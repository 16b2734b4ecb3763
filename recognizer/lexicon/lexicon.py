"""How typed text is said: by the user's word, by the dictionary, by a guess, or by espeak-ng."""

import functools
import itertools
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from recognizer.errors import RecognizerError
from recognizer.lexicon.dictionary import look_up
from recognizer.lexicon.foreign import foreign_forms, in_spoken_order
from recognizer.lexicon.languages import ENGLISH, resolve_language
from recognizer.lexicon.normalize import (
    Forms,
    UnpronounceableError,
    english_forms,
    has_vowel,
    spelt_out,
    token_key,
    tokens_of,
    unlisted_forms,
)
from recognizer.lexicon.phones import PHONES, VOWELS, Pronunciation, Variants, phone_named
from recognizer.lexicon.scripts import spells_latin
from recognizer.words import with_small_i

_log = logging.getLogger(__name__)

MAX_CHARACTERS = 200
MAX_VARIANTS = 8
Source = Literal["dictionary", "guessed", "overridden", "rules"]
_Key = tuple[str, ...]
_ONLY_IN_THE_IPA = re.compile("[\u0250-\u0258\u025a-\u02b8\u02c8-\u02d1]")


class Lexicon:
    """Pronounces text in a language: English by its dictionary, and others by espeak-ng's rules.

    `pronounce` maps a word or a phrase to how it is said: ARPAbet phones in capitals, as in
    "R OW1 B OW0"; IPA, as in "/ˈɹoʊboʊ/"; or words that sound like it, as in "row bow". A "|"
    separates alternatives. A bad entry, or an unknown language, raises RecognizerError.
    """

    def __init__(self, pronounce: Mapping[str, str] = {}, language: str | None = ENGLISH) -> None:
        if not isinstance(pronounce, Mapping):
            raise RecognizerError("pronounce: not a mapping; write it as {robbo: row bow}")
        try:
            self.language = resolve_language(language or ENGLISH)
        except RecognizerError as error:
            raise RecognizerError(f"language: {error}") from None
        self._foreign: dict[str, Variants] = {}
        self._expected: list[str] = []
        self._overrides: dict[_Key, tuple[Variants, ...]] = {}
        self._longest_key = 0
        self.prefetch(way for sound in pronounce.values() for way in str(sound).split("|"))
        overrides: dict[_Key, tuple[Variants, ...]] = {}  # apart, so that none affects another
        for text, sound in pronounce.items():
            try:
                key = tuple(map(token_key, self._tokens(text)))
                if not key:
                    raise RecognizerError("this is not a word; name a word or a phrase")
                words = self._read_override(sound)
                if overrides.setdefault(key, words) != words:
                    raise RecognizerError("it is given twice; keep one")
            except RecognizerError as error:
                raise RecognizerError(f"pronounce: {text!r:.60}: {error}") from None
        self._overrides, self._longest_key = overrides, max(map(len, overrides), default=0)

    def prefetch(self, texts: Iterable[str]) -> None:
        """Name texts that will be asked for, so that one run of espeak-ng reads them all."""
        if self.language != ENGLISH:
            self._expected += texts

    def pronounce(self, text: str) -> tuple[Variants, ...]:
        """For each spoken word of the text, its distinct variants, the usual one first.

        Shorthand that is said in several ways counts as one word, with a variant for each.
        A guess is logged once. Text that cannot be pronounced raises RecognizerError.
        """
        words = tuple(word for forms in self._forms(text) for word in self._sounds(forms))
        if not words:
            raise RecognizerError(f"{text!r:.60} has nothing to pronounce; type a word")
        return words

    def spoken_forms(self, text: str) -> list[str]:
        """The usual ways to say the text, in words: "five millimeters" for "5 mm"."""
        ways = itertools.islice(itertools.product(*self._forms(text)), 2 * MAX_VARIANTS)
        return [" ".join(map(_shown, itertools.chain(*way))) for way in ways]

    def source(self, text: str) -> Source:
        """Where the pronunciation comes from. Of a phrase's words, the least sure one counts."""
        words = [word for forms in self._forms(text) for word in forms[0]]
        others = [word for word in words if self._override_of(word) is None]
        if not all(map(_listed, filter(None, map(self._as_english, others)))):
            return "guessed"
        if len(others) < len(words):
            return "overridden"
        return "dictionary" if self.language == ENGLISH else "rules"

    def _tokens(self, text: str) -> tuple[str, ...]:
        _check_text(text)
        tokens = tokens_of(with_small_i(text, self.language))
        if self.language == ENGLISH:
            return tokens
        return tuple(in_spoken_order(" ".join(tokens), self.language).split())

    def _forms(self, text: str) -> list[Forms]:
        try:
            pieces = list(self._read(self._tokens(text)))
        except UnpronounceableError as error:
            raise RecognizerError(f"{text!r:.60} cannot be pronounced, because {error}") from None
        if not pieces:
            raise RecognizerError(f"{text!r:.60} has nothing to pronounce; type a word")
        return pieces

    def _read(self, tokens: tuple[str, ...]) -> Iterator[Forms]:
        """A phrase that has an override stays one word."""
        keys, start = tuple(map(token_key, tokens)) if self._overrides else (), 0
        while start < len(tokens):
            for end in range(min(start + self._longest_key, len(tokens)), start, -1):
                if keys[start:end] in self._overrides:
                    yield [(" ".join(tokens[start:end]),)]
                    break
            else:
                end = start + 1
                if self.language == ENGLISH:
                    before = "".join(tokens[:start][-1:]) if tokens[1:] else None
                    for forms in english_forms(tokens[start], before):
                        yield from self._english(forms)
                else:
                    yield from foreign_forms(tokens[start], self.language)
            start = end

    def _english(self, forms: Forms) -> Iterator[Forms]:
        word = " ".join(forms[0])
        parts = word.split("-")
        if self._override_of(word):
            yield [(word,)]
        elif parts[1:] and (not _listed(word) or any(map(self._override_of, parts))):
            for part in parts:
                yield from self._read((part,)) if part[1:] else [[spelt_out(part)]]
        else:
            yield forms if forms[0][1:] or _listed(word) else unlisted_forms(forms)

    def _override_of(self, word: str) -> tuple[Variants, ...] | None:
        if not self._overrides or re.fullmatch(r"[a-z]\.", word):  # a letter, not the word "a"
            return None
        return self._overrides.get(tuple(map(token_key, word.split())))

    def _sounds(self, forms: Forms) -> tuple[Variants, ...]:
        return _any_of([sum(map(self._word_sounds, form), ()) for form in forms])

    def _word_sounds(self, word: str) -> tuple[Variants, ...]:
        if overridden := self._override_of(word):
            return overridden
        if english := self._as_english(word):
            return (_listed(english) or _guess(english),)
        if word not in self._foreign:
            self._run_espeak(word)
        if not self._foreign[word]:
            raise RecognizerError(
                f"espeak-ng has no sound for {word!r:.60} in {self.language!r}; "
                "check --language, or give its sound under `pronounce`"
            )
        return (self._foreign[word],)

    def _as_english(self, word: str) -> str | None:
        """A voice that would spell "stop" letter by letter leaves it to the English dictionary."""
        if self.language == ENGLISH:
            return word
        is_latin = spells_latin(self.language) and re.fullmatch("[a-z]+", token_key(word))
        return token_key(word) if is_latin else None

    def _run_espeak(self, word: str) -> None:
        from recognizer.lexicon.espeak import pronounce_words  # English does without it

        words, expected, self._expected = {word: None}, self._expected, []
        for text in expected:
            try:
                words |= {one: None for forms in self._forms(text) for f in forms for one in f}
            except RecognizerError:
                continue  # reported when it is asked for
        try:
            self._foreign |= zip(words, pronounce_words([*words], self.language), strict=True)
        except RecognizerError:  # so that the fault is laid at the right word
            self._foreign[word] = pronounce_words([word], self.language)[0]

    def _read_override(self, sound: str) -> tuple[Variants, ...]:
        _check_text(sound)
        return _any_of([self._read_alternative(text.strip()) for text in sound.split("|")])

    def _read_alternative(self, text: str) -> tuple[Variants, ...]:
        is_enclosed = bool(re.fullmatch(r"/.+/|\[.+\]", text))
        if _is_arpabet(text, is_enclosed):
            return ((_read_arpabet(text),),)
        is_english = self.language == ENGLISH
        if is_enclosed or _ONLY_IN_THE_IPA.search(text) or (is_english and {*"æðθŋə"} & {*text}):
            from recognizer.lexicon.ipa import phones_of

            if phones := phones_of(text.replace("'", ""), self.language):
                return ((phones,),)
        elif is_english and all(len(name) == 1 for name in text.split()):
            text = " ".join(f"{name}." for name in text.split())  # "u a v" holds no article
        self.prefetch([text])
        return self.pronounce(text)


def whole_pronunciations(words: tuple[Variants, ...], most: int = MAX_VARIANTS) -> Variants:
    """Ways to say these words one after another, the usual way first."""
    choices = itertools.islice(itertools.product(*words), most)
    return tuple(dict.fromkeys(sum(choice, ()) for choice in choices))


def _any_of(alternatives: list[tuple[Variants, ...]]) -> tuple[Variants, ...]:
    """Several alternatives become one word. Only a short one keeps its second variants."""
    if len(alternatives) == 1:
        return alternatives[0]
    wholes = [whole_pronunciations(words, 1 if words[1:] else 2) for words in alternatives]
    mixed = (phones for rank in itertools.zip_longest(*wholes) for phones in rank if phones)
    return (tuple(dict.fromkeys(mixed))[: max(MAX_VARIANTS, len(wholes))],)


def _check_text(text: object) -> None:
    if not isinstance(text, str):
        raise RecognizerError(f"{text!r:.60} is not text; put it in quotes")
    if len(text) > MAX_CHARACTERS:
        raise RecognizerError(
            f"{text[:40]!r}... is longer than {MAX_CHARACTERS} characters; shorten it"
        )


def _shown(word: str) -> str:
    return word[0].upper() if re.fullmatch(r"[a-z]\.", word) else word


def _is_arpabet(text: str, is_enclosed: bool) -> bool:
    names = _phone_names(text)
    if not text.isascii():
        return False
    if all(len(name) == 1 for name in names):  # letters, as in "L E D": a vowel's name is longer
        return is_enclosed and text.isupper()
    phones = [phone for name in names if (phone := phone_named(name))]
    mostly_phones = 2 * len(phones) > len(names) > 1 and not VOWELS.isdisjoint(phones)
    return text.isupper() or mostly_phones


def _phone_names(text: str) -> list[str]:
    return re.findall(r"[^\s,/\[\]]+", text.upper())


def _read_arpabet(text: str) -> Pronunciation:
    phones = []
    for name in _phone_names(text):
        if (phone := phone_named(name)) is None:
            raise RecognizerError(
                f"{name!r:.20} is not a phone; write words that sound like it in lower case, "
                f"IPA between slashes, or these phones: {' '.join(PHONES)}"
            )
        phones.append(phone)
    return tuple(phones)


@functools.lru_cache(maxsize=2048)
def _listed(word: str) -> Variants:
    return (("EY",),) if word == "a." else look_up(word.removesuffix("."))


@functools.lru_cache(maxsize=2048)
def _guess(word: str) -> Variants:
    # Imported here, so that words from the dictionary do without it.
    from recognizer.lexicon.letter_to_sound import load_letter_to_sound

    variants = load_letter_to_sound().guess(word) if has_vowel(word) else ()
    variants = variants or whole_pronunciations(tuple(map(_listed, spelt_out(word))), 1)
    _log.warning(
        "%r is not in the dictionary, so it is guessed to sound like %s; "
        "if that is wrong, correct its spelling, or set `language` or `pronounce`",
        word,
        " or ".join(" ".join(phones) for phones in variants),
    )
    return variants

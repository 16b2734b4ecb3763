"""Adds typed words to a model, as ordinary words."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from recognizer.errors import RecognizerError
from recognizer.hmm.hmm import MAX_STATES
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.lexicon.languages import ENGLISH
from recognizer.model import MAX_WORDS, Base, Model, Word
from recognizer.words import is_printable, tidy_word, with_small_i, word_key

if TYPE_CHECKING:
    from recognizer.lexicon import Lexicon


class Typist:
    """Gathers the words that a model lacks, or that are to be pronounced in another way."""

    def __init__(
        self,
        model: Model,
        pronounce: Mapping[str, str],
        language: str = ENGLISH,
        shares_gaussians: bool = False,
    ) -> None:
        self._model, self._pronounce, self._language = model, pronounce, language
        self._shares_gaussians = shares_gaussians
        self._typed: dict[str, Word] = {}
        self._lexicon_of = cache(self._new_lexicon)
        if pronounce and not model.phones:
            raise RecognizerError(
                "pronounce: this model has no phones, so it cannot take typed words; "
                "use the model `en`, or remove `pronounce`"
            )
        for word in model.words if pronounce and self.lexicon else ():
            if word_key(word.name) in map(word_key, pronounce):
                self._retype(word)

    @property
    def lexicon(self) -> "Lexicon":
        return self._lexicon_of(self._language)

    def _new_lexicon(self, language: str) -> "Lexicon":
        from recognizer.lexicon import Lexicon  # a model's own words do without it

        return Lexicon(self._pronounce, language)

    def prefetch(self, texts: Iterable[str]) -> None:
        if self._language != ENGLISH and self._model.phones:
            self.lexicon.prefetch(texts)

    def spell(self, text: str, language: str | None = None) -> str:
        """The name under which the word will be heard. Raises RecognizerError if it cannot be."""
        stored = self._model.find_word(text)
        if stored or not self._model.phones:
            if stored and self._language != ENGLISH and not stored.is_recorded:
                self._retype(stored)
            return self._model.resolve_word(text)
        text = with_small_i(text, language or self._language)
        if word_key(text) not in self._typed:
            if len(self._model.words) + len(self._typed) >= MAX_WORDS:
                raise RecognizerError(f"there are over {MAX_WORDS:,} words; listen for fewer")
            self._typed[word_key(text)] = self._word(tidy_word(text).lower(), language)
        return self._typed[word_key(text)].name

    def finished_model(self) -> Model:
        return with_words(self._model, self._typed.values()) if self._typed else self._model

    def _retype(self, stored: Word) -> None:
        """One that sounds as it should is kept, since it may have been adapted."""
        if (typed := self._word(stored.name)).pronunciations != stored.pronunciations:
            self._typed[word_key(stored.name)] = typed

    def _word(self, name: str, language: str | None = None) -> Word:
        lexicon = self._lexicon_of(language or self._language)
        return typed_word(self._model, name, lexicon, self._shares_gaussians)


def typed_word(
    base: Model | Base, name: str, lexicon: "Lexicon", shares_gaussians: bool = False
) -> Word:
    """A word or a whole phrase as one HMM. Raises RecognizerError if it cannot be pronounced. A
    word that `shares_gaussians` is far smaller, but serves only for listening."""
    phones, words = base.phones, lexicon.pronounce(name)
    assert phones is not None
    if not is_printable(name):
        raise RecognizerError(f"{name!r:.60} holds a control character; type it again")
    for kept in range(max(map(len, words)), 0, -1):
        words = tuple(variants[:kept] for variants in words)
        phone_count = sum(len(one) for variants in words for one in variants)
        if STATES_PER_PHONE * phone_count + len(words) <= MAX_STATES:
            break
    else:
        raise RecognizerError(f"{name!r:.60} is too long; shorten it, or put it in a grammar")
    usual_s = phones.typical_phone_s * (0.5 + sum(len(variants[0]) for variants in words))
    hmm, pause_states = phones.compose(words, base.filler)
    return Word(
        name,
        hmm if shares_gaussians else hmm.expanded(),
        min(max(1, base.front_end.frames_in(usual_s)), 1000),
        pronunciations=tuple(
            " / ".join(" ".join(variants[rank % len(variants)]) for variants in words)
            for rank in range(max(map(len, words)))
        ),
        pause_states=pause_states,
    )


def with_words(model: Model, words: Iterable[Word]) -> Model:
    """A word that the model has is replaced, and loses its pairs."""
    new = {word.name: word for word in words}
    pairs = tuple(pair for pair in model.pairs if not {pair.first, pair.second} & new.keys())
    every = {word.name: word for word in model.words} | new
    return replace(model, words=tuple(every.values()), pairs=pairs)

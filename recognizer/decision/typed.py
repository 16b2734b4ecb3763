"""Adds typed words to a model, as ordinary words."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from recognizer.errors import RecognizerError
from recognizer.hmm.hmm import MAX_STATES
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.model import MAX_WORDS, Base, Model, Word
from recognizer.words import tidy_word, word_key

if TYPE_CHECKING:
    from recognizer.lexicon import Lexicon


class Typist:
    """Gathers the words that a model lacks, or that the user pronounces in another way."""

    def __init__(self, model: Model, pronounce: Mapping[str, str]) -> None:
        self._model = model
        self._pronounce = pronounce
        self._typed: dict[str, Word] = {}
        if pronounce and not model.phones:
            raise RecognizerError(
                "pronounce: this model has no phones, so it cannot take typed words; "
                "use the model `en`, or remove `pronounce`"
            )
        for word in model.words if pronounce and self.lexicon else ():
            if word_key(word.name) in map(word_key, pronounce):
                self._typed[word_key(word.name)] = typed_word(model, word.name, self.lexicon)

    @cached_property
    def lexicon(self) -> "Lexicon":
        from recognizer.lexicon import Lexicon  # a model's own words do without it

        return Lexicon(self._pronounce)

    def spell(self, text: str) -> str:
        """The name under which the word will be heard. Raises RecognizerError if it cannot be."""
        if not self._model.phones or self._model.find_word(text):
            return self._model.resolve_word(text)
        if word_key(text) not in self._typed:
            if len(self._model.words) + len(self._typed) >= MAX_WORDS:
                raise RecognizerError(f"there are over {MAX_WORDS:,} words; listen for fewer")
            name = tidy_word(text).lower()
            self._typed[word_key(text)] = typed_word(self._model, name, self.lexicon)
        return self._typed[word_key(text)].name

    def finished_model(self) -> Model:
        return with_words(self._model, self._typed.values()) if self._typed else self._model


def typed_word(base: Model | Base, name: str, lexicon: "Lexicon") -> Word:
    """A word or a whole phrase as one HMM. Raises RecognizerError if it cannot be pronounced."""
    phones, words = base.phones, lexicon.pronounce(name)
    assert phones is not None
    if not name.isprintable():
        raise RecognizerError(f"{name!r:.60} holds a control character; type it again")
    for words in (words, tuple(variants[:1] for variants in words)):  # noqa: B020
        phone_count = sum(len(one) for variants in words for one in variants)
        if STATES_PER_PHONE * phone_count + len(words) <= MAX_STATES:
            break
    else:
        raise RecognizerError(f"{name!r:.60} is too long; shorten it, or put it in a grammar")
    if not {phone for variants in words for one in variants for phone in one} <= {*phones.names}:
        raise RecognizerError(f"the model lacks a sound of {name!r:.60}; use the model `en`")
    usual_s = phones.typical_phone_s * (0.5 + sum(len(variants[0]) for variants in words))
    hmm, pause_states = phones.compose(words, base.filler)
    return Word(
        name,
        hmm,
        min(max(1, base.front_end.frames_in(usual_s)), 1000),
        phones.typical_gain,
        pronunciations=tuple(map(" ".join, words[0])) if len(words) == 1 else (),
        pause_states=pause_states,
    )


def with_words(model: Model, words: Iterable[Word]) -> Model:
    """A word that the model has is replaced, and loses its pairs."""
    new = {word.name: word for word in words}
    pairs = tuple(pair for pair in model.pairs if not {pair.first, pair.second} & new.keys())
    every = {word.name: word for word in model.words} | new
    return replace(model, words=tuple(every.values()), pairs=pairs)

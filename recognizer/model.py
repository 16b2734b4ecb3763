"""Everything that recognition needs. Field names here are the model file's format."""

import difflib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from recognizer.checks import require
from recognizer.errors import RecognizerError
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.phones import PhoneModel
from recognizer.tuning import Tuning
from recognizer.words import is_printable, word_key

MAX_WORDS = 2000


@dataclass(frozen=True, eq=False)
class Word:
    name: str
    hmm: Hmm
    typical_frames: float
    world: Hmm | None = None  # what is mistaken for this word
    pronunciations: tuple[str, ...] = ()  # phones with spaces between, and " / " between words
    pause_states: tuple[int, ...] = ()  # of a typed phrase; each lies between two of its words

    def __post_init__(self) -> None:
        require(self.name.strip() and is_printable(self.name), "a word's name is not text")
        require(1 <= self.typical_frames <= 1000, "a word's length is impossible")
        inside = np.flatnonzero(self.hmm.startprob == 0).tolist() if self.pause_states else []
        require({*self.pause_states} <= {*inside}, "a pause lies outside its phrase")

    @cached_property
    def is_recorded(self) -> bool:
        """Whether it was trained on takes, and not put together from phones and perhaps adapted."""
        if self.hmm.tied_states is not None:
            return False
        own = self.hmm.densities
        return not (isinstance(own, Mixtures) and (own.variances[:, 0] == 1).all())


@dataclass(frozen=True, eq=False)
class Pair:
    """Two models trained against each other. `L(first) - L(second) + offset` above zero speaks
    for the first word."""

    first: str
    second: str
    first_hmm: Hmm
    second_hmm: Hmm
    offset: float = 0.0
    # The directed rules: the pair is consulted when stage one answered one of these words.
    checks: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Base:
    """What new words are built on. It knows speech, but no word."""

    front_end: FrontEnd
    filler: Filler
    tuning: Tuning
    phones: PhoneModel | None = None


@dataclass(frozen=True, eq=False)
class Model:
    front_end: FrontEnd
    filler: Filler
    tuning: Tuning
    words: tuple[Word, ...]
    default_words: tuple[str, ...]
    priority_words: tuple[str, ...] = ()
    pairs: tuple[Pair, ...] = ()
    voting: bool = False  # all pairs vote, instead of stage two
    forward: bool = False  # score by the sum over paths, instead of the best path
    phones: PhoneModel | None = None  # with these, words can be typed
    training: dict[str, Any] = field(default_factory=dict)  # how it was made; for people only

    def __post_init__(self) -> None:
        names = set(self.word_names)
        require(0 < len(self.words) <= MAX_WORDS, f"it has no words, or more than {MAX_WORDS}")
        require(len({word_key(name) for name in names}) == len(self.words), "a word is repeated")
        require(self.default_words, "it has no default words")
        require({*self.default_words, *self.priority_words} <= names, "it lacks a word it names")
        hmms = [self.filler.quiet, self.filler.speech]
        if self.phones:
            self.phones.require_states_in(self.filler)
        hmms += [hmm for word in self.words for hmm in (word.hmm, word.world) if hmm]
        for pair in self.pairs:
            both = {pair.first, pair.second}
            require(len(both) == 2 and set(pair.checks) <= both <= names, "a pair is misnamed")
            hmms += [pair.first_hmm, pair.second_hmm]
        for hmm in (one for one in hmms if one.tied_states is None):
            discrete = isinstance(hmm.densities, Histograms)
            require(discrete == bool(self.front_end.codebook), "emissions and features differ")
            require(hmm.densities.dimension == self.front_end.dimension, "the features differ")
            if isinstance(hmm.densities, Mixtures) and hmm.densities.is_full:
                require(hmm.native, "a model cannot be laid out")  # factorises the covariances
        require(self.filler.native, "the filler cannot be laid out")

    @cached_property
    def word_names(self) -> tuple[str, ...]:
        return tuple(word.name for word in self.words)

    def find_word(self, text: str) -> Word | None:
        """The word of this spelling, whatever its letter case or Unicode form."""
        return self._by_key.get(word_key(text))

    def is_typed(self, word: Word) -> bool:
        """Whether it is put together from tied phone states, as the words that `en` stores are."""
        return bool((self.filler.tied_states_of(word.hmm) >= 0).any())

    def resolve_word(self, text: str) -> str:
        """The model's spelling of a word. Raises RecognizerError if it has no such word."""
        if word := self.find_word(text):
            return word.name
        known = self.word_names
        if len(known) > 20:
            close = difflib.get_close_matches(text, self._by_key, 8, 0)
            known = tuple(self._by_key[key].name for key in close)
        why = "" if self.phones else ", and cannot take typed words as `en` can"
        raise RecognizerError(
            f"the model does not know the word {text!r}{why}; pick one that it knows "
            f"({', '.join(known)}) or add it with `recognizer adapt`"
        )

    @cached_property
    def _by_key(self) -> dict[str, Word]:
        return {word_key(word.name): word for word in self.words}

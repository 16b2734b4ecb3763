"""Everything that recognition needs. Field names here are the model file's format."""

import difflib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.arrays import Float32s
from recognizer.checks import require, require_array
from recognizer.errors import RecognizerError
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.densities import Histograms
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import emissions
from recognizer.words import word_key

MAX_WORDS = 2000
FIT_MEASURES = 8
SURROUNDING_MEASURES = 58


@dataclass(frozen=True, eq=False)
class Word:
    name: str
    hmm: Hmm
    typical_frames: float
    typical_gain: float  # log-likelihood per frame over the filler, for a new take
    world: Hmm | None = None  # what is mistaken for this word
    log_odds: float = 0.0  # added to the calibration: some words turn up in talk more than others

    def __post_init__(self) -> None:
        require(self.name.strip() and self.name.isprintable(), "a word's name is not text")
        require(1 <= self.typical_frames <= 1000, "a word's length is impossible")
        require(0 < self.typical_gain < 1e4, "a word's gain is impossible")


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
class Filler:
    """What is heard when no command is: two models of one state each."""

    quiet: Hmm  # silence and noise
    speech: Hmm  # any speech
    speech_penalty: float  # per frame, for reading the sound beside a word as speech

    def score(self, frames: Float32s) -> tuple[Float32s, Float32s]:
        return emissions(self.quiet, frames)[:, 0], emissions(self.speech, frames)[:, 0]

    def beside_word(self, quiet: Float32s, speech: Float32s) -> Float32s:
        return np.asarray(np.logaddexp(quiet, speech - np.float32(self.speech_penalty)))


@dataclass(frozen=True, eq=False)
class IsolationNetwork:
    """One layer of rectifiers, from what surrounds a word to decision.surroundings.Isolation."""

    hidden_weights: Float32s
    hidden_biases: Float32s
    output_weights: Float32s

    def __post_init__(self) -> None:
        (units,), name = self.hidden_biases.shape, "the isolation network"
        require_array(self.hidden_weights, name, (units, SURROUNDING_MEASURES))
        require_array(self.hidden_biases, name, (units,))
        require_array(self.output_weights, name, (2, units))


@dataclass(frozen=True, eq=False)
class Calibration:
    """Logistic weights that turn evidence into the probability that a command is right."""

    isolation: IsolationNetwork
    in_quiet: Float32s  # of the fit and then the isolation, for a word said by itself
    anywhere: Float32s  # of the fit alone, for a priority word whatever surrounds it
    # The log-odds needed at the default sensitivity.
    in_quiet_threshold: float
    anywhere_threshold: float

    def __post_init__(self) -> None:
        require_array(self.in_quiet, "the calibration", (FIT_MEASURES + 1,))
        require_array(self.anywhere, "the calibration", (FIT_MEASURES,))


@dataclass(frozen=True, eq=False)
class Base:
    """What new words are built on. It knows speech, but no word."""

    front_end: FrontEnd
    filler: Filler
    calibration: Calibration


@dataclass(frozen=True, eq=False)
class Model:
    front_end: FrontEnd
    filler: Filler
    calibration: Calibration
    words: tuple[Word, ...]
    default_words: tuple[str, ...]
    priority_words: tuple[str, ...] = ()
    pairs: tuple[Pair, ...] = ()
    voting: bool = False  # all pairs vote, instead of stage two
    forward: bool = False  # score by the sum over paths, instead of the best path
    training: dict[str, Any] = field(default_factory=dict)  # how it was made; for people only

    def __post_init__(self) -> None:
        names = set(self.word_names)
        require(0 < len(self.words) <= MAX_WORDS, f"it has no words, or more than {MAX_WORDS}")
        require(len({word_key(name) for name in names}) == len(self.words), "a word is repeated")
        require(self.default_words, "it has no default words")
        require({*self.default_words, *self.priority_words} <= names, "it lacks a word it names")
        hmms = [self.filler.quiet, self.filler.speech]
        require(all(len(hmm.densities) == 1 for hmm in hmms), "a filler has several states")
        require(0 <= self.filler.speech_penalty < 1e4, "the filler's penalty is impossible")
        hmms += [hmm for word in self.words for hmm in (word.hmm, word.world) if hmm]
        for pair in self.pairs:
            both = {pair.first, pair.second}
            require(len(both) == 2 and set(pair.checks) <= both <= names, "a pair is misnamed")
            hmms += [pair.first_hmm, pair.second_hmm]
        for hmm in hmms:
            discrete = isinstance(hmm.densities, Histograms)
            require(discrete == bool(self.front_end.codebook), "emissions and features differ")
            require(hmm.densities.dimension == self.front_end.dimension, "the features differ")
            require(hmm.native, "a model cannot be laid out")  # factorises full covariances

    @property
    def word_names(self) -> tuple[str, ...]:
        return tuple(word.name for word in self.words)

    def resolve_word(self, text: str) -> str:
        """The model's spelling of a word, whatever its letter case or Unicode form."""
        names = {word_key(name): name for name in self.word_names}
        if word_key(text) in names:
            return names[word_key(text)]
        known = self.word_names
        if len(known) > 20:
            known = tuple(names[key] for key in difflib.get_close_matches(text, names, 8, 0))
        raise RecognizerError(
            f"the model does not know the word {text!r}; pick one that it knows "
            f"({', '.join(known)}) or add it with `recognizer adapt`"
        )

"""Forced alignment: which state of which phone is spoken in each 10 ms, by an earlier base."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Int32s
from recognizer.base.cache import Int16s, as_floats
from recognizer.binding import lend, lib
from recognizer.errors import RecognizerError
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.lexicon import PHONES, Lexicon
from recognizer.model import Base

PHONE_STATES = STATES_PER_PHONE * len(PHONES)
WORD_EDGE = len(PHONES)  # stands for the phone before a word's first, and after its last
CONTEXT_SHAPE = (PHONE_STATES, len(PHONES) + 1, len(PHONES) + 1)
NO_PHONE = -1
# Classes from 1 on are the tied states, and after them the states of foreign words.
QUIET, UNKNOWN = 0, -1
_PHONE_NUMBERS = {phone: number for number, phone in enumerate(PHONES)}


class Aligned(NamedTuple):
    contexts: Int32s  # for each hop, a flat index into CONTEXT_SHAPE, or NO_PHONE
    words: list[tuple[str, int, int]]  # each with its first and end hop
    misfit: float  # per spoken hop, under the best state; high when the text is wrong


def spoken_words(text: str) -> list[str]:
    return re.findall(r"\w+(?:'\w+)?", text.lower().replace("’", "'"))


def classes_by_context(tying: NDArray[np.integer]) -> Int32s:
    """Indexed by a context, or by NO_PHONE."""
    return np.append(tying.ravel() + 1, QUIET).astype(np.int32)


def class_means(base: Base) -> Float32s:
    """The mean of quiet, and of each tied state."""
    quiet = base.filler.quiet.densities
    assert isinstance(quiet, Mixtures) and base.filler.tied_means is not None
    return np.vstack([quiet.means[0], base.filler.tied_means])


def evened(contexts: Int32s) -> Int32s:
    """Moves the bounds inside each phone halfway to its thirds.

    Viterbi gives half of all states a single hop. The encoder's steps are two hops apart, so it
    would seldom name such a state, which the decoder must still pass through.
    """
    spoken = np.flatnonzero(contexts != NO_PHONE)
    firsts = np.flatnonzero(np.diff(contexts[spoken], prepend=NO_PHONE))
    lengths = np.diff(firsts, append=len(spoken)).reshape(-1, STATES_PER_PHONE)
    ends = np.rint(np.cumsum((lengths + lengths.mean(axis=1, keepdims=True)) / 2, axis=1))
    result = contexts.copy()
    result[spoken] = np.repeat(
        contexts[spoken][firsts], np.diff(ends, prepend=0).astype(int).ravel()
    )
    return result


class Aligner:
    def __init__(self, base: Base) -> None:
        assert base.phones
        self._base = base
        self._lexicon = Lexicon()
        self._variants: dict[str, list[list[int]]] = {}
        self._means = class_means(base)
        self._class_of = classes_by_context(base.phones.tying)

    def features(self, samples: Int16s) -> Float32s:
        """One row for each hop, between the encoder's frames."""
        front_end = self._base.front_end
        frames = front_end.extract_take(as_floats(samples))
        centres = (np.arange(len(samples) // HOP_SAMPLES) + 0.5) * HOP_SAMPLES
        places = (centres + front_end.delay_samples) / front_end.hop_samples - 0.75
        rows, shares = places.astype(int), (places % 1).astype(np.float32)[:, None]
        return np.asarray(frames[rows] * (1 - shares) + frames[rows + 1] * shares)

    def align(self, frames: Float32s, text: str) -> Aligned | None:
        words = spoken_words(text)
        try:
            contexts, places, sources = self._graph(words)
        except RecognizerError:  # a word in another script
            return None
        scores = frames @ self._means.T - 0.5 * np.square(self._means).sum(axis=1)
        scores -= scores.max(axis=1, keepdims=True)
        columns = self._class_of[contexts]
        path = np.zeros(len(frames), np.int32)
        score = lib.rec_viterbi(
            lend(scores),
            *scores.shape,
            lend(columns),
            lend(np.cumsum([0, *map(len, sources)], dtype=np.int32)),
            lend(np.array([source for some in sources for source in some], np.int32)),
            len(columns),
            len(columns) - 2,
            lend(path),
        )
        if not (words and np.isfinite(score)):
            return None
        spoken = np.flatnonzero(places[path] >= 0)
        firsts = np.searchsorted(places[path][spoken], np.arange(len(words) + 1))
        bounds = zip(words, spoken[firsts[:-1]], spoken[firsts[1:] - 1] + 1, strict=True)
        timed = [(word, int(first), int(end)) for word, first, end in bounds]
        return Aligned(contexts[path], timed, -score / len(spoken))

    def _graph(self, words: Sequence[str]) -> tuple[Int32s, Int32s, list[list[int]]]:
        """Each word's pronunciations side by side, with a pause that may follow each word."""
        contexts, places, sources, ends = [NO_PHONE], [-1], [[-1]], [-1, 0]
        for place, word in enumerate(words):
            lasts = []
            for states in self._states(word):
                first = len(contexts)
                contexts += states
                places += [place] * len(states)
                sources += [ends, *([state] for state in range(first, len(contexts) - 1))]
                lasts.append(len(contexts) - 1)
            ends = [*lasts, len(contexts)]
            contexts.append(NO_PHONE)
            places.append(-1)
            sources.append(lasts)
        return np.array(contexts, np.int32), np.array(places, np.int32), sources

    def _states(self, word: str) -> list[list[int]]:
        if word not in self._variants:
            parts = self._lexicon.pronounce(word)
            joined = [tuple(phone for variants in parts for phone in variants[0])]
            variants = parts[0] if len(parts) == 1 else joined
            self._variants[word] = [list(_contexts(phones)) for phones in variants]
        return self._variants[word]


def _contexts(phones: Sequence[str]) -> Iterator[int]:
    numbers = [WORD_EDGE, *(_PHONE_NUMBERS[phone] for phone in phones), WORD_EDGE]
    for left, phone, right in zip(numbers, numbers[1:], numbers[2:], strict=False):
        for state in range(STATES_PER_PHONE * phone, STATES_PER_PHONE * (phone + 1)):
            yield (state * CONTEXT_SHAPE[1] + left) * CONTEXT_SHAPE[2] + right

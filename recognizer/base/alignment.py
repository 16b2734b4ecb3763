"""Forced alignment: which state of which phone is spoken in each 10 ms, by an earlier base."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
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
from recognizer.lexicon import Lexicon
from recognizer.lexicon.espeak import pronounce_words
from recognizer.lexicon.languages import ENGLISH
from recognizer.lexicon.phones import Variants
from recognizer.model import Base

NO_PHONE = -1
QUIET, UNKNOWN = 0, -1  # classes from 1 on are the tied states


class Aligned(NamedTuple):
    contexts: Int32s  # for each hop, a flat index into the tying table, or NO_PHONE
    words: list[tuple[str, int, int]]  # each with its first and end hop
    misfit: float  # per spoken hop, under the best state; high when the text is wrong


def spoken_words(text: str) -> list[str]:
    """Chinese, which has no spaces, comes two characters at a time."""
    lower = text.lower().replace("’", "'")
    plain = "".join(c if unicodedata.category(c)[0] in "LMN" or c == "'" else " " for c in lower)
    return re.findall(r"[\u3400-\u9fff]{1,2}|[^ ']+(?:'[^ ']+)?", plain)


def pronunciations(texts: Iterable[str], language: str) -> dict[str, Variants]:
    """Of the words in the texts that can be pronounced."""
    words = sorted({word for text in texts for word in spoken_words(text)})
    if language != ENGLISH:
        said = zip(words, pronounce_words(words, language), strict=True)
        return {word: variants for word, variants in said if variants}
    lexicon, found = Lexicon(), {}
    for word in words:
        with suppress(RecognizerError):  # a word in another script
            parts = lexicon.pronounce(word)
            joined = tuple(phone for variants in parts for phone in variants[0])
            found[word] = parts[0] if len(parts) == 1 else (joined,)
    return found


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
        self._base, self._phones = base, base.phones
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

    def align(self, frames: Float32s, text: str, said: Mapping[str, Variants]) -> Aligned | None:
        words = spoken_words(text)
        if not all(word in said for word in words):
            return None
        contexts, places, sources = self._graph([said[word] for word in words])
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

    def _graph(self, words: Sequence[Variants]) -> tuple[Int32s, Int32s, list[list[int]]]:
        """Each word's pronunciations side by side, with a pause that may follow each word."""
        contexts, places, sources, ends = [NO_PHONE], [-1], [[-1]], [-1, 0]
        for place, variants in enumerate(words):
            lasts = []
            for phones in variants:
                cells = np.transpose(self._phones.contexts(phones))
                states = np.ravel_multi_index(tuple(cells), self._phones.tying.shape).tolist()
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

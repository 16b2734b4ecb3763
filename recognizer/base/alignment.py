"""Forced alignment: which state of which phone is spoken in each 10 ms. The labels are a model's.

PocketSphinx aligns a few sentences. Gaussians on an earlier base's features start from those, and
then align everything, which is many times quicker.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.base.cache import Int16s, as_floats
from recognizer.binding import lend, lib
from recognizer.errors import RecognizerError
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.hmm.scoring import emissions
from recognizer.lexicon import PHONES, Lexicon
from recognizer.model import Base

PHONE_STATES = STATES_PER_PHONE * len(PHONES)
WORD_EDGE = len(PHONES)  # stands for the phone before a word's first, and after its last
CONTEXT_SHAPE = (PHONE_STATES, len(PHONES) + 1, len(PHONES) + 1)
NO_PHONE = -1
_PHONE_NUMBERS = {phone: number for number, phone in enumerate(PHONES)}


class Aligned(NamedTuple):
    contexts: Int32s  # for each hop, a flat index into CONTEXT_SHAPE, or NO_PHONE
    words: list[tuple[str, int, int]]  # each with its first and end hop
    misfit: float  # per spoken hop, under the best state; high when the text is wrong


def spoken_words(text: str) -> list[str]:
    return re.findall(r"\w+(?:'\w+)?", text.lower().replace("’", "'"))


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
    def __init__(self, base: Base, sentences: Sequence[tuple[Int16s, str]]) -> None:
        """Learns from `sentences`, of which a few hundred are enough."""
        self._base = base
        self._lexicon = Lexicon()
        self._variants: dict[str, list[list[int]]] = {}
        takes = [self.features(samples) for samples, _ in sentences]
        seeds = _pocketsphinx_states(sentences[::4], [len(frames) for frames in takes[::4]])
        self._fit(takes[::4], list(seeds))
        for _ in range(3):
            found = [self.align(f, text) for f, (_, text) in zip(takes, sentences, strict=True)]
            kept = [(f, one.contexts) for f, one in zip(takes, found, strict=True) if one]
            per_state = CONTEXT_SHAPE[1] * CONTEXT_SHAPE[2]
            self._fit([f for f, _ in kept], [contexts // per_state for _, contexts in kept])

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
        scores = np.empty((len(frames), PHONE_STATES + 1), np.float32)
        scores[:, :-1] = np.hstack([frames, np.square(frames)]) @ self._weights + self._biases
        scores[:, -1] = emissions(self._base.filler.quiet, frames)[:, 0]
        scores -= scores.max(axis=1, keepdims=True)
        columns = (contexts // (CONTEXT_SHAPE[1] * CONTEXT_SHAPE[2])) % (PHONE_STATES + 1)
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

    def _fit(self, takes: Sequence[Float32s], states: Sequence[Int32s]) -> None:
        frames, labels = np.concatenate(takes), np.concatenate(states)
        groups = [frames[labels == state] for state in range(PHONE_STATES)]
        for state in range(STATES_PER_PHONE):  # PocketSphinx knows no schwa
            schwa, stressed = (STATES_PER_PHONE * _PHONE_NUMBERS[p] + state for p in ("AX", "AH"))
            groups[schwa] = groups[schwa] if len(groups[schwa]) else groups[stressed]
        means = np.array([group.sum(axis=0) / (len(group) + 1) for group in groups])
        errors = [np.square(g - mean).sum(axis=0) for g, mean in zip(groups, means, strict=True)]
        variances = (np.array(errors) + 200) / (np.array([[len(group)] for group in groups]) + 200)
        self._weights = np.hstack([means / variances, -0.5 / variances]).T.astype(np.float32)
        terms = np.square(means) / variances + np.log(2 * np.pi * variances)
        self._biases = (-0.5 * terms.sum(axis=1)).astype(np.float32)


def _contexts(phones: Sequence[str]) -> Iterator[int]:
    numbers = [WORD_EDGE, *(_PHONE_NUMBERS[phone] for phone in phones), WORD_EDGE]
    for left, phone, right in zip(numbers, numbers[1:], numbers[2:], strict=False):
        for state in range(STATES_PER_PHONE * phone, STATES_PER_PHONE * (phone + 1)):
            yield (state * CONTEXT_SHAPE[1] + left) * CONTEXT_SHAPE[2] + right


def _pocketsphinx_states(
    sentences: Iterable[tuple[Int16s, str]], hop_counts: Iterable[int]
) -> Iterator[Int32s]:
    """The phone state of each hop. A sentence with a word that it lacks gets none."""
    from pocketsphinx import Decoder

    decoder = Decoder(samprate=16000, bestpath=False, lm=None, loglevel="FATAL")

    def decode(samples: Int16s) -> None:
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)
        decoder.end_utt()

    for (samples, text), hop_count in zip(sentences, hop_counts, strict=True):
        states = np.full(hop_count, NO_PHONE, np.int32)
        try:
            decoder.set_align_text(" ".join(spoken_words(text)))
            decode(samples)
            decoder.set_alignment()
            decode(samples)
        except RuntimeError:
            yield states
            continue
        for phone in decoder.get_alignment().phones():
            for index, state in enumerate(phone if phone.name in _PHONE_NUMBERS else ()):
                first = state.start + 1  # its window is centred a hop after the frame's start
                number = STATES_PER_PHONE * _PHONE_NUMBERS[phone.name] + index
                states[first : first + state.duration] = number
        yield states

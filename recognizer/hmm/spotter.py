"""The binding to the streaming decoder: samples in, candidate phrases out."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.binding import Struct, ffi, lend, lib, owned, padded
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.hmm import Hmm

SETTLE_S = 0.16  # quiet that is awaited after a phrase
LONGEST_PAUSE_S = 0.6  # between the words of a phrase
LONGEST_PHRASE_S = 12.0
_PRIORITY_SETTLE_S = 0.04
_HISTORY_S = 22.0
# Log-likelihood ratios against the filler, at 50 frames a second. Starting a phrase costs
# more than going on with one, so a short pause does not split it.
_PHRASE_PENALTY = 16.0
_WORD_PENALTY = 8.0
_PAUSE_COST = 0.5
# Per frame. It lets a word in an unfamiliar voice or room become a candidate; confidence decides.
_SPEECH_HANDICAP = 4.0
_BEAM = 45.0
_CEPSTRAL_BEAM = 150.0  # cepstra come twice as often, and single frames mislead more
# Straight after another word, the first frames of "stop" can fit very badly.
_PRIORITY_BEAM = 200.0


class Network(NamedTuple):
    hmms: Sequence[Hmm]
    longest_frames: Sequence[int]
    priority: Collection[int]
    node_count: int
    arcs: Sequence[tuple[int, int, int, float]]  # source, target, word, log-weight
    finals: Collection[int]


class Span(NamedTuple):
    word: int
    first: int
    end: int


class Candidate(NamedTuple):
    spans: tuple[Span, ...]
    is_early: bool  # a priority word that has not settled; it will be reported again


class History(NamedTuple):
    frames: Float32s
    quiet: Float32s
    speech: Float32s
    powers: Float32s  # of the newest samples, which are ahead of what a frame describes


class Spotter:
    def __init__(self, front_end: FrontEnd, quiet: Hmm, speech: Hmm, network: Network) -> None:
        self.sample_count = 0
        self._length = front_end.frames_in(_HISTORY_S)
        self._history = History(
            np.zeros((self._length, padded(front_end.dimension)), np.float32),
            *np.zeros((3, self._length), np.float32),
        )
        output = Struct(
            "rec_spotter_output", history_length=self._length, **self._history._asdict()
        )
        words, nodes = np.arange(len(network.hmms)), np.arange(network.node_count)
        native_network = Struct(
            "rec_graph",
            word_count=len(words),
            node_count=len(nodes),
            arc_count=len(network.arcs),
            words=ffi.new("rec_hmm *[]", [hmm.native.pointer for hmm in network.hmms]),
            word_longest_frames=np.array(network.longest_frames, np.int32),
            word_is_priority=np.array([word in network.priority for word in words], np.int32),
            arcs=ffi.new("rec_arc[]", list(network.arcs)),
            node_is_final=np.array([node in network.finals for node in nodes], np.int32),
            phrase_penalty=_PHRASE_PENALTY,
            word_penalty=_WORD_PENALTY,
            pause_cost=_PAUSE_COST,
            beam=beam_for(front_end),
            priority_beam=_PRIORITY_BEAM,
            speech_share=math.exp(-_SPEECH_HANDICAP if front_end.encoder else 0),
            settle_frames=front_end.frames_in(SETTLE_S),
            priority_frames=front_end.frames_in(_PRIORITY_SETTLE_S),
            longest_pause_frames=front_end.frames_in(LONGEST_PAUSE_S),
            longest_phrase_frames=front_end.frames_in(LONGEST_PHRASE_S),
        )
        parts = (front_end.native, quiet.native, speech.native, native_network, output)
        self._borrowed_by_c = (parts, tuple(network.hmms))
        self._output = output.pointer
        self._state = owned(
            lib.rec_spotter_create(*(part.pointer for part in parts)), lib.rec_spotter_destroy
        )

    @property
    def frame_count(self) -> int:
        return int(self._output.frame_count)

    @property
    def quiet_frames(self) -> int:
        """How many of the latest frames held no speech."""
        return int(self._output.quiet_frames)

    def feed(self, samples: Float32s) -> Iterator[Candidate]:
        """Pauses at each candidate, so the history then ends at the frame that decided it."""
        pointer, taken, phrase = lend(samples), 0, self._output.phrase
        while taken < len(samples):
            count = lib.rec_spotter_feed(self._state, pointer + taken, len(samples) - taken)
            taken += count
            self.sample_count += count
            if phrase.word_count:
                spans = tuple(
                    Span(phrase.words[i], phrase.first_frames[i], phrase.end_frames[i])
                    for i in range(phrase.word_count)
                )
                yield Candidate(spans, bool(phrase.is_early))

    def history_from(self, first: int) -> History:
        """The frames from `first`, which must lie within the last 22 s, to the present."""
        start = first % self._length
        end = start + self.frame_count - first
        rows = slice(start, end) if end <= self._length else np.arange(start, end) % self._length
        return History(*(column[rows] for column in self._history))


def hop_powers(samples: Float32s, hop_samples: int) -> Float32s:
    """The history's `powers` for a whole recording; see hush.c."""
    padded_samples = np.pad(samples, (1, -len(samples) % hop_samples))
    tilted = padded_samples[1:] - np.float32(0.7) * padded_samples[:-1]
    return np.asarray(tilted.reshape(-1, hop_samples).var(axis=1), np.float32)


def beam_for(front_end: FrontEnd) -> float:
    return _BEAM if front_end.encoder else _CEPSTRAL_BEAM

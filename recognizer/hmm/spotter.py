"""The binding to the streaming decoders: samples in, hypotheses out."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.binding import Struct, ffi, lend, lib, owned, padded
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.filler import Filler
from recognizer.hmm.history import History
from recognizer.hmm.hmm import Hmm

_UTTERANCE_GAP_S = 0.9  # by then every phrase in it has been decided


class DecodingGraph(NamedTuple):
    """What one decoder searches. Phrases start at node 0."""

    hmms: Sequence[Hmm]
    longest_frames: Sequence[int]
    node_count: int
    arcs: Sequence[tuple[int, int, int, float]]  # source, target, word, log-weight
    finals: Collection[int]
    settings: dict[str, float]  # the beams, penalties and waits of rec_graph in native/decoder.h
    without_pause: Collection[int] = ()  # nodes whose next word must follow at once

    def laid_out(self, filler: Filler) -> Struct:
        nodes = np.arange(self.node_count)
        return Struct(
            "rec_graph",
            word_count=len(self.hmms),
            node_count=self.node_count,
            arc_count=len(self.arcs),
            words=ffi.new("rec_hmm *[]", [hmm.native.pointer for hmm in self.hmms]),
            tied_states=np.concatenate([filler.tied_states_of(hmm) for hmm in self.hmms]),
            word_longest_frames=np.array(self.longest_frames, np.int32),
            arcs=ffi.new("rec_arc[]", sorted(self.arcs)),
            node_is_final=np.isin(nodes, list(self.finals)).astype(np.int32),
            node_takes_no_pause=np.isin(nodes, list(self.without_pause)).astype(np.int32),
            **self.settings,
        )


class Span(NamedTuple):
    word: int
    first: int  # frames
    end: int


class Hypothesis(NamedTuple):
    graph: int
    spans: tuple[Span, ...]
    is_cut: bool = False  # these are only the last words of a phrase that was too long
    is_repeat: bool = False  # see Spotter.repeat_at


class Utterance(NamedTuple):
    """Speech between two long pauses, the second of which has just been heard."""

    first: int  # its frame


class Spotter:
    def __init__(
        self,
        front_end: FrontEnd,
        filler: Filler,
        graphs: Sequence[Struct],
        history_s: float,
        talk_margin: float = 0.0,
    ) -> None:
        """The `graphs` are laid out, and whoever made them keeps their words alive."""
        self.sample_count = 0
        self._repeat: tuple[int, Hypothesis] | None = None
        self._delay_frames = front_end.delay_frames
        self._length = front_end.frames_in(history_s)
        self._frames = np.zeros((self._length, padded(front_end.dimension)), np.float32)
        self._columns = quiet, speech, powers, muted = np.zeros((4, self._length), np.float32)
        output = Struct(
            "rec_spotter_output",
            history_length=self._length,
            frames=self._frames,
            quiet=quiet,
            speech=speech,
            powers=powers,
            muted=muted,
            talk_margin=talk_margin,
            utterance_gap_frames=front_end.frames_in(_UTTERANCE_GAP_S),
        )
        pointers = ffi.new("rec_graph *[]", [graph.pointer for graph in graphs])
        self._borrowed_by_c = (front_end, filler, graphs, output)
        self._output = output.pointer
        self._phrases = [self._output.phrases[graph] for graph in range(len(graphs))]
        self._state = owned(
            lib.rec_spotter_create(
                front_end.native.pointer, filler.native.pointer, pointers, len(graphs), self._output
            ),
            lib.rec_spotter_destroy,
        )

    @property
    def frame_count(self) -> int:
        return int(self._output.frame_count)

    @property
    def quiet_frames(self) -> int:
        """How many of the latest frames held no speech."""
        return int(self._output.quiet_frames)

    def feed(self, samples: Float32s, muted: bool = False) -> Iterator[Hypothesis | Utterance]:
        """Pauses at each hypothesis, so the history then ends at the frame that decided it."""
        self._output.is_muted = muted
        pointer, taken = lend(samples), 0
        while taken < len(samples):
            count = len(samples) - taken
            if self._repeat:
                count = min(count, self._repeat[0] - self.sample_count)
            count = lib.rec_spotter_feed(self._state, pointer + taken, count)
            taken += count
            self.sample_count += count
            for graph, phrase in enumerate(self._phrases):
                if phrase.word_count:
                    spans = tuple(
                        Span(phrase.words[i], phrase.first_frames[i], phrase.end_frames[i])
                        for i in range(phrase.word_count)
                    )
                    yield Hypothesis(graph, spans, bool(phrase.is_cut))
            if self._repeat and self._repeat[0] == self.sample_count:
                (_, hypothesis), self._repeat = self._repeat, None
                yield hypothesis._replace(is_repeat=True)
            if self._output.has_utterance_ended:
                yield Utterance(self._output.utterance_first)

    def resume(self, node: int, frame_count: int) -> None:
        """For so long, a phrase of the last graph may also begin at that node."""
        lib.rec_spotter_resume(self._state, node, frame_count)

    def repeat_at(self, sample: int, hypothesis: Hypothesis) -> None:
        """`feed` gives it again at that later sample, unless another takes its place."""
        self._repeat = sample, hypothesis

    def mark_muted(self, first: int, end: int) -> None:
        """As if those frames of the history had been fed while muted."""
        count = self.frame_count
        for frame in range(max(first, 0, count - self._length), min(end, count)):
            self._output.muted[frame % self._length] = 1

    def history_from(self, first: int) -> History:
        """The frames from `first`, or from the oldest that is kept, to the present."""
        first = max(first, 0, self.frame_count - self._length)
        start = first % self._length
        end = start + self.frame_count - first
        frames, columns = self._frames[start:end], self._columns[:, start:end]
        if (wrapped := end - self._length) > 0:
            frames = np.concatenate([frames, self._frames[:wrapped]])
            columns = np.concatenate([columns, self._columns[:, :wrapped]], axis=1)
        return History(first, frames, columns, self._delay_frames)

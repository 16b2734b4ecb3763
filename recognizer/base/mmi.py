"""Lattice-free maximum mutual information (Povey and others, 2016).

Frame labels ask the encoder to name each frame. This asks what the decoder needs: that the states
which were said, at about their labelled times, beat every other row of states. It is boosted
(Povey and others, 2008): the more of a row's phones are wrong, the wider the margin must be.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.sparse import csr_array, diags

from recognizer.arrays import Float32s, Float64s, Int32s
from recognizer.base.alignment import QUIET
from recognizer.binding import Struct, lend, lib
from recognizer.hmm.phones import SKIP_CHANCE, STEP_CHANCE

_TOLERANCE_STEPS = 2  # how far a state may stray from its labelled time
_SKIP = SKIP_CHANCE / STEP_CHANCE  # against a stay or a step
_LEAP = 1e-3  # over more states, which hurried speech can need
_LEAK = 1e-4  # to any state, where two pieces of a scene meet
_RAREST_ARC = 2e-4
_LEAST_SHARE = 1e-4  # of a step's probability, for a state to be followed
_ACOUSTIC_SCALE = 0.6  # frames are not independent, so their scores are too sure
_BOOST = 0.3  # for each step in a wrong phone
_LOWEST_LOG = -27.0  # under the best state of a step


def at_steps(classes: Int32s) -> Int32s:
    """Of the classes of hops, those at which the encoder takes a step."""
    return classes[..., 1::2]


class Chain(NamedTuple):
    """The states that were said, and the first and last step of each."""

    states: Int32s
    firsts: Int32s
    lasts: Int32s

    @staticmethod
    def of(states: Int32s) -> "Chain":
        """From the state of each hop. A step is two hops."""
        starts = np.flatnonzero(np.diff(states, prepend=states[0] - 1)).astype(np.int32)
        return Chain(states[starts], starts // 2, (np.r_[starts[1:], len(states)] - 1) // 2)

    def graph(self) -> Struct:
        """The numerator. Its faint leak bears labels that no path could follow."""
        count, moves = len(self.states), [1.0, 1.0, _SKIP, _LEAP, _LEAP][: len(self.states)]
        arcs = csr_array(diags(moves, list(range(len(moves))), shape=(count, count)))
        times = self.firsts - _TOLERANCE_STEPS, self.lasts + _TOLERANCE_STEPS
        return _graph(self.states, *times, arcs, np.full(count, 1e-30))


class Bigram:
    """Which state follows which. What it foretells, the encoder need not learn by heart."""

    def __init__(self, state_count: int) -> None:
        self._pairs = np.zeros((state_count, state_count))
        self._steps = np.ones(state_count)

    def add(self, chain: Chain) -> None:
        np.add.at(self._pairs, (chain.states[:-1], chain.states[1:]), 1)
        np.add.at(self._steps, chain.states, np.diff(chain.firsts, append=chain.lasts[-1] + 1))

    @property
    def priors(self) -> Float32s:
        return np.asarray(self._steps / self._steps.sum(), np.float32)

    def graph(self) -> Struct:
        """The denominator: every row of states."""
        states = np.arange(len(self._steps), dtype=np.int32)
        steps = self._pairs / np.maximum(self._pairs.sum(axis=1, keepdims=True), 1)
        chances = np.eye(len(states)) + steps + _SKIP * (steps * (states != QUIET)) @ steps
        arcs = csr_array(chances * (chances > _RAREST_ARC))
        always = np.zeros_like(states), np.full_like(states, np.iinfo(np.int32).max)
        return _graph(states, *always, arcs, _LEAK * self.priors.astype(float))


class Mmi:
    """Classes are scenes x hops, at the times at which the encoder names them."""

    def __init__(self, phone_of: NDArray[np.int64], batches: Iterable[Int32s]) -> None:
        """The denominator is learnt from the `batches`."""
        self._phone_of = phone_of
        bigram = Bigram(len(phone_of))
        for classes in batches:
            for row in self._known(classes):
                bigram.add(Chain.of(row))
        self.priors, self._denominator = bigram.priors, bigram.graph()

    def slopes(self, logits: Float32s, classes: Int32s) -> Float32s:
        """How the objective grows with each of the `logits`, which are scenes x steps x states,
        without the priors."""
        slopes = np.zeros_like(logits)
        for scene, labels, sums in zip(logits, classes, slopes, strict=True):
            known = self._known(labels)
            boosts = np.float32(_BOOST) * self._right_phones(known)
            scores = _ACOUSTIC_SCALE * scene - boosts.take(self._phone_of, axis=1)
            scores -= scores.max(axis=1, keepdims=True)
            # Where the words are not known, all paths are made to pause alike.
            unknown = at_steps(known != labels)
            scores[unknown], scores[unknown, QUIET] = _LOWEST_LOG, 0
            likelihoods = np.exp(np.maximum(scores, _LOWEST_LOG, out=scores), out=scores)
            numerator = Chain.of(known).graph()
            for graph, least, sign in ((numerator, 0, 1), (self._denominator, _LEAST_SHARE, -1)):
                if not lib.rec_add_posteriors(
                    graph.pointer, lend(likelihoods), *scene.shape, least, sign, lend(sums)
                ):
                    raise MemoryError
            sums[unknown] = 0
        return slopes

    def _known(self, classes: Int32s) -> Int32s:
        return np.maximum(classes, QUIET)

    def _right_phones(self, classes: Int32s) -> NDArray[np.bool_]:
        """Steps x phones: those that the numerator allows."""
        is_said = self._phone_of[classes, None] == np.arange(self._phone_of.max() + 1)
        is_near = maximum_filter1d(is_said, 4 * _TOLERANCE_STEPS + 3, axis=0)
        return np.asarray(at_steps(is_near.T).T)


def _graph(
    columns: Int32s, firsts: Int32s, lasts: Int32s, arcs: csr_array, leaks: Float64s
) -> Struct:
    return Struct(
        "rec_state_graph",
        state_count=len(columns),
        columns=columns.astype(np.int32),
        firsts=firsts.astype(np.int32),
        lasts=lasts.astype(np.int32),
        arc_first=arcs.indptr.astype(np.int32),
        arc_targets=arcs.indices.astype(np.int32),
        arc_chances=arcs.data,
        leaks=leaks,
    )

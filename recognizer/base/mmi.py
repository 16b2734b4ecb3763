"""Lattice-free maximum mutual information (Povey and others, 2016).

Frame labels ask the encoder to name each frame. This asks what the decoder needs: that the states
which were said, at about their labelled times, beat every other row of states.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags

from recognizer.arrays import Float32s, Float64s, Int32s
from recognizer.base.labelled import QUIET
from recognizer.binding import Struct, lend, lib

_TOLERANCE_STEPS = 2  # how far a state may stray from its labelled time
_SKIP = 0.5  # against a stay or a step, as in a typed word
_LEAP = 1e-3  # over more states, which hurried speech can need
_LEAK = 1e-4  # to any state, where two pieces of a scene meet
_RAREST_ARC = 2e-4
_LEAST_SHARE = 1e-4  # of a step's probability, for a state to be followed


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
        return _graph(states, *always, arcs, _LEAK * self._steps / self._steps.sum())


def mmi_slopes(likelihoods: Float32s, chains: Sequence[Chain], denominator: Struct) -> Float32s:
    """How the chains' log-probability grows with the log of each likelihood. Both are scenes x
    steps x states, and no likelihood is zero."""
    slopes = np.zeros_like(likelihoods)
    for chain, scene, sums in zip(chains, likelihoods, slopes, strict=True):
        for graph, least, sign in ((chain.graph(), 0.0, 1), (denominator, _LEAST_SHARE, -1)):
            if not lib.rec_add_posteriors(
                graph.pointer, lend(scene), *scene.shape, least, sign, lend(sums)
            ):
                raise MemoryError
    return slopes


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

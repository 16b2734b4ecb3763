"""Ties phone states in context with a decision tree (Young, Odell and Woodland, 1994)."""

import heapq
import itertools

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Float64s, Int32s
from recognizer.lexicon.phones import PHONES

SIDES = len(PHONES) + 1  # what may lie beside a phone: an English one, or the word's edge
_FEWEST_HOPS = 500  # in a tied state
_CLASSES = """
    AA AE AH AO AW AX AY EH ER EY IH IY OW OY UH UW, AE EH EY IH IY, AA AO OW UH UW, AH AX ER,
    IH IY UH UW, AA AE AO AW AY, AY EY IY OY Y, AW OW UW W, AO OW OY UH UW W, AE AW AY AA AH,
    AX IH, AH AX EH IH UH, IH IY Y, EH EY AE, ER R, L W, L R W Y, L R W Y ER, M N NG, M N,
    B D G K P T, B D G, K P T, B P M, B P M F V W, F V, DH TH, F V TH DH, D T, D T N,
    D T N S Z L, S Z, CH JH SH ZH, CH JH SH ZH Y, S Z SH ZH CH JH, G K, G K NG,
    F S SH TH HH CH, CH F HH K P S SH T TH, B D DH G JH V Z ZH, DH F S SH TH V Z ZH,
    B CH D DH F G JH K P S SH T TH V Z ZH"""
# Rows are questions, and columns the phones and then the word's edge.
_QUESTIONS = np.vstack(
    [
        [[phone in names.split() for phone in (*PHONES, "")] for names in _CLASSES.split(",")],
        np.eye(SIDES, dtype=bool),
    ]
)


class ContextSums:
    """How often each phone state was heard in each context, and the sum of its frames."""

    def __init__(self, phone_states: int, dimension: int) -> None:
        self.shape = (phone_states, SIDES, SIDES)
        self.counts = np.zeros(np.prod(self.shape))
        self.sums = np.zeros((len(self.counts), dimension))

    def add(self, contexts: Int32s, frames: Float32s) -> None:
        starts = np.flatnonzero(np.diff(contexts, prepend=-2))
        spoken = contexts[starts] >= 0
        runs = contexts[starts][spoken]
        np.add.at(self.counts, runs, np.diff(starts, append=len(contexts))[spoken])
        np.add.at(self.sums, runs, np.add.reduceat(frames, starts)[spoken])


def tie_states(heard: ContextSums, state_count: int) -> Int32s:
    """The tied state of every context, heard or not."""
    counts, sums = heard.counts.reshape(heard.shape), heard.sums.reshape(*heard.shape, -1)
    # A leaf is a phone state, and masks of the phones before and after it.
    leaves: list[tuple[float, int, int, NDArray[np.bool_], NDArray[np.bool_]]] = []
    order = itertools.count()

    def add(state: int, sides: NDArray[np.bool_]) -> None:
        gain, question = _best_split(counts[state], sums[state], sides)
        heapq.heappush(leaves, (-gain, next(order), state, sides, question))

    for state in range(len(counts)):
        add(state, np.ones((2, SIDES), bool))
    while len(leaves) < state_count and leaves[0][0] < 0:
        *_, state, sides, question = heapq.heappop(leaves)
        add(state, sides & question)
        add(state, sides & (~question | question.all(axis=1, keepdims=True)))
    table = np.zeros(heard.shape, np.int32)
    for number, (*_, state, sides, _) in enumerate(sorted(leaves, key=lambda leaf: leaf[2])):
        table[state][np.ix_(*sides)] = number
    return table


def _best_split(
    counts: Float64s, sums: Float64s, sides: NDArray[np.bool_]
) -> tuple[float, NDArray[np.bool_]]:
    """The fall in squared error, and masks of which one asks about a side and one is all true."""
    inside = np.outer(*sides)
    counts, sums = counts * inside, sums * inside[..., None]
    count, total = counts.sum(), sums.sum(axis=(0, 1))
    best, question = 0.0, np.ones_like(sides)
    for side in range(2):
        yes_counts, yes = _QUESTIONS @ counts.sum(axis=1 - side), _QUESTIONS @ sums.sum(1 - side)
        gains = np.square(yes).sum(axis=1) / np.maximum(yes_counts, 1)
        gains += np.square(total - yes).sum(axis=1) / np.maximum(count - yes_counts, 1)
        gains -= total @ total / max(count, 1)
        gains *= np.minimum(yes_counts, count - yes_counts) >= _FEWEST_HOPS
        if gains.max() > best:
            best, question = float(gains.max()), np.ones_like(sides)
            question[side] = _QUESTIONS[gains.argmax()]
    return best, question

"""The sounds of a language, from which a typed word's HMM is put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from recognizer.checks import require, require_array
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.tied import PAUSE, Link, TiedHmm

STATES_PER_PHONE = 3
# Staying costs the same as moving on, so a slow speaker loses nothing. A quick one may skip any
# state inside a word.
STEP_CHANCE, SKIP_CHANCE = 0.5, 0.25

Pronunciation = Sequence[str]


@dataclass(frozen=True, eq=False)
class PhoneModel:
    """Which of the filler's tied states each state of a phone is, between any two neighbours.

    Only the first phones, those of English, are told apart as neighbours; any other counts as the
    nearest of them. A phone that has no states takes those of the nearest that has.
    """

    names: tuple[str, ...]
    tying: NDArray[np.int16]  # state of a phone x phone before x phone after; last is a word's edge
    typical_phone_s: float

    def __post_init__(self) -> None:
        sides = min(self.tying.shape[-1], len(self.names) + 1)
        shape = (STATES_PER_PHONE * len(self.names), sides, sides)
        require_array(self.tying, "the phones' table", shape, np.int16)
        require(0.01 < self.typical_phone_s < 1, "a phone's length is impossible")

    def require_states_in(self, filler: Filler) -> None:
        count = 0 if filler.tied_means is None else len(filler.tied_means)
        require(0 <= self.tying.min() <= self.tying.max() < count, "a phone's state is not there")
        quiet = filler.quiet.densities
        require(isinstance(quiet, Mixtures) and not quiet.is_full, "a pause has no Gaussian")

    def contexts(self, phones: Pronunciation) -> list[tuple[int, int, int]]:
        """For each state of each phone, its place in `tying`."""
        edge = self.tying.shape[-1] - 1
        sides = [edge, *(_number(phone, self.names[:edge]) for phone in phones), edge]
        return [
            (STATES_PER_PHONE * _number(phone, self.names) + state, left, right)
            for left, phone, right in zip(sides, phones, sides[2:], strict=False)
            for state in range(STATES_PER_PHONE)
        ]

    def tied_states(self, phones: Pronunciation) -> list[int]:
        return [self.tying.item(context) for context in self.contexts(phones)]

    def tied_states_of_many(
        self, names: Sequence[str], phones: NDArray[np.int8], phone_counts: NDArray[np.int8]
    ) -> NDArray[np.int16]:
        """The states of many words in a row, whose phones are places in `names`."""
        edge, ends = self.tying.shape[-1] - 1, np.cumsum(phone_counts)
        own = np.array([_number(name, self.names) for name in names], np.int16)[phones]
        sides = np.array([_number(name, self.names[:edge]) for name in names], np.int16)[phones]
        lefts, rights = np.roll(sides, 1), np.roll(sides, -1)
        lefts[ends - phone_counts] = rights[ends - 1] = edge
        rows = [
            self.tying[STATES_PER_PHONE * own + k, lefts, rights] for k in range(STATES_PER_PHONE)
        ]
        return np.stack(rows, axis=1).ravel()

    def compose(
        self, words: Sequence[Sequence[Pronunciation]], filler: Filler
    ) -> tuple[TiedHmm, tuple[int, ...]]:
        """The HMM of words in a row, each in any of its pronunciations, and the states in which it
        may pause between them."""
        states: list[int] = []
        links: list[Link] = []
        starts: list[int] = []
        ends: list[int] = []
        for variants in words:
            if ends:
                links += [(len(states), end, STEP_CHANCE) for end in ends]
                ends.append(len(states))
                states.append(PAUSE)
            before, ends = ends, []
            for phones in variants:
                first = len(states)
                states += self.tied_states(phones)
                last = len(states) - 1
                starts += [] if before else [first]
                links += [(first, end, STEP_CHANCE) for end in before]
                links += [(state + 1, state, STEP_CHANCE) for state in range(first, last)]
                links += [(state + 2, state, SKIP_CHANCE) for state in range(first, last - 1)]
                ends.append(last)
        links += [(state, state, STEP_CHANCE) for state in range(len(states))]
        startprob, exitprob = np.zeros((2, len(states)), np.float32)
        startprob[starts], exitprob[ends] = 1, STEP_CHANCE
        pauses = tuple(place for place, state in enumerate(states) if state == PAUSE)
        return TiedHmm(states, links, startprob, exitprob, filler), pauses


@cache
def _number(phone: str, names: tuple[str, ...]) -> int:
    if phone not in names:
        from recognizer.lexicon.distance import nearest_phone  # English needs no lexicon here

        phone = nearest_phone(phone, names)
    return names.index(phone)

"""Made-up words, pieced together from the takes of a few real ones.

An encoder learns a few words by heart, and then hears every other word as one of them. The joins
lie inside a phone that both takes have, so that nothing gives away where a known word was left.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recognizer.base.labelled import Clip
from recognizer.training.augment import Random

_JOIN_CHANCE = 0.6  # at each phone
_MOST_JOINS = 4


class Splice(NamedTuple):
    clip: Clip
    first: int  # hops
    end: int


class _Phone(NamedTuple):
    number: int
    middle: int  # its hop
    clip: Clip
    following: "_Phone | None"


class Splicer:
    def __init__(
        self,
        clips: Iterable[Clip],
        phone_of_class: NDArray[np.int64],
        banned: Iterable[Sequence[int]],
    ) -> None:
        """No made-up word has the phones of a `banned` one."""
        self._phone_of_class, self._banned = phone_of_class, {*map(tuple, banned)}
        self._said: dict[tuple[str, int], list[_Phone]] = {}
        for clip in clips:
            phone = self._first_phone(clip)
            while phone:
                self._said.setdefault((clip.speaker, phone.number), []).append(phone)
                phone = phone.following

    def splices(self, clip: Clip, random: Random) -> list[Splice]:
        """A word that begins as the `clip` does, and goes on in other takes by the same person."""
        splices: list[Splice] = []
        numbers: list[int] = []
        phone, take, first = self._first_phone(clip), clip, 0
        while phone:
            numbers.append(phone.number)
            if len(splices) < _MOST_JOINS and random.random() < _JOIN_CHANCE:
                splices.append(Splice(take, first, phone.middle))
                same = self._said[clip.speaker, phone.number]
                phone = same[random.integers(len(same))]
                take, first = phone.clip, phone.middle
            phone = phone.following
        if tuple(numbers) in self._banned:
            return [Splice(clip, 0, len(clip.classes))]
        return [*splices, Splice(take, first, len(take.classes))]

    def _first_phone(self, clip: Clip) -> _Phone | None:
        numbers, phone = self._phone_of_class[clip.classes], None
        bounds = [*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), len(numbers)]
        for end, first in pairwise(reversed(bounds)):
            if clip.classes[first]:
                phone = _Phone(int(numbers[first]), (first + end) // 2, clip, phone)
        return phone

"""The feature frames of many takes, packed so that C can walk them in one call."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Int32s


@dataclass(frozen=True, eq=False)
class Takes:
    frames: Float32s  # rows padded with zeros to a multiple of 8
    # Each frame's log-likelihood if it lies outside the word. None: the word spans the take.
    filler_scores: Float32s | None
    firsts: Int32s
    ends: Int32s

    @classmethod
    def pack(cls, takes: Sequence[Float32s], filler_scores: Float32s | None = None) -> "Takes":
        bounds = np.cumsum([0, *map(len, takes)], dtype=np.int32)
        frames = np.ascontiguousarray(np.concatenate(takes), np.float32)
        return cls(frames, filler_scores, bounds[:-1], bounds[1:])

    @classmethod
    def single(cls, frames: Float32s, filler_scores: Float32s | None) -> "Takes":
        return cls(frames, filler_scores, np.zeros(1, np.int32), np.array([len(frames)], np.int32))

    def __len__(self) -> int:
        return len(self.firsts)

    def select(self, chosen: NDArray[Any] | Sequence[int] | slice) -> "Takes":
        """Some of the takes, by index or mask. No frame is copied."""
        return replace(self, firsts=self.firsts[chosen].copy(), ends=self.ends[chosen].copy())

    def frames_of(self, take: int) -> Float32s:
        return self.frames[self.firsts[take] : self.ends[take]]

    def filler_scores_of(self, take: int) -> Float32s | None:
        return (
            None
            if self.filler_scores is None
            else self.filler_scores[self.firsts[take] : self.ends[take]]
        )

"""The word models, with what they answer for takes that they have not heard."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.training.methods.cross_validation import CrossFit, Folded
from recognizer.training.methods.margins import distances, near_miss_scale


@dataclass(frozen=True, eq=False)
class StageOne:
    fits: list[CrossFit]
    data: Folded
    contenders: Int32s  # for each take, its word and then the nearest rivals
    scores: Float64s  # theirs, as if the take were new

    @cached_property
    def answers(self) -> Int32s:
        return np.asarray(self.contenders[np.arange(len(self.data)), self.scores.argmax(axis=1)])

    @cached_property
    def distances(self) -> Float64s:
        return distances(self.scores)

    @cached_property
    def scale(self) -> float:
        return near_miss_scale(self.distances)

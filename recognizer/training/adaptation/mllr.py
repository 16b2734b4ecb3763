"""One linear transform of all means (MLLR), which carries what is learned over to other words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float64s

_SHIFT_PULL = 20.0  # frames' worth of belief that nothing moves
_STATE_NOISE_FRAMES = 10.0  # more frames of one state say little more about the other states


class Transform(NamedTuple):
    matrix: Float64s
    shift: Float64s

    def apply(self, means: Float64s) -> Float64s:
        return means + means @ self.matrix + self.shift


class Observed(NamedTuple):
    """Each density of a model, and the frames that fell to it."""

    means: Float64s
    variances: Float64s
    frames: Float64s
    sums: Float64s


def fit_transform(observations: Sequence[Observed]) -> Transform:
    """A ridge regression, so that few takes give a transform near to none."""
    means, variances, frames, sums = map(np.concatenate, zip(*observations, strict=True))
    centre, spread = means.mean(axis=0), np.sqrt(variances.mean(axis=0))
    inputs = (means - centre) / spread
    pull = max(float(np.square(inputs).sum(axis=1).mean()), 1.0)
    design = np.column_stack([inputs, np.ones(len(inputs))])
    discounts = (1 / (1 + frames / _STATE_NOISE_FRAMES))[:, None]
    normal = design.T @ (design * discounts * frames[:, None])
    normal += np.diag([pull] * len(centre) + [_SHIFT_PULL])
    solution = np.linalg.solve(normal, design.T @ (discounts * (sums - frames[:, None] * means)))
    matrix = solution[:-1] / spread[:, None]
    return Transform(matrix, solution[-1] - centre @ matrix)

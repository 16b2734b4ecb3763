"""The offset that centres the boundary between the two words of a pair."""

import numpy as np

from recognizer.arrays import Float64s
from recognizer.training.methods.margins import soft_errors

_STEPS = np.linspace(-4, 4, 81)  # in units of the near-miss scale
_PULL = 1.0  # errors that an offset of one unit must save; less would chase single takes


def fit_offset(distances: Float64s, is_first: np.ndarray, scale: float) -> tuple[float, float]:
    """The best offset for distances that favour the first word, and its cost in errors."""
    signs = np.where(is_first, 1.0, -1.0)
    moved = signs * (distances + scale * _STEPS[:, None])
    costs = soft_errors(moved, scale).sum(axis=1) + _PULL * _STEPS**2
    return float(scale * _STEPS[costs.argmin()]), float(costs.min())

"""A linear support vector machine."""

import numpy as np

from recognizer.arrays import Float64s

_MOST_STEPS = 50
_SHORTEST_STRIDE = 1e-3


def widest_margin(points: Float64s, signs: Float64s, costs: Float64s) -> tuple[Float64s, float]:
    """The weights and offset with the least `|weights|^2 + sum(costs * shortfalls^2)`, where a
    point falls short if `sign * (point @ weights + offset)` is under 1. By Newton's method."""
    rows = np.column_stack([points, np.ones(len(points))]) * signs[:, None]
    pulls = np.r_[np.ones(points.shape[1]), 1e-9]

    def loss(plane: Float64s) -> float:
        return float(pulls @ plane**2 + costs @ np.maximum(0, 1 - rows @ plane) ** 2)

    plane = np.zeros(rows.shape[1])
    for _ in range(_MOST_STEPS):
        is_short = rows @ plane < 1
        weighted = rows[is_short].T * costs[is_short]
        goal = np.linalg.solve(weighted @ rows[is_short] + np.diag(pulls), weighted.sum(axis=1))
        if np.array_equal(rows @ goal < 1, is_short):
            plane = goal
            break
        stride, before = 1.0, loss(plane)
        while stride > _SHORTEST_STRIDE and loss(plane + stride * (goal - plane)) > before:
            stride /= 2
        plane += stride * (goal - plane)
    return plane[:-1], float(plane[-1])

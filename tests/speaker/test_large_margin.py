import numpy as np
import pytest
from scipy.optimize import minimize

from recognizer.speaker.enrollment import widest_margin


def test_the_plane_lies_midway_between_the_nearest_points():
    points = np.array([[3.0, 0], [9, 4], [1, 0], [-5, 2]])
    weights, offset = widest_margin(points, np.array([1.0, 1, -1, -1]), np.full(4, 1e6))
    assert np.allclose([*weights, offset], [1, 0, -2], atol=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_general_optimiser_finds_nothing_better(seed):
    random = np.random.default_rng(seed)
    signs = np.repeat([1.0, -1.0], [5, 80])
    points = random.normal(0, 1, (85, 6)) + random.uniform(0, 2) * signs[:, None]
    costs = random.uniform(0.1, 1, 85) * 10 ** random.uniform(-2, 2)

    def loss(plane):
        shortfalls = np.maximum(0, 1 - signs * (points @ plane[:-1] + plane[-1]))
        return plane[:-1] @ plane[:-1] + costs @ shortfalls**2

    weights, offset = widest_margin(points, signs, costs)
    assert loss(np.r_[weights, offset]) == pytest.approx(minimize(loss, np.zeros(7)).fun, 1e-4)

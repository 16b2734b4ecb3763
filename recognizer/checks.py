"""Checks on a model's numbers, made before C sees them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

LARGEST_VALUE = 1e8  # far above any real parameter, and its square still fits a float


def require(condition: object, rule: str) -> None:
    if not condition:
        raise ValueError(rule)


def require_array(
    array: NDArray[Any], name: str, shape: tuple[int, ...], dtype: type = np.float32
) -> None:
    require(array.dtype == dtype and array.shape == shape, f"{name} has the wrong shape or type")
    if dtype is np.float32:
        require((np.abs(array) < LARGEST_VALUE).all(), f"{name} holds an impossible number")


def require_probabilities(array: NDArray[Any], name: str, shape: tuple[int, ...]) -> None:
    require_array(array, name, shape)
    require(((array >= 0) & (array <= 1.0001)).all(), f"{name} holds an impossible probability")

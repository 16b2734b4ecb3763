"""Emission densities, and their layout for C."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recognizer.arrays import Float32s
from recognizer.binding import aligned_zeros, diagonal_layout, lib, padded
from recognizer.checks import require, require_array, require_probabilities

MAX_COMPONENTS = 1280
MAX_DENSITIES = 768
SMALLEST_VARIANCE = 1e-8
_SMALLEST_PROBABILITY = 1e-30


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Gaussian mixtures, all of one size."""

    weights: Float32s  # densities x components
    means: Float32s  # and x dimension
    covariances: Float32s  # like the means when diagonal; x dimension again when full

    def __post_init__(self) -> None:
        count, components, dimension = self.means.shape
        require(0 < count <= MAX_DENSITIES and 0 < components <= MAX_COMPONENTS, "too many means")
        require(0 < dimension <= 256, "too many features")
        require_probabilities(self.weights, "a mixture", (count, components))
        require_array(self.means, "a mean", self.means.shape)
        shape = (*self.means.shape, dimension) if self.is_full else self.means.shape
        require_array(self.covariances, "a covariance", shape)
        require((self.variances >= SMALLEST_VARIANCE).all(), "a variance has collapsed")

    def __len__(self) -> int:
        return len(self.means)

    @property
    def dimension(self) -> int:
        return int(self.means.shape[2])

    @property
    def is_full(self) -> bool:
        return self.covariances.ndim == 4

    @property
    def variances(self) -> Float32s:
        return np.diagonal(self.covariances, 0, 2, 3) if self.is_full else self.covariances

    def native_fields(self) -> dict[str, Any]:
        dimension = self.dimension
        # Folding the 1/2 into the whitening leaves C with a plain sum of squares.
        doubled = 2 * self.covariances.astype(np.float64)
        if self.is_full:
            whitening = np.linalg.inv(np.linalg.cholesky(doubled))
            scales = np.diagonal(whitening, 0, 2, 3)
            gaussians = aligned_zeros((*self.weights.shape, dimension + 1, padded(dimension)))
            gaussians[:, :, :-1, :dimension] = whitening
            gaussians[:, :, -1, :dimension] = (whitening @ self.means[..., None])[..., 0]
        else:
            scales = doubled**-0.5
            gaussians = diagonal_layout(scales, self.means)
        log_weights = np.log(np.maximum(self.weights, _SMALLEST_PROBABILITY))
        log_weights += np.log(scales).sum(axis=2) - dimension / 2 * np.log(np.pi)
        return {
            "kind": lib.REC_FULL if self.is_full else lib.REC_DIAGONAL,
            "gaussians": gaussians,
            "log_weights": log_weights,
        }


@dataclass(frozen=True, eq=False)
class Histograms:
    """Discrete emissions. A frame holds one number, the index of its codeword."""

    weights: Float32s  # densities x codewords

    def __post_init__(self) -> None:
        count, codewords = self.weights.shape
        require(0 < count <= MAX_DENSITIES and 0 < codewords <= MAX_COMPONENTS, "too many counts")
        require_probabilities(self.weights, "a histogram", (count, codewords))

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def dimension(self) -> int:
        return 1

    def native_fields(self) -> dict[str, Any]:
        log_weights = np.log(np.maximum(self.weights, _SMALLEST_PROBABILITY))
        return {"kind": lib.REC_DISCRETE, "log_weights": log_weights}


Densities = Mixtures | Histograms

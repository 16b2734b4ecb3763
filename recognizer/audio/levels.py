"""How loud audio is. Full scale is an amplitude of 1."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s

FRAME_SAMPLES = SAMPLE_RATE_HZ // 100
SILENCE_DB = -120.0


def power(samples: Float32s) -> float:
    """Mean square about the mean, since a DC offset is not sound."""
    return float(samples.var()) if len(samples) else 0.0


def rms(samples: Float32s) -> float:
    """Never quite zero, so that it can be divided by."""
    return float(np.sqrt(np.mean(np.square(samples)) + 1e-14)) if len(samples) else 1e-7


def to_db(powers: ArrayLike, floor_db: float = SILENCE_DB) -> NDArray[Any]:
    return np.asarray(10 * np.log10(np.maximum(powers, 10 ** (floor_db / 10))))


def gain(level_db: float) -> float:
    """The factor on amplitudes."""
    return float(10 ** (level_db / 20))


def frame_levels_dbfs(
    samples: Float32s, frame_samples: int = FRAME_SAMPLES, floor_db: float = SILENCE_DB
) -> NDArray[Any]:
    """The level of each whole frame."""
    frames = samples[: len(samples) // frame_samples * frame_samples].reshape(-1, frame_samples)
    return to_db(frames.var(axis=1).astype(np.float64), floor_db)


def clipped_share(samples: Float32s) -> float:
    return float(np.mean(np.abs(samples) >= 0.99)) if len(samples) else 0.0

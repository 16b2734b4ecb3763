"""The recent part of a stream, addressed by position."""

import math

import numpy as np

from recognizer.arrays import Float32s

REACH_SAMPLES = 16  # how far interpolation looks to each side
_TAPS = np.arange(1 - REACH_SAMPLES, REACH_SAMPLES + 1)


class Tape:
    """Positions count samples from the start of the stream. What is not held reads as zeros."""

    def __init__(self) -> None:
        self.start = 0
        self._samples = np.zeros(0, np.float32)

    @property
    def end(self) -> int:
        return self.start + len(self._samples)

    def append(self, samples: Float32s) -> None:
        self._samples = np.concatenate([self._samples, samples], dtype=np.float32)

    def forget_before(self, position: int) -> None:
        count = min(max(position - self.start, 0), len(self._samples))
        self._samples = self._samples[count:]
        self.start += count

    def cut(self, first: int, count: int) -> Float32s:
        piece = np.zeros(count, np.float32)
        low, high = max(first, self.start), min(first + count, self.end)
        if low < high:
            piece[low - first : high - first] = self._samples[low - self.start : high - self.start]
        return piece

    def interpolate(self, first: float, count: int) -> Float32s:
        """Like `cut`, from a position between two samples."""
        whole = math.floor(first)
        if whole == first:
            return self.cut(whole, count)
        distances = _TAPS - (first - whole)
        weights = np.sinc(distances) * np.cos(np.pi / 2 * distances / REACH_SAMPLES) ** 2
        around = self.cut(whole + 1 - REACH_SAMPLES, count + len(_TAPS) - 1)
        return np.correlate(around, weights.astype(np.float32))

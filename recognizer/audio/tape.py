"""The recent part of a stream, addressed by position."""

import math

import numpy as np

from recognizer.arrays import Float32s

REACH_SAMPLES = 16  # how far interpolation looks to each side
_TAPS = np.arange(1 - REACH_SAMPLES, REACH_SAMPLES + 1)


class Tape:
    """Holds the newest block, however long, and the `kept_samples` that led up to it.

    Positions count samples from the start of the stream; those from `start` to `end` are held.
    """

    def __init__(self, kept_samples: int) -> None:
        self.start = 0
        self._kept_samples = kept_samples
        self._buffer = np.zeros(0, np.float32)
        self._first = self._count = 0  # of what the buffer holds

    @property
    def end(self) -> int:
        return self.start + self._count

    def append(self, samples: Float32s) -> None:
        kept = min(self._count, self._kept_samples)
        self.start += self._count - kept
        self._first += self._count - kept
        self._count = kept + len(samples)
        if self._first + self._count > len(self._buffer):
            old = self._buffer[self._first : self._first + kept]
            size = (self._kept_samples + len(samples)) * 5 // 4  # the slack makes moves rare
            if not size <= len(self._buffer) <= 2 * size:
                self._buffer = np.empty(size, np.float32)
            self._buffer[:kept], self._first = old, 0
        self._buffer[self._first + kept : self._first + self._count] = samples

    def skip(self, sample_count: int) -> None:
        """Moves past lost audio, and forgets what came before it."""
        self.start, self._count = self.end + sample_count, 0

    def between(self, first: int, end: int) -> Float32s:
        """A copy of as much as is held."""
        held = self._buffer[self._first : self._first + self._count]
        return held[max(first - self.start, 0) : max(end - self.start, 0)].copy()

    def cut(self, first: int, count: int) -> Float32s:
        """Exactly `count` samples, with zeros for those that are not held."""
        held = self.between(first, first + count)
        if len(held) == count:
            return held
        piece = np.zeros(count, np.float32)
        piece[max(self.start - first, 0) :][: len(held)] = held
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

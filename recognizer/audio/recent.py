"""The last seconds of a stream, for looking back at a command."""

import numpy as np

from recognizer.arrays import Float32s


class RecentAudio:
    def __init__(self, sample_count: int) -> None:
        self._ring = np.zeros(sample_count, np.float32)
        self._end = 0

    def append(self, samples: Float32s) -> None:
        """Takes at most as many samples as it holds."""
        start = self._end % len(self._ring)
        head = samples[: len(self._ring) - start]
        self._ring[start : start + len(head)] = head
        self._ring[: len(samples) - len(head)] = samples[len(head) :]
        self._end += len(samples)

    def between(self, first: int, end: int) -> Float32s:
        first = max(first, 0, self._end - len(self._ring))
        return self._ring[np.arange(first, min(end, self._end)) % len(self._ring)]

"""The last few seconds of audio, held in memory only."""

from collections import deque

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s

_KEPT_SAMPLES = 5 * SAMPLE_RATE_HZ


class History:
    """Unbroken audio from sample `start` to sample `end` of the stream."""

    def __init__(self) -> None:
        self.start = 0
        self.end = 0
        self.blocks: deque[tuple[Float32s, bool]] = deque()  # and whether it was heard muted

    def add(self, samples: Float32s, muted: bool) -> None:
        # Trimmed first, so that however long this block is, what led up to it is still here.
        while self.blocks and self.end - self.start - len(self.blocks[0][0]) >= _KEPT_SAMPLES:
            self.start += len(self.blocks.popleft()[0])
        self.blocks.append((samples, muted))
        self.end += len(samples)

    def skip(self, sample_count: int) -> None:
        self.blocks.clear()
        self.start = self.end = self.end + sample_count

    def cut(self, start_s: float, end_s: float, margin_s: float) -> Float32s | None:
        """The audio between two times, with what there is of a margin; None if it is gone."""
        first, last = (round(time_s * SAMPLE_RATE_HZ) - self.start for time_s in (start_s, end_s))
        if first < 0 or not self.blocks:
            return None
        margin = round(margin_s * SAMPLE_RATE_HZ)
        audio = np.concatenate([samples for samples, _ in self.blocks])
        return audio[max(0, first - margin) : last + margin]

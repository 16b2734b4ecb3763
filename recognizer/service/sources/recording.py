"""Audio that already exists: read as fast as possible, or at the pace of speech."""

import itertools
import time
from collections.abc import Iterator

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.microphone import Capture
from recognizer.audio.stream import BLOCK_S
from recognizer.service.health import Problem
from recognizer.service.sources.source import NO_AUDIO, Source

_PACED_BLOCK_SAMPLES = round(BLOCK_S * SAMPLE_RATE_HZ)
_ENDED = Problem("no input", "the recording has ended; the page stays open until Ctrl-C")


class RecordingSource(Source):
    is_live = False

    def __init__(self, name: str, blocks: Iterator[Float32s], *, realtime: bool) -> None:
        self.name = name
        self.is_paced = realtime
        self._blocks = blocks
        # Read now, so that a bad file fails before any output opens.
        self._held = next(blocks, None)
        self._due_at_s: float | None = None
        self._outlasts = False

    def outlast_the_recording(self) -> None:
        """If it is paced, go on deaf at its end, after a pause for the last word."""
        if self.is_paced:
            self._blocks = itertools.chain(self._blocks, [np.zeros(2 * SAMPLE_RATE_HZ, np.float32)])
            self._outlasts = True

    def read(self, timeout_s: float) -> Capture | None:
        if self._held is not None and not len(self._held):
            self._held = next(self._blocks, None)
        if self._held is None:
            if not self._outlasts:
                return None
            self.problem = _ENDED
            time.sleep(timeout_s)
            return Capture(NO_AUDIO)
        count = len(self._held)
        if self.is_paced:
            now_s = time.monotonic()
            due_at_s = self._due_at_s or now_s
            overdue_count = round((now_s - due_at_s) * SAMPLE_RATE_HZ)
            count = min(count, max(_PACED_BLOCK_SAMPLES, overdue_count))
            self._due_at_s = due_at_s + count / SAMPLE_RATE_HZ
            time.sleep(max(0.0, self._due_at_s - now_s))
        samples, self._held = self._held[:count], self._held[count:]
        return Capture(samples)

    def age_s(self, before_newest_s: float) -> float:
        return time.monotonic() - self._due_at_s + before_newest_s if self._due_at_s else 0.0

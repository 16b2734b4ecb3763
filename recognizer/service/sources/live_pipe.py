"""A pipe from a program that is recording now, such as arecord."""

import time

from recognizer.arrays import Float32s
from recognizer.audio.microphone import Capture
from recognizer.audio.pipe import Pipe
from recognizer.audio.stream import DEAD_AFTER_S, RING_S
from recognizer.service.health import Problem
from recognizer.service.sources.source import NO_AUDIO, Source

_STALLED = Problem("no input", "the pipe has stopped delivering; check the program that feeds it")
_BACKLOG_FLUSH_S = 0.2


class LivePipeSource(Source):
    def __init__(self, pipe: Pipe, already_read: Float32s) -> None:
        self.name = pipe.name
        self._pipe = pipe
        self._already_read = already_read
        self._read_at_s = self._audio_at_s = self._oldest_at_s = time.monotonic()
        self._discard_until_s = 0.0
        self._lost_count = 0
        self.problem = None if len(already_read) else _STALLED

    def read(self, timeout_s: float) -> Capture | None:
        if len(self._already_read):
            samples, self._already_read = self._already_read, NO_AUDIO
            return Capture(samples)
        arrived = self._pipe.read(timeout_s)
        if arrived is None:
            return None
        now_s = time.monotonic()
        previous_read_at_s, self._read_at_s = self._read_at_s, now_s
        if now_s - previous_read_at_s > RING_S:  # we were held up, and what waits is old
            self._discard_until_s = now_s + _BACKLOG_FLUSH_S
        if not len(arrived):
            if now_s - self._audio_at_s > DEAD_AFTER_S:
                self.problem = _STALLED
            return Capture(NO_AUDIO)
        if now_s - self._audio_at_s > DEAD_AFTER_S:
            self._lost_count += 1  # the feeder stalled: mark a hole, of a length nobody knows
        self.problem = None
        self._audio_at_s = now_s
        if now_s < self._discard_until_s:
            self._lost_count += len(arrived)
            return Capture(NO_AUDIO)
        self._oldest_at_s = previous_read_at_s
        lost_count, self._lost_count = self._lost_count, 0
        return Capture(arrived, lost_count)

    def age_s(self, before_newest_s: float) -> float:
        # The pipe was empty after the previous read, so nothing in it is older than that.
        return time.monotonic() - max(self._audio_at_s - before_newest_s, self._oldest_at_s)

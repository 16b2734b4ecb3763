"""Works out whether the robot is being heard."""

import time
from typing import NamedTuple

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.microphone import Capture

ZEROS_FOR_S = 5.0
_LOSS_SHOWN_FOR_S = 1.0


class Problem(NamedTuple):
    reason: str  # short and constant: it goes to the robot
    advice: str  # for the log


STARTING = Problem("starting", "waiting for the first audio")
_AUDIO_LOST = Problem("audio lost", "recognition fell behind the microphone; free some CPU")
_ZEROS = Problem(
    "digital silence",
    "the input is exact zeros, but is still decoded; check the mute switch and the capture level",
)


class Health:
    """Watches the audio that does arrive, for holes and for long runs of zeros."""

    def __init__(self) -> None:
        self._zero_count = 0
        self._loss_shown_until_s = 0.0

    def observe(self, capture: Capture) -> None:
        samples, lost_count = capture
        if lost_count and len(samples):  # without samples, the source knows the cause
            self._loss_shown_until_s = time.monotonic() + _LOSS_SHOWN_FOR_S
        self._zero_count = 0 if samples.any() else self._zero_count + len(samples)

    @property
    def problem(self) -> Problem | None:
        if time.monotonic() < self._loss_shown_until_s:
            return _AUDIO_LOST
        return _ZEROS if self._zero_count >= ZEROS_FOR_S * SAMPLE_RATE_HZ else None

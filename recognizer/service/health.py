"""Works out whether the robot is being heard."""

import time
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.microphone import Capture

ZEROS_FOR_S = 5.0
_LOSS_SHOWN_FOR_S = 1.0
_FLAT = 5e-7  # four steps of a 24-bit converter
_RIPPLE = 1e-5  # what resampling makes of a constant


class Problem(NamedTuple):
    reason: str  # short and constant: it goes to the robot
    advice: str  # for the log


STARTING = Problem("starting", "waiting for the first audio")
_AUDIO_LOST = Problem("audio lost", "recognition fell behind the microphone; free some CPU")
_ZEROS = Problem(
    "digital silence",
    "the input is exact zeros, but is still decoded; check the mute switch and the capture level",
)
_STUCK = Problem(
    "digital silence",
    "the input is stuck at one value, but is still decoded; check the microphone's wiring",
)


def is_flat(samples: Float32s) -> bool:
    """Whether there is less in these samples, at least one, than any microphone's own noise."""
    first = samples.item(0)
    ripple = _FLAT + _RIPPLE * abs(first)
    return abs(samples.item(-1) - first) <= ripple and float(np.ptp(samples)) <= ripple


class Health:
    """Watches the audio that does arrive, for holes and for long runs of one value."""

    def __init__(self) -> None:
        self._flat_count = 0
        self._flat_problem = _ZEROS
        self._loss_shown_until_s = 0.0

    def observe(self, capture: Capture) -> None:
        samples, lost_count = capture
        if not len(samples):  # the source knows the cause of any loss
            return
        if lost_count:
            self._loss_shown_until_s = time.monotonic() + _LOSS_SHOWN_FOR_S
        if is_flat(samples):
            self._flat_count += len(samples)
            self._flat_problem = _STUCK if abs(samples.item(0)) > _FLAT else _ZEROS
        else:
            self._flat_count = 0

    @property
    def problem(self) -> Problem | None:
        if time.monotonic() < self._loss_shown_until_s:
            return _AUDIO_LOST
        return self._flat_problem if self._flat_count >= ZEROS_FOR_S * SAMPLE_RATE_HZ else None

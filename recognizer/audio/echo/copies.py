"""Notices a reference that is the microphone itself. Cancelling that would erase the user.

A sound server causes this when it moves a stream from a lost monitor to the default source.
"""

import numpy as np

from recognizer.audio.echo.delay import SHORTEST_DELAY_SAMPLES, WINDOW_SAMPLES, Window, clear_peak
from recognizer.audio.tape import Tape

_ENOUGH_WINDOWS = 8
_SILENT_WINDOW_COUNTS_AS = 4
_FRAME_SAMPLES = 256
_SHARED_POWER = 0.8


class CopyCheck:
    """A true echo differs from its reference in the pauses at least, by the microphone's noise."""

    def __init__(self) -> None:
        self._window_count = 0
        self._lag: float | None = None

    @property
    def is_copy(self) -> bool:
        return self._window_count >= _ENOUGH_WINDOWS

    def update(self, microphone: Tape, reference: Tape, window: Window, *, is_silent: bool) -> None:
        first = window.end - WINDOW_SAMPLES + SHORTEST_DELAY_SAMPLES - _FRAME_SAMPLES
        heard = microphone.cut(first, WINDOW_SAMPLES).reshape(-1, _FRAME_SAMPLES)
        heard -= heard.mean(axis=1, keepdims=True)
        if not heard.any():
            return
        for lag in (self._lag, clear_peak(window.correlation)):
            if lag is None:
                continue
            played = reference.interpolate(first - lag, WINDOW_SAMPLES).reshape(heard.shape)
            played -= played.mean(axis=1, keepdims=True)
            heard_power, played_power = np.sum(heard**2, axis=1), np.sum(played**2, axis=1)
            is_shared = (
                np.sum(heard * played, axis=1) ** 2 > _SHARED_POWER * heard_power * played_power
            )
            if np.all(is_shared | (heard_power == 0)):
                self._window_count += _SILENT_WINDOW_COUNTS_AS if is_silent else 1
                self._lag = lag
                return
        self._window_count, self._lag = 0, None

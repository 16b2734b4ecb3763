"""Lines the reference up with the microphone, and runs the filter frame by frame."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.echo.delay import LONGEST_DELAY_SAMPLES, WINDOW_SAMPLES, DelayTracker
from recognizer.audio.echo.speex import AdaptiveFilter
from recognizer.audio.echo.tape import REACH_SAMPLES, Tape

_FRAME_SAMPLES = 256
_TAIL_SAMPLES = 8192
_MEASURE_EVERY_SAMPLES = WINDOW_SAMPLES // 2
_REHEARSED_SAMPLES = 96 * _FRAME_SAMPLES
_LONGEST_WAIT_SAMPLES = round(0.3 * SAMPLE_RATE_HZ)
_LARGEST_LEAD_SAMPLES = round(0.1 * SAMPLE_RATE_HZ)


class EchoCanceller:
    """Removes what a loudspeaker plays from what a microphone hears.

    Raises RecognizerError if SpeexDSP is not installed.
    """

    def __init__(self) -> None:
        self._filter = AdaptiveFilter(_FRAME_SAMPLES, _TAIL_SAMPLES)
        self._delay = DelayTracker()
        self._microphone, self._reference = Tape(), Tape()
        self._position = 0

    def process(self, microphone: Float32s, reference: Float32s) -> Float32s:
        """Take the next block of each, and return the cleaned samples that are ready."""
        self._microphone.append(microphone)
        self._reference.append(reference)
        frames = [np.zeros(0, np.float32)]
        while self._is_ready():
            frames.append(self._next_frame())
        self._microphone.forget_before(self._position - _REHEARSED_SAMPLES)
        self._reference.forget_before(
            self._position - _REHEARSED_SAMPLES - 2 * LONGEST_DELAY_SAMPLES
        )
        return np.concatenate(frames)

    def finish(self) -> Float32s:
        """Return the samples that are still held back."""
        count = self._microphone.end - self._position
        frames = [np.zeros(0, np.float32)]
        while self._position < self._microphone.end:
            frames.append(self._next_frame())
        for tape in (self._microphone, self._reference):
            tape.append(np.zeros(max(0, self._position - tape.end), np.float32))
        return np.concatenate(frames)[:count]

    def _is_ready(self) -> bool:
        end = self._position + _FRAME_SAMPLES
        needed = end - self._delay.delay_at(self._position) + REACH_SAMPLES
        waited = self._microphone.end - end
        return waited >= 0 and (self._reference.end >= needed or waited > _LONGEST_WAIT_SAMPLES)

    def _next_frame(self) -> Float32s:
        cleaned = self._cancel(self._position)
        self._position += _FRAME_SAMPLES
        if self._position % _MEASURE_EVERY_SAMPLES == 0:
            was_locked = self._delay.is_locked
            if (
                self._delay.update(self._microphone, self._reference, self._position)
                and not was_locked
            ):
                self._filter = AdaptiveFilter(_FRAME_SAMPLES, _TAIL_SAMPLES)
                for first in range(
                    self._position - _REHEARSED_SAMPLES, self._position, _FRAME_SAMPLES
                ):
                    self._cancel(first)
        return cleaned

    def _cancel(self, first: int) -> Float32s:
        played = self._reference.interpolate(first - self._delay.delay_at(first), _FRAME_SAMPLES)
        return self._filter.cancel(self._microphone.cut(first, _FRAME_SAMPLES), played)

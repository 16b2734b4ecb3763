"""Lines the reference up with the microphone, and cleans it frame by frame."""

import logging

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.echo.copies import CopyCheck
from recognizer.audio.echo.delay import (
    LONGEST_DELAY_SAMPLES,
    WINDOW_SAMPLES,
    DelayTracker,
    Window,
)
from recognizer.audio.echo.residual import HOP_SAMPLES, ResidualSuppressor
from recognizer.audio.echo.speex import AdaptiveFilter
from recognizer.audio.tape import REACH_SAMPLES, Tape
from recognizer.errors import RecognizerError

_log = logging.getLogger(__name__)

_FRAME = HOP_SAMPLES
_TAIL_SAMPLES = 8192
_MEASURE_EVERY_SAMPLES = WINDOW_SAMPLES // 2
_CHECK_IN_SILENCE_EVERY_SAMPLES = 2 * WINDOW_SAMPLES
_SILENT_POWER = 1e-6  # -60 dBFS
_RINGING_SAMPLES = LONGEST_DELAY_SAMPLES + 4096  # an echo may last so long after the reference
# Speex learns slowly, so at first it hears each stretch three times.
_REHEARSED_SAMPLES = 192 * _FRAME
_REHEARSE_EVERY_SAMPLES = 96 * _FRAME
_REHEARSAL_COUNT = 10
_BLIND_SAMPLES = 3 * SAMPLE_RATE_HZ  # of playing; an echo that is not found by then is not there
_UNHEARD_SAMPLES = 20 * SAMPLE_RATE_HZ
_LONGEST_WAIT_SAMPLES = round(0.3 * SAMPLE_RATE_HZ)
_LARGEST_LEAD_SAMPLES = round(0.15 * SAMPLE_RATE_HZ)
_KEPT_SAMPLES = _REHEARSED_SAMPLES + _RINGING_SAMPLES + SAMPLE_RATE_HZ
_FADE_IN = np.linspace(0, 1, _FRAME, dtype=np.float32)


class EchoCanceller:
    """Removes what a loudspeaker plays, the reference, from what a microphone hears.

    The echo may come up to 1 s after the reference, or 0.25 s before it. While the reference is
    silent, the microphone's samples pass unchanged. Use one canceller for one stream: it takes
    some seconds of playing to learn the room. Raises RecognizerError if SpeexDSP is missing.
    """

    def __init__(self) -> None:
        self._filter = AdaptiveFilter(_FRAME, _TAIL_SAMPLES)
        self._suppressor = ResidualSuppressor()
        self._delay = DelayTracker()
        self._copies = CopyCheck()
        self._microphone, self._reference = Tape(_KEPT_SAMPLES), Tape(_KEPT_SAMPLES)
        self._position = 0  # of the next frame to filter; the output is one frame behind
        self._returned_until = 0
        self._ringing_until = 0
        self._played_samples = 0
        self._rehearsal_count = 0
        self._worked_frames = 0  # in a row
        self._warned: set[str] = set()

    @property
    def has_copy(self) -> bool:
        """Whether the reference is, at present, the microphone's own sound. It is then ignored."""
        return self._copies.is_copy

    def process(self, microphone: Float32s, reference: Float32s) -> Float32s:
        """Take the next block of each, and return the cleaned samples that are ready.

        Both are 16 kHz mono, from -1 to 1, of shape (n,) for any n. They may differ in length if
        they come from two devices. Sample k of the output is sample k of the microphone, but the
        last 16 to 50 ms are held back, and more if the reference is the later of the two.
        """
        if np.ndim(microphone) != 1 or np.ndim(reference) != 1:
            raise RecognizerError("the echo canceller takes one channel of each, shaped (n,)")
        self._microphone.append(microphone)
        self._reference.append(reference)
        self._keep_in_step()
        first, frames = self._position - _FRAME, []
        while self._is_ready():
            frames.append(self._next_frame())
        return self._unreturned(first, frames)

    def finish(self) -> Float32s:
        """Return the samples that are held back. What was learned of the room is kept."""
        first, frames = self._position - _FRAME, []
        while self._position - _FRAME < self._microphone.end:
            frames.append(self._next_frame())
        rest = self._unreturned(first, frames)
        padding = np.zeros(self._position - self._microphone.end, np.float32)
        self._microphone.append(padding)
        self._reference.append(padding)
        self._returned_until = self._position
        return rest

    def _unreturned(self, first: int, frames: list[Float32s]) -> Float32s:
        joined = np.concatenate(frames) if frames else np.zeros(0, np.float32)
        samples = joined[self._returned_until - first : self._microphone.end - first]
        self._returned_until += len(samples)
        return samples

    def _keep_in_step(self) -> None:
        """Two devices count their samples differently. Renumbering loses none of them."""
        lead = self._reference.end - self._microphone.end
        if abs(lead) > _LARGEST_LEAD_SAMPLES:
            self._reference.start -= lead
            self._delay.shift(lead)

    def _is_ready(self) -> bool:
        end = self._position + _FRAME
        waited = self._microphone.end - end
        needed = end - self._delay.delay_at(self._position) + REACH_SAMPLES
        is_unused = not self._delay.is_locked and self._position >= self._ringing_until
        return waited >= 0 and (
            self._reference.end >= needed or is_unused or waited > _LONGEST_WAIT_SAMPLES
        )

    def _next_frame(self) -> Float32s:
        first, self._position = self._position, self._position + _FRAME
        untouched = self._microphone.cut(first - _FRAME, _FRAME)
        delay = round(self._delay.delay_at(first))
        played = self._reference.cut(first - delay, _FRAME)
        power = played @ played / _FRAME - (played.sum() / _FRAME) ** 2
        is_playing = power > _SILENT_POWER
        if is_playing:
            self._ringing_until = self._position + _RINGING_SAMPLES
        if first >= self._ringing_until:
            self._worked_frames = 0
            if power > 0 and self._position % _CHECK_IN_SILENCE_EVERY_SAMPLES == 0:
                self._measure(is_silent=True)
            return untouched
        cleaned = self._clean(first)
        self._played_samples += _FRAME * bool(is_playing or not self._delay.is_locked)
        if self._position % _MEASURE_EVERY_SAMPLES == 0:
            self._measure(is_silent=False)
        self._rehearse()
        self._worked_frames = 0 if cleaned is None else self._worked_frames + 1
        if cleaned is None or self._worked_frames == 1:  # the suppressor's first hop is partial
            return untouched
        if self._worked_frames == 2:
            return untouched + _FADE_IN * (cleaned - untouched)
        if self._position >= self._ringing_until:
            return cleaned + _FADE_IN * (untouched - cleaned)
        return cleaned

    def _measure(self, *, is_silent: bool) -> None:
        window = Window(self._microphone, self._reference, self._position)
        self._copies.update(self._microphone, self._reference, window, is_silent=is_silent)
        if not (is_silent or self.has_copy):
            self._delay.update(window)
        self._warn_of_a_useless_reference()

    def _clean(self, first: int) -> Float32s | None:
        """The frame before `first`, or None if there is no echo to take out of it."""
        is_blind = not self._delay.is_locked
        if self.has_copy or (is_blind and self._played_samples > _BLIND_SAMPLES):
            return None
        if not self._worked_frames:
            count = min(first, SAMPLE_RATE_HZ)
            self._suppressor.start(self._microphone.cut(first - count, count))
        if is_blind:  # or the robot's very first word would be obeyed
            return self._suppressor.silence(self._microphone.cut(first, _FRAME))
        return self._cancel(first, self._suppressor)

    def _cancel(self, first: int, suppressor: ResidualSuppressor | None) -> Float32s:
        heard = self._microphone.cut(first, _FRAME)
        played = self._reference.interpolate(first - self._delay.delay_at(first), _FRAME)
        filtered = self._filter.cancel(heard, played)
        return suppressor.suppress(heard, filtered, played) if suppressor else filtered

    def _rehearse(self) -> None:
        is_first = not self._rehearsal_count
        is_due = is_first or self._played_samples >= _REHEARSE_EVERY_SAMPLES
        if self._delay.is_locked and is_due and self._rehearsal_count < _REHEARSAL_COUNT:
            self._rehearsal_count += 1
            self._played_samples = 0
            for first in range(max(0, self._position - _REHEARSED_SAMPLES), self._position, _FRAME):
                self._cancel(first, self._suppressor if is_first else None)

    def _warn_of_a_useless_reference(self) -> None:
        if self.has_copy:
            text = "is the microphone's own sound, so it is ignored"
        elif not self._delay.is_locked and self._played_samples > _UNHEARD_SAMPLES:
            text = "is not heard by the microphone, so nothing is cancelled"
        else:
            return
        if text not in self._warned:
            self._warned.add(text)
            _log.warning("the echo reference %s; it should be what the loudspeaker plays", text)

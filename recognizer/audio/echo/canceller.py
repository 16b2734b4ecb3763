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
from recognizer.audio.levels import power
from recognizer.audio.tape import REACH_SAMPLES, Tape
from recognizer.errors import RecognizerError

_log = logging.getLogger(__name__)

_FRAME = HOP_SAMPLES
_TAIL_SAMPLES = 8192
_MEASURE_EVERY_SAMPLES = WINDOW_SAMPLES // 2
_CHECK_IN_SILENCE_EVERY_SAMPLES = 2 * WINDOW_SAMPLES
_SILENT_POWER = 1e-6  # -60 dBFS
_RINGING_SAMPLES = LONGEST_DELAY_SAMPLES + 4096  # an echo may last so long after the reference
# Speex learns slowly, so at first it is trained on each stretch three times.
_REPLAYED_SAMPLES = 192 * _FRAME
_REPLAY_EVERY_SAMPLES = 96 * _FRAME
_REPLAY_COUNT = 10
# While an echo is expected but not yet found, audio is held back rather than silenced: if one is
# found, the robot's first word is taken out after all, and if not, nothing of the user's is lost.
_SEARCH_SAMPLES = 3 * SAMPLE_RATE_HZ  # of playing
_HELD_FRAMES = 24
_MOST_MISSED_WINDOWS = 6
_UNHEARD_SAMPLES = 20 * SAMPLE_RATE_HZ
_LONGEST_WAIT_SAMPLES = round(0.3 * SAMPLE_RATE_HZ)
_LARGEST_LEAD_SAMPLES = round(0.15 * SAMPLE_RATE_HZ)
_KEPT_SAMPLES = _REPLAYED_SAMPLES + _RINGING_SAMPLES + SAMPLE_RATE_HZ
_FADE_IN = np.linspace(0, 1, _FRAME, dtype=np.float32)


class EchoCanceller:
    """Removes what a loudspeaker plays, the reference, from what a microphone hears.

    The echo may come up to 1 s after the reference, or 0.25 s before it. While the reference is
    silent or the microphone does not hear it, the microphone's samples pass unchanged. Use one
    canceller for one stream: it takes some seconds of playing to learn the room. Raises
    RecognizerError if SpeexDSP is missing.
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
        self._unreturned: list[Float32s] = []  # the newest frames of the output
        self._held_frames = 0  # of those
        self._has_echo = False
        self._is_found = False  # just now; it is taken up once the reference for it has come
        self._lost_at = 0  # where the echo was last lost
        self._missed_windows = 0  # in a row
        self._played_samples = 0  # since the last replay, or since the echo was lost
        self._replay_count = 0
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
        last 16 to 50 ms are held back: more if the reference is the later of the two, and 0.4 s
        while a new echo is searched for.
        """
        if np.ndim(microphone) != 1 or np.ndim(reference) != 1:
            raise RecognizerError("the echo canceller takes one channel of each, shaped (n,)")
        self._microphone.append(microphone)
        self._reference.append(reference)
        self._keep_in_step()
        while self._is_ready():
            self._next_frame()
        return self._take(self._held_frames)

    def finish(self) -> Float32s:
        """Return the samples that are held back. What was learned of the room is kept."""
        while self._position - _FRAME < self._microphone.end:
            self._next_frame()
        rest = self._take(0)
        padding = np.zeros(self._position - self._microphone.end, np.float32)
        self._microphone.append(padding)
        self._reference.append(padding)
        self._returned_until = self._position
        return rest

    def _take(self, held_frames: int) -> Float32s:
        first = self._position - (len(self._unreturned) + 1) * _FRAME
        count = len(self._unreturned) - held_frames
        joined = np.concatenate([np.zeros(0, np.float32), *self._unreturned[:count]])
        del self._unreturned[:count]
        samples = joined[max(self._returned_until - first, 0) : self._microphone.end - first]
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
        is_unused = not self._has_echo and self._position >= self._ringing_until
        return waited >= 0 and (
            self._reference.end >= needed or is_unused or waited > _LONGEST_WAIT_SAMPLES
        )

    def _next_frame(self) -> None:
        if self._is_found:
            self._take_up_echo()
        first, self._position = self._position, self._position + _FRAME
        played_power = power(
            self._reference.cut(first - round(self._delay.delay_at(first)), _FRAME)
        )
        if played_power > _SILENT_POWER:
            self._ringing_until = self._position + _RINGING_SAMPLES
        is_ringing = first < self._ringing_until
        self._unreturned.append(self._output(first, is_ringing))
        if is_ringing:
            self._played_samples += _FRAME * (played_power > _SILENT_POWER or not self._has_echo)
        is_searching = is_ringing and not self._has_echo and self._played_samples < _SEARCH_SAMPLES
        self._held_frames = min(self._held_frames + 1, _HELD_FRAMES) if is_searching else 0
        if is_ringing and self._position % (_MEASURE_EVERY_SAMPLES >> is_searching) == 0:
            self._measure(is_silent=False)
        elif played_power > 0 and self._position % _CHECK_IN_SILENCE_EVERY_SAMPLES == 0:
            self._measure(is_silent=True)
        is_due = self._has_echo and self._played_samples >= _REPLAY_EVERY_SAMPLES
        if is_due and self._replay_count < _REPLAY_COUNT:
            self._replay(_REPLAYED_SAMPLES, None)

    def _output(self, first: int, is_ringing: bool) -> Float32s:
        """The frame before `first`."""
        untouched = self._microphone.cut(first - _FRAME, _FRAME)
        if not (is_ringing and self._has_echo) or self.has_copy:
            self._worked_frames = 0
            return untouched
        self._worked_frames += 1
        if self._worked_frames == 1:
            self._start_suppressor(first)
        cleaned = self._cancel(first, self._suppressor)
        if self._suppressor.echo_has_gone:
            self._lose_echo()
        if self._worked_frames == 1:  # the suppressor's first hop is partial
            return untouched
        if self._worked_frames == 2:
            return untouched + _FADE_IN * (cleaned - untouched)
        if self._position >= self._ringing_until:
            return cleaned + _FADE_IN * (untouched - cleaned)
        return cleaned

    def _start_suppressor(self, first: int) -> None:
        self._suppressor.start(self._microphone.between(first - SAMPLE_RATE_HZ, first))

    def _measure(self, *, is_silent: bool) -> None:
        window = Window(self._microphone, self._reference, self._position, self._lost_at)
        if self._position % _MEASURE_EVERY_SAMPLES == 0:
            self._copies.update(self._microphone, self._reference, window, is_silent=is_silent)
        if not (is_silent or self.has_copy):
            if self._delay.update(window):
                self._missed_windows, self._is_found = 0, not self._has_echo
            elif self._has_echo and self._ringing_until == self._position + _RINGING_SAMPLES:
                self._missed_windows += 1
                if self._missed_windows >= _MOST_MISSED_WINDOWS:
                    self._lose_echo()
        self._warn_of_a_useless_reference()

    def _take_up_echo(self) -> None:
        self._is_found = False
        self._suppressor.distrust_filter()
        self._start_suppressor(max(self._position - SAMPLE_RATE_HZ // 2, self._lost_at))
        cleaned = self._replay(SAMPLE_RATE_HZ, self._suppressor)
        if count := min(self._held_frames, len(cleaned) - 1):
            self._unreturned[-count:] = cleaned[-count:]
        self._has_echo, self._held_frames, self._worked_frames = True, 0, 2

    def _lose_echo(self) -> None:
        """As when the volume goes to zero. Subtracting an echo that is not there would add one."""
        self._has_echo, self._lost_at, self._played_samples = False, self._position, 0

    def _replay(self, sample_count: int, suppressor: ResidualSuppressor | None) -> list[Float32s]:
        self._replay_count += 1
        self._played_samples = 0
        start = max(self._lost_at, self._position - sample_count // _FRAME * _FRAME)
        return [self._cancel(first, suppressor) for first in range(start, self._position, _FRAME)]

    def _cancel(self, first: int, suppressor: ResidualSuppressor | None) -> Float32s:
        heard = self._microphone.cut(first, _FRAME)
        played = self._reference.interpolate(first - self._delay.delay_at(first), _FRAME)
        filtered = self._filter.cancel(heard, played)
        return suppressor.suppress(heard, filtered, played) if suppressor else filtered

    def _warn_of_a_useless_reference(self) -> None:
        if self.has_copy:
            text = "is the microphone's own sound, so it is ignored"
        elif not self._has_echo and self._played_samples > _UNHEARD_SAMPLES:
            text = "is not heard by the microphone, so nothing is cancelled"
        else:
            return
        if text not in self._warned:
            self._warned.add(text)
            _log.warning("the echo reference %s; it should be what the loudspeaker plays", text)

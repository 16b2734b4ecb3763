"""Finds how late the echo is, and follows that as clocks drift and buffers slip.

The measure is the cross-correlation with phase transform (GCC-PHAT), matched against the shape
that it has had so far, so that a strong reflection is not mistaken for a change.
"""

from collections import deque

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.echo.tape import Tape

WINDOW_SAMPLES = 8192
LONGEST_DELAY_SAMPLES = SAMPLE_RATE_HZ
SHORTEST_DELAY_SAMPLES = -SAMPLE_RATE_HZ // 4  # the reference itself can be the late one
_FFT_SIZE = 32768
_BAND = slice(200 * _FFT_SIZE // SAMPLE_RATE_HZ, 5000 * _FFT_SIZE // SAMPLE_RATE_HZ)
_LEAD_SAMPLES = 160  # the filter starts this much before the strongest path
_SHAPE_SAMPLES = 1024
_CLEAR_PEAK = 9.0  # standard deviations
_JUMP_SAMPLES = 2.5
_DRIFT_POINTS = (6, 120)  # the fewest and the most that the drift is fitted to
_DRIFT_PRECISION = 15e-6
_LARGEST_DRIFT = 1e-3


class DelayTracker:
    """Sample `n` of the microphone goes with the reference at `n - delay_at(n)`."""

    def __init__(self) -> None:
        self.is_locked = False
        self.drift = 0.0  # samples of delay gained in each sample
        self._delay = 0.0
        self._position = 0  # where the delay was that
        self._shape = np.zeros(_SHAPE_SAMPLES, np.float32)
        self._shape[_LEAD_SAMPLES] = 1
        self._points: deque[tuple[int, float]] = deque(maxlen=_DRIFT_POINTS[1])
        self._slack = 0.0  # measured minus applied delay; the filter has learned that much
        self._unconfirmed: float | None = None

    def delay_at(self, position: int) -> float:
        delay = self._delay + self.drift * (position - self._position)
        return min(max(delay, SHORTEST_DELAY_SAMPLES - _LEAD_SAMPLES), LONGEST_DELAY_SAMPLES)

    def shift(self, sample_count: int) -> None:
        """Follow a reference whose positions were all lowered by `sample_count`."""
        if self.is_locked:
            self._delay += sample_count
            for _ in range(len(self._points)):
                position, delay = self._points.popleft()
                self._points.append((position, delay + sample_count))

    def update(self, microphone: Tape, reference: Tape, end: int) -> bool:
        """Measure in the window before `end`. Returns whether the delay has jumped."""
        spectrum = _whitened_cross_spectrum(microphone, reference, end)
        measured = _clear_peak(np.fft.irfft(spectrum * np.fft.rfft(self._shape, _FFT_SIZE).conj()))
        if measured is None:
            return False
        middle = end - WINDOW_SAMPLES // 2
        error = measured - self.delay_at(middle)
        has_jumped = (
            not self.is_locked
            or abs(error - self._slack) > _JUMP_SAMPLES
            or abs(error) > _LEAD_SAMPLES / 2
        )
        if has_jumped:
            earlier, self._unconfirmed = self._unconfirmed, error
            if earlier is None or abs(error - earlier) > 2 * _JUMP_SAMPLES:
                return False
            self._points.clear()
            self._slack = self._slack if abs(self._slack) < _LEAD_SAMPLES / 4 else 0.0
            delay = measured - self._slack
            self._delay = delay if self.is_locked else round(delay)
            self._position = middle
        self._unconfirmed = None
        self._slack = measured - self.delay_at(middle)
        self._learn_shape(spectrum, measured)
        self._points.append((middle, measured))
        self._fit_drift(end)
        self.is_locked = True
        return has_jumped

    def _learn_shape(self, spectrum: np.ndarray, delay: float) -> None:
        correlation = Tape()
        correlation.start = -_FFT_SIZE // 4
        correlation.append(np.roll(np.fft.irfft(spectrum), _FFT_SIZE // 4).astype(np.float32))
        shape = correlation.interpolate(delay, _SHAPE_SAMPLES)
        self._shape = 0.9 * self._shape + shape if self.is_locked else shape

    def _fit_drift(self, now: int) -> None:
        if len(self._points) < _DRIFT_POINTS[0]:
            return
        points = np.array(self._points)
        positions, delays = (points - points.mean(axis=0)).T
        spread = positions @ positions
        slope = positions @ delays / spread
        standard_error = np.sqrt(
            np.sum((delays - slope * positions) ** 2) / (len(points) - 2) / spread
        )
        if standard_error < _DRIFT_PRECISION and abs(slope) < _LARGEST_DRIFT:
            self._delay, self._position = self.delay_at(now), now
            # One clock for both is the usual case, and chasing noise there would cost depth.
            self.drift = float(slope) if abs(slope) > 4 * standard_error + 2e-6 else 0.0


def _whitened_cross_spectrum(microphone: Tape, reference: Tape, end: int) -> np.ndarray:
    count = WINDOW_SAMPLES + LONGEST_DELAY_SAMPLES
    heard = np.zeros(count, np.float32)
    heard[-WINDOW_SAMPLES:] = _faded(microphone.cut(end - WINDOW_SAMPLES, WINDOW_SAMPLES))
    played = _faded(reference.cut(end - count, count))
    cross = (np.fft.rfft(heard, _FFT_SIZE) * np.fft.rfft(played, _FFT_SIZE).conj())[_BAND]
    magnitudes = np.abs(cross)
    spectrum = np.zeros(_FFT_SIZE // 2 + 1, cross.dtype)
    spectrum[_BAND] = cross / (magnitudes + 1e-3 * magnitudes.mean() + 1e-20)
    return spectrum


def _faded(samples: Float32s) -> Float32s:
    """Sharp ends would correlate with each other."""
    ramp = np.sin(np.linspace(0, np.pi / 2, 512, dtype=np.float32)) ** 2
    samples -= samples.mean()
    samples[: len(ramp)] *= ramp
    samples[-len(ramp) :] *= ramp[::-1]
    return samples


def _clear_peak(correlation: np.ndarray) -> float | None:
    """The lag of the peak, to a fraction of a sample. A loudspeaker may be wired either way."""
    first = SHORTEST_DELAY_SAMPLES - _LEAD_SAMPLES
    heights = np.abs(np.roll(correlation, -first)[: LONGEST_DELAY_SAMPLES - first])
    index = int(heights[1:-1].argmax()) + 1
    before, peak, after = map(float, heights[index - 1 : index + 2])
    if peak <= _CLEAR_PEAK * np.sqrt(np.mean(heights**2)) or peak <= max(before, after):
        return None
    return first + index + (after - before) / (2 * (2 * peak - before - after))

"""Finds how late the echo is, and follows that as clocks drift and buffers slip.

The measure is the cross-correlation with phase transform (GCC-PHAT), matched against the shape
that it has had so far, so that a strong reflection is not mistaken for a change.
"""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.tape import Tape

WINDOW_SAMPLES = 8192
LONGEST_DELAY_SAMPLES = SAMPLE_RATE_HZ
SHORTEST_DELAY_SAMPLES = -SAMPLE_RATE_HZ // 4  # the reference itself can be the late one
_FFT_SIZE = 32768
_BAND = slice(200 * _FFT_SIZE // SAMPLE_RATE_HZ, 5000 * _FFT_SIZE // SAMPLE_RATE_HZ)
_LEAD_SAMPLES = 160  # the filter starts this much before the strongest path
_SHAPE_SAMPLES = 1024
_CLEAR_PEAK = 9.0  # standard deviations
_LOCAL_PEAK = 6.5  # the same, among the lags around it
_ALIKE = 0.6  # a correlation coefficient
_COMPARED_SAMPLES = 12_288
_JUMP_SAMPLES = 2.5
_DRIFT_POINTS = (6, 120)  # the fewest and the most that the drift is fitted to
_DRIFT_PRECISION = 15e-6
_LARGEST_DRIFT = 1e-3
_RAMP = np.sin(np.linspace(0, np.pi / 2, 512, dtype=np.float32)) ** 2


class Window:
    """How the microphone correlates with the reference, in the half second before `end`.

    What the microphone heard before `since` is left out.
    """

    def __init__(self, microphone: Tape, reference: Tape, end: int, since: int) -> None:
        self.end = end
        heard = microphone.between(max(end - WINDOW_SAMPLES, since), end)
        self.spectrum = _whitened_cross_spectrum(heard, reference, end)
        self.correlation = np.fft.irfft(self.spectrum)
        self._microphone, self._reference = microphone, reference

    def confirms(self, lag: float) -> bool:
        """Two short sounds overlap at few lags, so chance can make a clear peak among those.

        An echo's peak also stands out from its neighbours, or the two spectrograms are alike.
        """
        near = np.roll(self.correlation, _SHAPE_SAMPLES - round(lag))[: 2 * _SHAPE_SAMPLES]
        if np.abs(near).max() > _LOCAL_PEAK * near.std():
            return True
        first = self.end - _COMPARED_SAMPLES + min(round(lag), 0)
        heard = _spectrogram(self._microphone.cut(first, _COMPARED_SAMPLES))
        played = _spectrogram(self._reference.cut(first - round(lag), _COMPARED_SAMPLES))
        return bool(heard @ played > _ALIKE * np.linalg.norm(heard) * np.linalg.norm(played))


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

    def update(self, window: Window) -> bool:
        """Whether the window holds the echo."""
        matched = window.spectrum * np.fft.rfft(self._shape, _FFT_SIZE).conj()
        measured, end = clear_peak(np.fft.irfft(matched)), window.end
        middle = end - WINDOW_SAMPLES // 2
        if measured is None or not self._follow(measured, middle, window):
            return False
        self._slack = measured - self.delay_at(middle)
        self._learn_shape(window.correlation, measured)
        self._points.append((middle, measured))
        self._fit_drift(end)
        self.is_locked = True
        return True

    def _follow(self, measured: float, position: int, window: Window) -> bool:
        """Whether to believe a measurement. A jump is taken once it has been measured twice."""
        error = measured - self.delay_at(position)
        earlier, self._unconfirmed = self._unconfirmed, None
        is_near = abs(error - self._slack) <= _JUMP_SAMPLES and abs(error) <= _LEAD_SAMPLES / 2
        if self.is_locked and is_near:
            return True
        is_repeated = earlier is not None and abs(error - earlier) <= 2 * _JUMP_SAMPLES
        if not (is_repeated and window.confirms(measured + _LEAD_SAMPLES)):
            self._unconfirmed = error
            return False
        self._points.clear()
        slack = self._slack if abs(self._slack) < _LEAD_SAMPLES / 4 else 0.0
        self._delay = measured - slack if self.is_locked else round(measured)
        self._position = position
        return True

    def _learn_shape(self, correlation: NDArray[Any], delay: float) -> None:
        by_lag = Tape(0)
        by_lag.start = -_FFT_SIZE // 4
        by_lag.append(np.roll(correlation, _FFT_SIZE // 4))
        shape = by_lag.interpolate(delay, _SHAPE_SAMPLES)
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


def _whitened_cross_spectrum(recent: Float32s, reference: Tape, end: int) -> NDArray[Any]:
    count = WINDOW_SAMPLES + LONGEST_DELAY_SAMPLES
    heard = np.zeros(count, np.float32)
    if len(recent) >= 2 * len(_RAMP):
        heard[-len(recent) :] = _faded(recent)
    played = _faded(reference.cut(end - count, count))
    cross = (np.fft.rfft(heard, _FFT_SIZE) * np.fft.rfft(played, _FFT_SIZE).conj())[_BAND]
    magnitudes = np.abs(cross)
    spectrum = np.zeros(_FFT_SIZE // 2 + 1, cross.dtype)
    spectrum[_BAND] = cross / (magnitudes + 1e-3 * magnitudes.mean() + 1e-20)
    return spectrum


def _spectrogram(samples: Float32s) -> NDArray[Any]:
    """Compressed magnitudes up to 5 kHz, each about its own mean, as one vector."""
    frames = np.lib.stride_tricks.sliding_window_view(samples, 512)[::256] * np.hanning(512)
    magnitudes = np.sqrt(np.abs(np.fft.rfft(frames))[:, 6:160])
    return np.ravel(magnitudes - magnitudes.mean(axis=0))


def _faded(samples: Float32s) -> Float32s:
    """Sharp ends would correlate with each other."""
    samples -= samples.mean()
    samples[: len(_RAMP)] *= _RAMP
    samples[-len(_RAMP) :] *= _RAMP[::-1]
    return samples


def clear_peak(correlation: NDArray[Any]) -> float | None:
    """The lag of the peak, to a fraction of a sample. A loudspeaker may be wired either way."""
    first = SHORTEST_DELAY_SAMPLES - _LEAD_SAMPLES
    heights = np.abs(np.roll(correlation, -first)[: LONGEST_DELAY_SAMPLES - first])
    index = int(heights[1:-1].argmax()) + 1
    before, peak, after = map(float, heights[index - 1 : index + 2])
    if peak <= _CLEAR_PEAK * np.sqrt(np.mean(heights**2)) or peak <= max(before, after):
        return None
    return first + index + (after - before) / (2 * (2 * peak - before - after))

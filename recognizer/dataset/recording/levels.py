"""Loudness in the band of speech, which leaves out offset, hum and rumble."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.audio.levels import to_db

HOP = SAMPLE_RATE_HZ // 100
WINDOW = 2 * HOP
HOPS_PER_S = SAMPLE_RATE_HZ // HOP
SILENCE_DB = -80.0  # anything fainter, digital silence included, reads as this
_LOWEST_BIN = 200 * WINDOW // SAMPLE_RATE_HZ
_TAPER = np.hanning(WINDOW)


def levels_db(samples: Float32s) -> Float64s:
    """The RMS level, in dB below full scale, of the window that starts at each hop."""
    if len(samples) < WINDOW:
        return np.zeros(0)
    windows = np.lib.stride_tricks.sliding_window_view(samples, WINDOW)[::HOP]
    spectra = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * _TAPER)
    power = 2 * (np.abs(spectra[:, _LOWEST_BIN:]) ** 2).sum(axis=1) / (WINDOW * (_TAPER**2).sum())
    return to_db(power, SILENCE_DB)


def hops(duration_s: float) -> int:
    return round(duration_s * HOPS_PER_S)

"""A voiceprint: a unit vector that says who spoke, whatever was said and however loudly."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.checks import require, require_array
from recognizer.features.encoder import Layer

BANDS = 80
HOP_SAMPLES = 320
TAPS = (3, 3, 3, 1)  # the frames that each layer sees
FEWEST_FRAMES = 1 + sum(taps - 1 for taps in TAPS)
# Against the mean band power. What is fainter tells of the room and not of the voice.
POWER_FLOOR = 1e-3
_WINDOW_SAMPLES = 512  # long enough to part the harmonics of a low voice
_WINDOW = np.hanning(_WINDOW_SAMPLES).astype(np.float32)
_LOWEST_HZ, _HIGHEST_HZ, _KNEE_HZ = 70.0, 7000.0, 1000.0


def spectrogram(samples: Float32s) -> Float32s:
    """Power, frames x bins."""
    tilted = samples[1:] - np.float32(0.95) * samples[:-1]
    missing = _WINDOW_SAMPLES + (FEWEST_FRAMES - 1) * HOP_SAMPLES - len(tilted)
    if missing > 0:
        tilted = np.pad(tilted, (0, missing))
    spectra = np.fft.rfft(sliding_window_view(tilted, _WINDOW_SAMPLES)[::HOP_SAMPLES] * _WINDOW)
    return np.asarray(spectra.real**2 + spectra.imag**2, np.float32)


@functools.cache
def band_filters(warp: float = 1.0) -> Float32s:
    """Triangles, bins x bands. With a `warp` above 1, a voice comes out higher and smaller."""
    edges_hz = np.geomspace(_LOWEST_HZ + _KNEE_HZ, _HIGHEST_HZ + _KNEE_HZ, BANDS + 2) - _KNEE_HZ
    bins_hz = np.fft.rfftfreq(_WINDOW_SAMPLES, 1 / SAMPLE_RATE_HZ)[:, None]
    bin_hz = SAMPLE_RATE_HZ / _WINDOW_SAMPLES
    widths_hz = np.maximum((edges_hz[2:] - edges_hz[:-2]) / 2 / warp, bin_hz)
    filters = np.maximum(0, 1 - np.abs(bins_hz - edges_hz[1:-1] / warp) / widths_hz)
    return np.asarray(filters / filters.sum(axis=0), np.float32)


@dataclass(frozen=True, eq=False)
class VoiceEncoder:
    """Convolutions over time, a weighted mean of the frames, and a projection."""

    layers: tuple[Layer, ...]
    attention: Float32s  # gives each frame its weight in the mean
    projection: Layer

    def __post_init__(self) -> None:
        require(len(self.layers) == len(TAPS), "the voice encoder has the wrong depth")
        width = BANDS
        for layer, taps in zip((*self.layers, self.projection), (*TAPS, 1), strict=True):
            require(layer.weights.shape[1] == taps * width, "the voice encoder's layers do not fit")
            width = len(layer.weights)
        require_array(self.attention, "the attention", self.projection.weights.shape[1:])

    @property
    def dimension(self) -> int:
        return len(self.projection.weights)

    def voiceprint(self, samples: Float32s) -> Float32s:
        powers = spectrogram(samples) @ band_filters()
        values = np.log(powers / (powers.mean() + np.float32(1e-30)) + np.float32(POWER_FLOOR))
        *matrices, projection = self._matrices
        for layer, matrix, taps in zip(self.layers, matrices, TAPS, strict=True):
            count = len(values) - taps + 1
            stacked = np.concatenate([values[tap : tap + count] for tap in range(taps)], axis=1)
            result = np.maximum(stacked @ matrix + layer.biases, 0)
            if result.shape[1] == values.shape[1]:
                result += values[taps // 2 : taps // 2 + count]
            values = result
        interest = values @ self.attention
        weights = np.exp(interest - interest.max())
        vector = (weights / weights.sum()) @ values @ projection + self.projection.biases
        return np.asarray(vector / (np.linalg.norm(vector) + np.float32(1e-12)), np.float32)

    @functools.cached_property
    def _matrices(self) -> list[Float32s]:
        layers = (*self.layers, self.projection)
        return [np.ascontiguousarray(layer.weights.T * layer.scales) for layer in layers]

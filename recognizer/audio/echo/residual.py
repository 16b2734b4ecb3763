"""Suppresses the echo that the filter leaves.

A faint copy of the robot's "left" is still a clear "left", so taking 20 dB off is not enough.
Each frequency is lowered to the room's noise, unless it is louder than the echo can explain.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Float64s

HOP_SAMPLES = 256
_WINDOW = np.sin(np.pi * (np.arange(2 * HOP_SAMPLES) + 0.5) / (2 * HOP_SAMPLES))
_BINS = HOP_SAMPLES + 1
_SPEECH_BINS = slice(4, 128)  # 125 Hz to 4 kHz
_TINY_POWER = 1e-12
# Rates are for each hop.
_REVERBERATION = 0.8
_NOISE_RISE = 1.002
_LEAK_QUANTILE = 0.6  # the user talks over the robot less than half of the time
_LEAK_STEP = 0.06
_USER_RATIOS = (2.0, 6.0)  # of all power to the echo's: from "nobody" to "surely the user"
_LOG_MARGINS = np.log([30.0, 1.0])  # times the expected echo, at those two ratios
_USER_MEMORY = 0.9
_HARM = 1.4  # a filter that raises the power so much has lost the echo's path
_GONE = 4.0
_HARM_MEMORY = 0.8
_DISTRUST_MEMORY = 0.975
_LEAST_DISTRUST = 0.002


class ResidualSuppressor:
    """Works on overlapping frames, so each hop comes out one call later."""

    def __init__(self) -> None:
        self._frames = np.zeros((3, 2 * HOP_SAMPLES))  # filtered, heard and reference
        self._overlap = np.zeros(HOP_SAMPLES)
        self._played = np.zeros(_BINS)  # the reference's power, reverberated
        self._loudest = np.zeros(_BINS)  # of that, lately
        self._leaks = np.ones((2, _BINS))  # the share of it in what is filtered, and what is heard
        self._leak_updates = np.zeros(_BINS)
        self._smoothed = np.zeros(_BINS)
        self._noise = np.full(_BINS, np.inf)
        self._energies = np.zeros(2)  # filtered and heard
        self._distrust = 1.0  # at least this share of the echo is taken to pass the filter
        self._user_ratio = 0.0

    def start(self, recent: Float32s) -> None:
        """Learn the room's noise from the audio before the robot began to play."""
        self._energies[:] = 0
        count = len(recent) // len(_WINDOW)
        if count >= 4:
            frames = recent[: count * len(_WINDOW)].reshape(count, -1)
            powers = np.abs(np.fft.rfft(frames * _WINDOW)) ** 2
            # The lower quartile of noise's power is 0.29 of its mean, and a word does not move it.
            self._noise = self._smoothed = _blurred(np.sort(powers, axis=0)[count // 4] / 0.29)

    @property
    def echo_has_gone(self) -> bool:
        """Whether the filter takes away far more than the microphone hears."""
        return bool(self._energies[0] > _GONE * self._energies[1])

    def distrust_filter(self) -> None:
        self._distrust, self._user_ratio = 1.0, 0.0

    def suppress(self, heard: Float32s, filtered: Float32s, reference: Float32s) -> Float32s:
        """Take a hop of the microphone, of the filter's output, and of the reference."""
        spectrum, powers = self._analyse(filtered, heard, reference)
        power = powers[0]
        self._played = _REVERBERATION * self._played + powers[2]
        self._energies = _HARM_MEMORY * self._energies + powers[:2, _SPEECH_BINS].sum(axis=1)
        if self._energies[0] > _HARM * self._energies[1]:
            self.distrust_filter()
        echoes = self._leaks * self._played
        echo = np.maximum(echoes[0], self._distrust * echoes[1])
        ratios = np.sqrt(power / (echo + self._noise))[_SPEECH_BINS]
        remembered = _USER_MEMORY * min(self._user_ratio, 2 * _USER_RATIOS[1])
        self._user_ratio = max((ratios.sum() / len(ratios)) ** 2, remembered)
        margin = math.exp(np.interp(self._user_ratio, _USER_RATIOS, _LOG_MARGINS))
        self._track_leaks(powers[:2] > echoes + 2 * self._noise)
        return self._synthesise(spectrum, np.maximum(power - margin * echo, self._noise) / power)

    def _analyse(self, *hops: Float32s) -> tuple[NDArray[Any], Float64s]:
        """The spectrum of the first, and the powers of all."""
        self._frames[:, :HOP_SAMPLES] = self._frames[:, HOP_SAMPLES:]
        self._frames[:, HOP_SAMPLES:] = hops
        spectra = np.fft.rfft(self._frames * _WINDOW)
        powers = _blurred(spectra.real**2 + spectra.imag**2)
        self._smoothed = (
            0.85 * self._smoothed + 0.15 * powers[0] if self._smoothed[0] else powers[0]
        )
        self._noise = np.minimum(self._noise * _NOISE_RISE, 1.7 * self._smoothed)
        return spectra[0], powers

    def _synthesise(self, spectrum: NDArray[Any], power_gains: Float64s) -> Float32s:
        frame = np.fft.irfft(spectrum * np.sqrt(np.minimum(power_gains, 1))) * _WINDOW
        hop: Float32s = (self._overlap + frame[:HOP_SAMPLES]).astype(np.float32)
        self._overlap = frame[HOP_SAMPLES:]
        return hop

    def _track_leaks(self, are_too_low: NDArray[np.bool_]) -> None:
        """Steps toward a quantile, which the user's speech cannot drag far, as it would a mean."""
        self._loudest = np.maximum(0.9995 * self._loudest, self._played)
        is_played = self._played > 0.01 * self._loudest + 1e-6
        played_share = np.count_nonzero(is_played) / _BINS
        self._distrust = max(
            self._distrust * _DISTRUST_MEMORY ** min(1, 4 * played_share), _LEAST_DISTRUST
        )
        self._leak_updates += is_played
        steps = is_played * (_LEAK_STEP + 4 / (self._leak_updates + 4))
        self._leaks *= np.exp(steps * (are_too_low - (1 - _LEAK_QUANTILE)))
        self._leaks = np.minimum(np.maximum(self._leaks, 1e-7), 1e4)


def _blurred(powers: Float64s) -> Float64s:
    """Averaged with the neighbouring frequencies."""
    blurred = 0.5 * powers + _TINY_POWER
    blurred[..., 1:-1] += 0.25 * (powers[..., :-2] + powers[..., 2:])
    return blurred

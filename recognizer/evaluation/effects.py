"""Simulated voices, machines and microphones.

This shares nothing with the trainer's augmentation on purpose: a model must not be measured with
the very simulation that it was trained on.
"""

import math

import numpy as np
import soxr
from scipy.signal import butter, lfilter

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.audio.levels import FRAME_SAMPLES, gain, power, to_db

_GRAIN_SAMPLES = 400
_SEARCH_SAMPLES = 120  # each way, which covers one period of a deep voice
_BED_S = 120


def time_stretched(samples: Float32s, factor: float) -> Float32s:
    """`factor` times as long at the same pitch, by waveform-similarity overlap-add (WSOLA)."""
    hop, length = _GRAIN_SAMPLES // 2, round(len(samples) * factor)
    source = np.pad(samples, (hop + _SEARCH_SAMPLES, 4 * _GRAIN_SAMPLES))
    window = np.hanning(_GRAIN_SAMPLES + 1)[:-1].astype(np.float32)
    stretched = np.zeros(length + 2 * _GRAIN_SAMPLES, np.float32)
    start = _SEARCH_SAMPLES
    for position in range(0, length + hop, hop):
        if position:
            natural = source[start + hop : start + hop + _GRAIN_SAMPLES]
            first = round(position / factor)
            nearby = source[first : first + _GRAIN_SAMPLES + 2 * _SEARCH_SAMPLES]
            start = first + int(np.correlate(nearby, natural).argmax())
        grain = source[start : start + _GRAIN_SAMPLES]
        stretched[position : position + _GRAIN_SAMPLES] += window * grain
    return stretched[hop : hop + length]


def pitch_shifted(samples: Float32s, factor: float) -> Float32s:
    """With the pitch and the formants `factor` times as high, and the same length."""
    longer = time_stretched(samples, factor)
    return np.asarray(soxr.resample(longer, SAMPLE_RATE_HZ * factor, SAMPLE_RATE_HZ), np.float32)


def fan_noise(random: np.random.Generator) -> Float32s:
    """Rushing air at unit power: flat up to 270 Hz, and falling by 6 dB an octave above."""
    return _at_unit_power(lfilter([1], [1, -0.9], random.standard_normal(_BED_S * SAMPLE_RATE_HZ)))


def servo_noise(random: np.random.Generator) -> Float32s:
    """Hobby servos that move and rest in turn, at unit power over both."""
    pieces: list[Float32s] = []
    while sum(map(len, pieces)) < _BED_S * SAMPLE_RATE_HZ:
        rest = np.zeros(round(random.uniform(0.1, 0.5) * SAMPLE_RATE_HZ), np.float32)
        pieces += [_servo_move(random), rest]
    return _at_unit_power(np.concatenate(pieces))


def _servo_move(random: np.random.Generator) -> Float32s:
    """A motor's whine that runs up and down, and gears that rattle with the 50 Hz drive pulses."""
    times_s = np.arange(round(random.uniform(0.15, 0.5) * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    from_edge_s = np.minimum(times_s, times_s[::-1])
    top_hz = random.uniform(120, 400)
    wobble = 1 + 0.03 * np.sin(2 * np.pi * random.uniform(3, 9) * times_s)
    pitch_hz = top_hz * wobble * (1 - 0.4 * np.exp(-from_edge_s / 0.06))
    phases = 2 * np.pi * np.cumsum(pitch_hz) / SAMPLE_RATE_HZ
    harmonics = np.arange(1, int(5000 / top_hz))
    housing = 1 + 0.8 / (1 + ((harmonics * top_hz - random.uniform(600, 2500)) / 500) ** 2)
    strengths = housing * random.uniform(0.2, 1, len(harmonics)) / np.sqrt(harmonics)
    whine = strengths @ np.sin(np.outer(harmonics, phases))
    band = butter(2, (1500, 7000), "bandpass", fs=SAMPLE_RATE_HZ)
    rattle = lfilter(*band, random.standard_normal(len(times_s)))
    pulses = 1 + 0.5 * np.sin(2 * np.pi * 50 * times_s)
    sound = (_at_unit_power(whine) + 0.5 * _at_unit_power(rattle)) * pulses
    return _at_unit_power(sound * np.minimum(from_edge_s / 0.02, 1))


def loudspeaker_response(random: np.random.Generator) -> Float32s:
    """From what a robot plays to its own microphone, at unit energy: 40 ms of buffers, the direct
    sound, and a room with a reverberation time of 0.4 s that holds 38 % of the energy."""
    times_s = np.arange(round(0.4 * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    room = random.standard_normal(len(times_s)) * 10 ** (-3 * times_s / 0.4) * (times_s >= 0.005)
    room *= math.sqrt(0.38 / (room @ room))
    room[0] = math.sqrt(0.62)
    return np.pad(room, (round(0.04 * SAMPLE_RATE_HZ), 0)).astype(np.float32)


class _GainControl:
    """Sets a gain from the level of each 10 ms, and glides to it over those 10 ms."""

    def __init__(self, first_gain: float) -> None:
        self._gain = first_gain

    def process(self, samples: Float32s) -> Float32s:
        if not len(samples):
            return samples
        frame_count = max(round(len(samples) / FRAME_SAMPLES), 1)
        edges = np.linspace(0, len(samples), frame_count + 1).astype(np.intp)
        powers = np.add.reduceat(samples**2, edges[:-1]) / np.diff(edges)
        gains = [self._gain, *map(self._next_gain, to_db(powers).tolist())]
        self._gain = gains[-1]
        glide = np.interp(np.arange(len(samples)), edges, gains)
        return np.clip(samples * glide, -1, 1).astype(np.float32)

    def _next_gain(self, level_dbfs: float) -> float:
        raise NotImplementedError


class AutomaticGain(_GainControl):
    """Holds every sound at one level: it turns down within 20 ms, and up within half a second."""

    _TARGET_DBFS = -20.0
    _MOST_GAIN_DB = 30.0

    def __init__(self) -> None:
        super().__init__(1.0)
        self._gain_db = 0.0

    def _next_gain(self, level_dbfs: float) -> float:
        change_db = min(self._TARGET_DBFS - level_dbfs, self._MOST_GAIN_DB) - self._gain_db
        self._gain_db += change_db * (0.02 if change_db > 0 else 0.5)
        return gain(self._gain_db)


class NoiseGate(_GainControl):
    """Gives digital silence from 60 ms after the level has fallen under a threshold."""

    _HOLD_FRAMES = 6

    def __init__(self, threshold_dbfs: float) -> None:
        super().__init__(0.0)
        self._threshold_dbfs = threshold_dbfs
        self._quiet_frames = self._HOLD_FRAMES

    def _next_gain(self, level_dbfs: float) -> float:
        self._quiet_frames = 0 if level_dbfs > self._threshold_dbfs else self._quiet_frames + 1
        return float(self._quiet_frames < self._HOLD_FRAMES)


def _at_unit_power(sound: Float32s | Float64s) -> Float32s:
    samples = sound.astype(np.float32)
    return samples / np.float32(power(samples) ** 0.5)

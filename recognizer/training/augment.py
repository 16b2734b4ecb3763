"""Random noise, rooms and microphones, so that models do not depend on the recording's own."""

from collections.abc import Sequence

import numpy as np
import soxr

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import gain, rms

Random = np.random.Generator


def change_speed(samples: Float32s, factor: float) -> Float32s:
    """Faster speech is also higher, like that of a smaller speaker."""
    # A cheaper filter dulls the treble, and models then take any bright sound for noise.
    return np.asarray(soxr.resample(samples, SAMPLE_RATE_HZ * factor, SAMPLE_RATE_HZ, "HQ"))


def decibels(random: Random, low: float, high: float) -> float:
    """A random factor on amplitudes."""
    return gain(random.uniform(low, high))


def room_response(random: Random) -> Float32s:
    """The direct sound, a few reflections, and a tail that loses its treble as it decays."""
    rt60_s = random.uniform(0.15, 0.8)
    time_s = np.arange(int(0.75 * rt60_s * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    dense = random.standard_normal(len(time_s))
    dense *= random.random(len(time_s)) < 0.01 + (time_s / random.uniform(0.01, 0.08)) ** 2
    dull = np.convolve(dense, np.ones(4) / 2, "same")
    treble = np.exp(-time_s / (rt60_s * random.uniform(0.2, 2)))
    tail = (treble * dense + (1 - treble) * dull) * 10 ** (-3 * time_s / rt60_s)
    tail[: random.integers(16, 120)] = 0
    tail *= decibels(random, -10, 11) / np.sqrt(np.sum(tail**2) + 1e-12)
    tail[0] = 1
    return np.asarray(tail / np.sqrt(np.sum(tail**2)), np.float32)


def microphone_colour(random: Random, frequencies_hz: Float32s) -> Float32s:
    """Gains of a microphone with an uneven response and weak bass."""
    octaves = np.log2(frequencies_hz / 60 + 1)
    knots_db = random.normal(0, random.uniform(1, 5), 12) + random.normal(0, 0.7) * np.arange(-6, 6)
    log_gains = np.interp(octaves, np.linspace(0, 7.1, 12), knots_db * np.log(10) / 20)
    gains = np.exp(log_gains, dtype=np.float32)  # many times quicker than a power
    if random.random() < 0.4:
        gains *= frequencies_hz**2 / (frequencies_hz**2 + random.uniform(50, 300) ** 2)
    return np.asarray(gains, np.float32)


def made_up_noise(random: Random, length: int) -> Float32s:
    """Hiss or rumble, perhaps with the harmonics and beat of a motor. Its RMS is 1."""
    size = _fft_size(length)
    frequencies_hz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ).astype(np.float32)
    spectrum = random.standard_normal(2 * len(frequencies_hz), np.float32).view(np.complex64)
    gains = np.exp(-random.uniform(0, 1.1) * np.log(frequencies_hz + 50))
    gains *= microphone_colour(random, frequencies_hz)
    if random.random() < 0.5:
        pitch_hz = float(np.exp(random.uniform(np.log(40), np.log(600))))
        detuning_hz = np.abs(frequencies_hz - pitch_hz * np.rint(frequencies_hz / pitch_hz))
        gains *= 1 + random.uniform(3, 40) * (detuning_hz < random.uniform(1, 4))
    noise = np.fft.irfft(spectrum * gains, size)[:length].astype(np.float32)
    if random.random() < 0.3:
        phase = np.arange(length, dtype=np.float32) * random.uniform(2, 30) / SAMPLE_RATE_HZ
        noise *= 1 + random.uniform(0.2, 0.9) * np.sin(2 * np.pi * phase)
    return noise / rms(noise)


def excerpt(random: Random, recordings: Sequence[Float32s], length: int) -> Float32s:
    """A piece of one recording, looped if need be, scaled by the whole recording's RMS."""
    recording = recordings[int(random.integers(len(recordings)))]
    piece = np.resize(np.roll(recording, -random.integers(len(recording))), length)
    return np.asarray(piece / max(rms(recording[::7]), 0.5 * rms(piece)), np.float32)


class Augmenter:
    room_share = 0.4

    def __init__(self, noises: Sequence[Float32s] = (), talk: Sequence[Float32s] = ()) -> None:
        self.noises = noises
        self._talk = talk

    def room(self, random: Random) -> Float32s:
        return room_response(random)

    def noise(self, random: Random, length: int) -> Float32s:
        """Recorded noise, babble or made-up noise, with an RMS near 1."""
        kind = random.random()
        if self._talk and kind < 0.36:
            voices = [excerpt(random, self._talk, length) for _ in range(random.integers(3, 9))]
            babble = np.asarray(np.sum(voices, axis=0), np.float32)
            return np.asarray(babble / rms(babble))
        if self.noises and kind < 0.8:
            factor = random.uniform(0.7, 1.4)
            recorded = excerpt(random, self.noises, int(length * factor) + 8)
            return np.resize(change_speed(recorded, factor), length)
        return made_up_noise(random, length)

    def distort(
        self, random: Random, samples: Float32s, speech_rms: float, *, lowest_snr_db: float = 4
    ) -> Float32s:
        """The same speech at the same times, as if recorded elsewhere."""
        length = len(samples)
        size = _fft_size(length + SAMPLE_RATE_HZ // 2)
        frequencies_hz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ).astype(np.float32)
        spectrum = np.fft.rfft(samples, size) * microphone_colour(random, frequencies_hz)
        if random.random() < self.room_share:
            spectrum *= np.fft.rfft(self.room(random), size)
        sound = np.fft.irfft(spectrum, size)[:length].astype(np.float32)
        sound *= rms(samples) / rms(sound) / speech_rms
        kind = random.random()
        if kind < 0.66:
            sound += self.noise(random, length) * decibels(random, -20, -lowest_snr_db)
        elif kind < 0.87:
            sound += self.noise(random, length) * decibels(random, -55, -20)
        if random.random() < 0.15:
            narrow = soxr.resample(sound, SAMPLE_RATE_HZ, 8000)
            sound = np.resize(soxr.resample(narrow, 8000, SAMPLE_RATE_HZ), length)
        overdriven = random.random() < 0.12
        sound *= decibels(random, -10, 6) if overdriven else decibels(random, -58, -12)
        if random.random() < 0.6:
            sound = np.asarray(np.round(sound * 32768) / 32768, np.float32)
        return np.asarray(np.clip(sound, -1, 1), np.float32)


def _fft_size(length: int) -> int:
    power = 1 << (length - 1).bit_length()
    return next(power * eighths // 8 for eighths in (5, 6, 8) if power * eighths // 8 >= length)

"""What robots, homes and sound drivers do to speech, drawn at random for training."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import frame_levels_dbfs, rms
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.training.augment import (
    Augmenter,
    Random,
    change_speed,
    decibels,
    made_up_noise,
)

_GRAIN_SAMPLES = 2 * HOP_SAMPLES
_SEARCH_SAMPLES = 96
_ROOM_SAMPLES = SAMPLE_RATE_HZ
_CYCLE_SAMPLES = 4096


class HomeAugmenter(Augmenter):
    """Adds measured rooms, servos, automatic gain and noise gates."""

    room_share = 0.6

    def __init__(
        self, noises: Sequence[Float32s], talk: Sequence[Float32s], rooms: Sequence[Float32s]
    ) -> None:
        super().__init__(noises, talk)
        direct = [int(np.argmax(np.abs(room) > 0.5 * np.abs(room).max())) for room in rooms]
        self._rooms = [
            room[max(0, first - 8) :][:_ROOM_SAMPLES]
            for room, first in zip(rooms, direct, strict=True)
        ]

    def room(self, random: Random) -> Float32s:
        if self._rooms and random.random() < 0.6:
            # The rooms are few, so each also stands for a larger and a smaller one.
            measured = self._rooms[random.integers(len(self._rooms))]
            return change_speed(measured, random.uniform(0.75, 1.3))[:_ROOM_SAMPLES]
        return super().room(random)

    def noise(self, random: Random, length: int) -> Float32s:
        return servos(random, length) if random.random() < 0.18 else super().noise(random, length)

    def distort(
        self, random: Random, samples: Float32s, speech_rms: float, *, lowest_snr_db: float = 3
    ) -> Float32s:
        sound = super().distort(random, samples, speech_rms, lowest_snr_db=lowest_snr_db)
        kind = random.random()
        if kind < 0.08:
            return automatic_gain(random, sound)
        return noise_gate(random, sound) if kind < 0.14 else sound


def stretch(samples: Float32s, factor: float) -> Float32s:
    """`factor` times as long at the same pitch, by overlap-add of similar waveforms (WSOLA)."""
    hops, margin = int(len(samples) * factor) // HOP_SAMPLES, _GRAIN_SAMPLES + _SEARCH_SAMPLES
    source = np.pad(samples, (margin, 2 * margin))
    starts = [margin - HOP_SAMPLES]
    for hop in range(1, hops + 1):
        earliest = margin - HOP_SAMPLES + int(hop * HOP_SAMPLES / factor) - _SEARCH_SAMPLES
        natural = source[starts[-1] + HOP_SAMPLES :][:HOP_SAMPLES]
        choices = source[earliest : earliest + 2 * _SEARCH_SAMPLES + HOP_SAMPLES]
        starts.append(earliest + int(np.correlate(choices, natural).argmax()))
    grains = sliding_window_view(source, _GRAIN_SAMPLES)[starts] * np.hanning(_GRAIN_SAMPLES)
    return np.asarray(grains[:-1, HOP_SAMPLES:] + grains[1:, :HOP_SAMPLES], np.float32).ravel()


def servos(random: Random, length: int) -> Float32s:
    """Whines and buzzes that start, glide and stop, over the rattle of gears. Its RMS is 1."""
    sound = made_up_noise(random, length) * decibels(random, -45, -3)
    gears = made_up_noise(random, length + 1)
    gears = np.diff(gears) if random.random() < 0.7 else gears[1:]
    gears *= decibels(random, -22, 2) / rms(gears)
    first, longest_s = 0, random.uniform(0.3, 1.8)
    usual_hz = np.exp(random.uniform(np.log(70), np.log(500 if random.random() < 0.7 else 1500)))
    while first < length:
        count = min(int(random.uniform(0.08, longest_s) * SAMPLE_RATE_HZ), length - first)
        move = _whine(random, usual_hz, count) + gears[first : first + count]
        if random.random() < 0.5:
            beats = np.arange(count, dtype=np.float32) * (random.uniform(15, 120) / SAMPLE_RATE_HZ)
            move *= 1 + random.random() * np.sin(2 * np.pi * beats)
        ramp = np.minimum(np.arange(1, count + 1) / random.uniform(30, 900), 1)
        sound[first : first + count] += move * ramp * ramp[::-1] * decibels(random, -5, 3)
        first += count + int(random.uniform(0, 0.8) * SAMPLE_RATE_HZ)
    return sound / rms(sound)


def _whine(random: Random, usual_hz: float, length: int) -> Float32s:
    """A motor in a housing that rings, which makes it much like a vowel."""
    knots = random.integers(3, 8)
    pitches_hz = usual_hz * np.exp(
        random.normal(0, 0.3) + random.normal(0, 0.15 * random.random(), knots)
    )
    pitches_hz[[0, -1]] *= random.uniform(0.45, 1.1, 2)  # it runs up, and down again
    places = np.sort([0, length, *(length * random.beta(0.6, 0.6, knots - 2))])
    glide_hz = np.interp(np.arange(length), places, pitches_hz)
    harmonics_hz = np.arange(1, _CYCLE_SAMPLES // 2 + 1) * pitches_hz.max()
    levels = random.uniform(0.1, 1, len(harmonics_hz)) * harmonics_hz ** -random.uniform(0, 1.4)
    levels *= harmonics_hz < max(harmonics_hz[2], random.uniform(2000, 8000))
    for centre_hz in random.uniform(300, 4000, random.integers(4)):
        levels *= 1 + random.uniform(0, 5) / np.hypot(1, (harmonics_hz / centre_hz - 1) * 6)
    phases = random.uniform(0, 2 * np.pi, len(levels)) * random.choice([0, 0.2, 1])
    cycle = np.fft.irfft(np.r_[0, levels * np.exp(1j * phases)]).astype(np.float32)
    samples = (np.cumsum(glide_hz) * (_CYCLE_SAMPLES / SAMPLE_RATE_HZ)).astype(int)
    return np.asarray(cycle[samples % _CYCLE_SAMPLES] / np.float32(cycle.std()))


def automatic_gain(random: Random, sound: Float32s) -> Float32s:
    """The gain falls quickly on loud sound, and creeps up between words."""
    levels_db = frame_levels_dbfs(sound, HOP_SAMPLES)
    attack, release_db = random.uniform(0.1, 0.9), np.exp(random.uniform(np.log(0.05), np.log(1.5)))
    floor_db, held_db = levels_db.max() - random.uniform(15, 40), levels_db[0]
    for hop, level_db in enumerate(levels_db.tolist()):
        held_db += attack * (level_db - held_db) if level_db > held_db else -release_db
        levels_db[hop] = held_db = max(held_db, floor_db)
    gains = 10 ** ((random.uniform(-30, -12) - levels_db) / 20)
    return np.clip(_scaled(sound, gains), -1, 1)


def noise_gate(random: Random, sound: Float32s) -> Float32s:
    """Whatever is faint is turned down or off, the edges of words too."""
    levels_db = frame_levels_dbfs(sound, HOP_SAMPLES)
    floor_db, peak_db = np.percentile(levels_db, [15, 97])
    is_loud = levels_db > max(floor_db + 3, peak_db - random.uniform(12, 35))
    is_open = np.convolve(is_loud, np.ones(random.integers(3, 20)))[: len(is_loud)] > 0
    closed = decibels(random, -45, -15) * (random.random() < 0.5)
    return _scaled(sound, np.where(is_open, 1.0, closed))


def _scaled(sound: Float32s, hop_gains: Float32s) -> Float32s:
    centres = (np.arange(len(hop_gains)) + 0.5) * HOP_SAMPLES
    return np.asarray(sound * np.interp(np.arange(len(sound)), centres, hop_gains), np.float32)


def burst(random: Random, length: int) -> Float32s:
    """A made-up knock, clap or cough: noise that rings in a few resonances and dies away."""
    frequencies_hz = np.fft.rfftfreq(length, 1 / SAMPLE_RATE_HZ)
    centres_hz = np.exp(random.uniform(np.log(120), np.log(5000), (random.integers(2, 7), 1)))
    widths_hz = centres_hz * np.exp(random.uniform(-4, -0.5, centres_hz.shape))
    gains = (1 / np.hypot(1, (frequencies_hz - centres_hz) / widths_hz)).sum(axis=0)
    ringing = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * gains, length)
    time_s = np.arange(length) / SAMPLE_RATE_HZ
    rise_s, fall_s = random.uniform(0.001, 0.03), random.uniform(0.01, 0.15)
    return np.asarray(
        ringing * np.minimum(1, time_s / rise_s) * np.exp(-time_s / fall_s), np.float32
    )


def music(random: Random) -> Float32s:
    """Five seconds of made-up tunes: plucked or held notes, with drums or bursts of noise."""
    tune = np.zeros(6 * SAMPLE_RATE_HZ, np.float32)
    for _ in range(random.integers(1, 4)):
        beat = int(random.uniform(0.12, 0.7) * SAMPLE_RATE_HZ)
        time_s = np.arange(beat, dtype=np.float32) / SAMPLE_RATE_HZ
        envelope = np.exp(-time_s * random.uniform(0, 15)) * np.minimum(1, time_s * 200)
        timbre = random.random(12) * np.arange(1, 13) ** -random.uniform(0.3, 2)
        lowest_hz, is_drum = random.uniform(60, 500), random.random() < 0.25
        for first in range(0, 5 * SAMPLE_RATE_HZ, beat):
            pitch_hz = lowest_hz * 2 ** (random.integers(14) / 12)
            phases = np.outer(2 * np.pi * pitch_hz * time_s, np.arange(1, 13, dtype=np.float32))
            note = np.sin(phases) @ (timbre * (np.arange(1, 13) * pitch_hz < 7500))
            if is_drum:
                note = envelope * random.standard_normal(beat)
            tune[first : first + beat] += note * envelope * (random.random() < 0.85)
    return np.asarray(tune[: 5 * SAMPLE_RATE_HZ] / 10, np.float32)

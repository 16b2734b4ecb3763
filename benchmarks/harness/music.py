"""Synthetic music: a melody with vibrato over a bass line and drums."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s

_SCALE_SEMITONES = (0, 2, 4, 7, 9, 12, 14, 16)


def synthetic_tune(seed: int, beat_count: int = 24) -> Float32s:
    random = np.random.default_rng(seed)
    times_s = np.arange(int(random.uniform(0.25, 0.6) * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    key_hz = random.uniform(130, 330)
    timbre = random.uniform(0.1, 1, 8) / np.arange(1, 9)
    envelope = np.minimum(times_s / 0.02, 1) * np.exp(-times_s * random.uniform(1, 8))
    envelope *= np.minimum(times_s[::-1] / 0.02, 1)
    bent_s = times_s + random.uniform(0, 4e-4) * np.sin(2 * np.pi * 5.5 * times_s)
    drum_level, bass_level = random.uniform(0, 0.6, 2) * random.integers(0, 2, 2)

    notes = []
    for semitones in _SCALE_SEMITONES:
        phases = 2 * np.pi * key_hz * 2 ** (semitones / 12) * bent_s
        notes.append(envelope * (timbre @ np.sin(np.outer(np.arange(1, 9), phases))))
    bass = bass_level * envelope * np.sin(np.pi * key_hz * times_s)
    beats = []
    for _ in range(beat_count):
        drum = drum_level * random.standard_normal(len(times_s)) * np.exp(-30 * times_s)
        # The rests leave single notes between quiet, as a command is.
        beats.append(notes[random.integers(len(notes))] * (random.random() < 0.7) + bass + drum)
    tune = np.concatenate(beats)
    return np.asarray(0.3 * tune / np.abs(tune).max(), np.float32)

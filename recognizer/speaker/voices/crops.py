"""Batches of short, distorted pieces of speech, from which the voice encoder learns."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.speaker.voiceprint import (
    BANDS,
    HOP_SAMPLES,
    POWER_FLOOR,
    band_filters,
    spectrogram,
)
from recognizer.training.augment import Augmenter, Random, microphone_colour, room_response
from recognizer.training.endpoints import word_span
from recognizer.training.utterances import Utterance

WARPS = (1.0, 0.89, 1.12)  # each makes a new person of every speaker
_FRAMES = 34
_JITTER_FRAMES = 5
_LONGEST_CLIP_S = 1.2
_NOISES, _COLOURS, _ROOMS = 1500, 4000, 300
_ROOM_SHARE, _NOISE_SHARE, _COLOUR_SHARE, _NARROW_SHARE = 0.3, 0.6, 0.85, 0.05
_SNR_DB = (3, 30)
_BALANCE = 0.6  # a speaker is drawn in proportion to this power of their amount of speech


class Crops:
    """Rooms are applied to the samples, once. Microphones and noise are applied to band powers,
    afresh for every batch."""

    def __init__(self, speech: Sequence[Utterance], augmenter: Augmenter, random: Random) -> None:
        from scipy.signal import fftconvolve

        self._random = random
        names, speakers = np.unique([one.take.speaker for one in speech], return_inverse=True)
        self.class_count = len(names) * len(WARPS)
        filters = np.concatenate([band_filters(warp) for warp in WARPS], axis=1)
        rooms = [room_response(random) for _ in range(_ROOMS)]
        pieces, centres, position = [], [], 0
        for utterance in speech:
            dry = utterance.samples
            wet = fftconvolve(dry, rooms[random.integers(_ROOMS)])[: len(dry)]
            powers = np.stack([spectrogram(dry) @ filters, spectrogram(wet) @ filters], axis=1)
            powers /= powers.mean() + 1e-30
            centres.append(position + _centres(dry, powers[:, 0].sum(axis=1)))
            # Amplitudes fit into 16 bits. The silence keeps neighbours out of a crop.
            pieces.append(np.sqrt(np.pad(powers, ((0, _FRAMES // 2), (0, 0), (0, 0)))).astype("f2"))
            position += len(pieces[-1])
        self._amplitudes = np.concatenate(pieces).reshape(position, 2, len(WARPS), BANDS)
        self._centres = np.concatenate(centres)
        self._speakers = np.repeat(speakers, [len(each) for each in centres])
        chances = np.bincount(self._speakers)[self._speakers] ** (_BALANCE - 1)
        self._cumulative_chances = np.cumsum(chances) / chances.sum()
        self._noises = np.stack([_noise(random, augmenter) for _ in range(_NOISES)])
        self._colours = np.stack([_colour(random) for _ in range(_COLOURS)])

    def batch(self, size: int) -> tuple[Float32s, NDArray[np.int64]]:
        """The encoder's input, crops x frames x bands, and the class of each crop."""
        random = self._random
        chosen = np.searchsorted(self._cumulative_chances[:-1], random.random(size))
        centres = self._centres[chosen] + random.integers(-_JITTER_FRAMES, _JITTER_FRAMES + 1, size)
        rows = (centres[:, None] + np.arange(_FRAMES) - _FRAMES // 2) % len(self._amplitudes)
        in_room = (random.random((size, 1)) < _ROOM_SHARE).astype(int)
        warps = random.integers(len(WARPS), size=size)
        powers = np.square(self._amplitudes[rows, in_room, warps[:, None]], dtype=np.float32)
        noise_levels = 10 ** (-random.uniform(*_SNR_DB, size) / 10)
        noise_levels *= (random.random(size) < _NOISE_SHARE) * _level(powers)
        noises = self._noises[random.integers(_NOISES, size=size)]
        powers += noises * noise_levels.astype(np.float32)[:, None, None]
        powers *= self._colours[random.integers(_COLOURS, size=size), None]
        powers /= powers.mean(axis=(1, 2), keepdims=True) + np.float32(1e-30)
        return np.log(powers + np.float32(POWER_FLOOR)), self._speakers[chosen] * len(WARPS) + warps


def _centres(samples: Float32s, loudness: Float32s) -> NDArray[np.int64]:
    """The middle frame of a single word, or the loud frames of talk at wide steps."""
    if len(samples) <= _LONGEST_CLIP_S * SAMPLE_RATE_HZ:
        return np.array([sum(word_span(samples)) // 2 // HOP_SAMPLES] * 2)
    smooth = np.convolve(np.sqrt(loudness), np.ones(15), "same")
    return np.flatnonzero(smooth > 0.3 * np.percentile(smooth, 80))[5::12]


def _bins_hz() -> Float32s:
    return np.linspace(0, SAMPLE_RATE_HZ / 2, len(band_filters()), dtype=np.float32)


def _level(powers: Float32s) -> Float32s:
    """The power of each crop's sound, before the front end tilted it."""
    untilt = 1 / (0.0025 + 3.8 * np.sin(np.pi * _bins_hz() / SAMPLE_RATE_HZ) ** 2)
    weights = untilt @ band_filters() / band_filters().max(axis=0)
    return np.asarray(powers.mean(axis=-2) @ weights.astype(np.float32))


def _noise(random: Random, augmenter: Augmenter) -> Float32s:
    samples = augmenter.noise(random, (_FRAMES + 2) * HOP_SAMPLES)
    powers = spectrogram(samples)[:_FRAMES] @ band_filters()
    return np.asarray(powers / (_level(powers) + 1e-20), np.float32)


def _colour(random: Random) -> Float32s:
    gains = np.ones_like(_bins_hz())
    if random.random() < _COLOUR_SHARE:
        gains = microphone_colour(random, _bins_hz())
    if random.random() < _NARROW_SHARE:
        gains = gains * (_bins_hz() < 3800)
    return np.asarray(np.square(gains) @ band_filters(), np.float32)

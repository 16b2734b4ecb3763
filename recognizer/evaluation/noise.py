"""Steady beds of noise, made from recordings of noise or of talk."""

from collections.abc import Iterable

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import FRAME_SAMPLES, frame_levels_dbfs, power
from recognizer.errors import RecognizerError

LONGEST_BED_S = 600
LONGEST_PIECE_S = 30

_BABBLE_VOICES = 6
_CROSSFADE_SAMPLES = SAMPLE_RATE_HZ // 20
_SOUND_DBFS = -80.0


def noise_bed(recordings: Iterable[Float32s], source: str) -> Float32s:
    """The recordings one after another, each at unit power. Reads only as many as it needs."""
    rise = np.sin(np.linspace(0, np.pi / 2, _CROSSFADE_SAMPLES, dtype=np.float32))
    bed = np.zeros((LONGEST_BED_S + LONGEST_PIECE_S) * SAMPLE_RATE_HZ, np.float32)
    length = 0
    for recording in recordings:
        piece = _without_padding(recording[: LONGEST_PIECE_S * SAMPLE_RATE_HZ])
        if len(piece) < 2 * _CROSSFADE_SAMPLES:
            continue
        piece = (piece - piece.mean()) / np.float32(power(piece) ** 0.5)
        piece[:_CROSSFADE_SAMPLES] *= rise
        piece[-_CROSSFADE_SAMPLES:] *= rise[::-1]
        bed[length : length + len(piece)] += piece
        length += len(piece) - _CROSSFADE_SAMPLES
        if length >= LONGEST_BED_S * SAMPLE_RATE_HZ:
            break
    if not length:
        raise RecognizerError(f"{source}: holds no sound; give recordings that are not silent")
    # The last fade goes over the first, so the bed loops without a click or a dip.
    bed[:_CROSSFADE_SAMPLES] += bed[length : length + _CROSSFADE_SAMPLES]
    return bed[:length].copy()


def babble_bed(talk: Iterable[Float32s], source: str) -> Float32s:
    """Six stretches of the talk at once, at unit power."""
    voice = noise_bed(talk, source)
    babble = np.zeros_like(voice)
    for index in range(_BABBLE_VOICES):
        # Uneven shifts: even ones would repeat the babble six times in each loop.
        babble += np.roll(voice, int(len(voice) * (index / _BABBLE_VOICES) ** 1.1))
    babble /= np.float32(power(babble) ** 0.5)
    return babble


def _without_padding(recording: Float32s) -> Float32s:
    levels = frame_levels_dbfs(recording)
    sounding = np.flatnonzero(levels > _SOUND_DBFS)
    if not len(sounding):
        return recording[:0]
    return recording[sounding[0] * FRAME_SAMPLES : (sounding[-1] + 1) * FRAME_SAMPLES]

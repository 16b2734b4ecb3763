"""A first guess, from loudness alone, of where the word lies in a take."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.audio.levels import to_db

Span = tuple[int, int]  # the first and the end sample

_HOP_SAMPLES = 160
_LONGEST_GAP_S = 0.22  # the closure of a stop consonant, or the gap in a two-part command
_SHORTEST_SOUND_HOPS = 10  # anything shorter is a click
_FAINTEST_SOUND = 0.15  # of the loudest's amplitude; anything fainter is a breath or a rustle


def word_span(samples: Float32s, longest_gap_s: float = _LONGEST_GAP_S) -> Span:
    """The loudest stretch of sound."""
    if len(samples) < 3 * _HOP_SAMPLES:
        return 0, len(samples)
    runs, amplitudes = _loud_runs(samples, longest_gap_s)
    return _span(max(runs, key=lambda run: amplitudes[run].sum()))


def sound_spans(samples: Float32s) -> list[Span]:
    """Every stretch of sound that is long and loud enough to be a word."""
    if len(samples) < 3 * _HOP_SAMPLES:
        return []
    runs, amplitudes = _loud_runs(samples, _LONGEST_GAP_S)
    runs = [run for run in runs if len(run) >= _SHORTEST_SOUND_HOPS]
    levels = np.array([np.percentile(amplitudes[run], 80) for run in runs])
    least = _FAINTEST_SOUND * levels.max(initial=0)
    return [_span(run) for run, level in zip(runs, levels, strict=True) if level >= least]


def _loud_runs(samples: Float32s, longest_gap_s: float) -> tuple[list[np.ndarray], Float64s]:
    """The loud hops of each stretch, and every hop's amplitude."""
    hops = len(samples) // _HOP_SAMPLES
    # A mild tilt lets weak fricatives count against rumble.
    tilted = np.diff(samples, prepend=samples[0]) * 0.9 + 0.1 * (samples - samples.mean())
    power = np.square(tilted[: hops * _HOP_SAMPLES]).reshape(hops, -1).mean(axis=1)
    power = np.convolve(power, np.ones(3) / 3, "same")
    level_db = to_db(power)
    loudest = int(np.argmax(np.convolve(np.sqrt(power), np.ones(min(hops, 15)), "same")))
    peak_db = level_db[max(0, loudest - 8) : loudest + 8].max()
    # A gating microphone's zeros are not the room's noise floor.
    sounding_db = level_db[level_db > -110]
    floor_db = np.percentile(sounding_db, 10) if len(sounding_db) else peak_db
    threshold_db = min(max(floor_db + 7, peak_db - 32), peak_db - 8)
    loud = np.flatnonzero(level_db > threshold_db)
    longest_gap = round(longest_gap_s * SAMPLE_RATE_HZ / _HOP_SAMPLES)
    return np.split(loud, np.flatnonzero(np.diff(loud) > longest_gap) + 1), np.sqrt(power)


def _span(run: np.ndarray) -> Span:
    return int(run[0]) * _HOP_SAMPLES, (int(run[-1]) + 1) * _HOP_SAMPLES

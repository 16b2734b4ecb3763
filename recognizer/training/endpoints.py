"""A first guess, from loudness alone, of where the word lies in a take."""

import numpy as np

from recognizer.arrays import Float32s

_HOP_SAMPLES = 160
_LONGEST_GAP_HOPS = 22  # the closure of a stop consonant, or the gap in a two-part command


def word_span(samples: Float32s) -> tuple[int, int]:
    """The first and the end sample of the loudest stretch of sound."""
    hops = len(samples) // _HOP_SAMPLES
    if hops < 3:
        return 0, len(samples)
    # A mild tilt lets weak fricatives count against rumble.
    tilted = np.diff(samples, prepend=samples[0]) * 0.9 + 0.1 * (samples - samples.mean())
    power = np.square(tilted[: hops * _HOP_SAMPLES]).reshape(hops, -1).mean(axis=1)
    power = np.convolve(power, np.ones(3) / 3, "same")
    level_db = 10 * np.log10(power + 1e-12)
    loudest = int(np.argmax(np.convolve(np.sqrt(power), np.ones(min(hops, 15)), "same")))
    peak_db = level_db[max(0, loudest - 8) : loudest + 8].max()
    # A gating microphone's zeros are not the room's noise floor.
    sounding_db = level_db[level_db > -110]
    floor_db = np.percentile(sounding_db, 10) if len(sounding_db) else peak_db
    threshold_db = min(max(floor_db + 7, peak_db - 32), peak_db - 8)
    loud = np.flatnonzero(level_db > threshold_db)
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > _LONGEST_GAP_HOPS) + 1)
    run = max(runs, key=lambda hops_in_run: np.sqrt(power[hops_in_run]).sum())
    return int(run[0]) * _HOP_SAMPLES, (int(run[-1]) + 1) * _HOP_SAMPLES

"""What a clean recording's energy alone says: where the speech is, and whether it is damaged.

Nothing here asks the recognizer, so these can serve as the truth that it is measured against.
"""

import numpy as np
from scipy.signal import butter, lfilter

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import FRAME_SAMPLES, clipped_share, frame_levels_dbfs, to_db

# Rumble and breath on the microphone would lengthen a word, and so shorten its measured delay.
_WITHOUT_RUMBLE = butter(2, 200, "highpass", fs=SAMPLE_RATE_HZ)
_SPEECH_RANGE_DB = 30.0
_NOISY_SPEECH_RANGE_DB = 15.0
_ABOVE_BACKGROUND_DB = 8.0
_LONGEST_CLOSURE_FRAMES = 20  # the silence before the "t" of "left" is still part of the word
_SILENT_DBFS = -55.0
_CUT_OFF_RANGE_DB = 10.0
_CLIPPED_SHARE = 0.01


def speech_bounds(samples: Float32s, *, pauses: bool = False) -> tuple[int, int]:
    """The first sample of the speech and the one after its last.

    Without `pauses` this is the loudest burst, so a click or breath away from it is left out.
    """
    if len(samples) < 5 * FRAME_SAMPLES:
        return 0, len(samples)
    filtered = lfilter(*_WITHOUT_RUMBLE, samples - samples[0])
    levels = np.minimum(frame_levels_dbfs(filtered), frame_levels_dbfs(samples))  # less its ringing
    smoothed = to_db(np.convolve(10 ** (levels / 10), np.ones(5) / 5, "valid"))
    peak = smoothed.max()
    background = np.percentile(smoothed, 5)
    threshold = np.clip(
        background + _ABOVE_BACKGROUND_DB, peak - _SPEECH_RANGE_DB, peak - _NOISY_SPEECH_RANGE_DB
    )
    loud = np.flatnonzero(levels >= threshold)
    if not pauses:
        bursts = np.split(loud, np.flatnonzero(np.diff(loud) > _LONGEST_CLOSURE_FRAMES) + 1)
        loud = max(bursts, key=lambda burst: float(np.sum(10 ** (levels[burst] / 20))))
    return int(loud[0]) * FRAME_SAMPLES, (int(loud[-1]) + 1) * FRAME_SAMPLES


def recording_fault(samples: Float32s) -> str | None:
    """What looks wrong with a recording of one word, in plain words."""
    levels = frame_levels_dbfs(samples)
    if len(levels) < 5 or levels.max() < _SILENT_DBFS:
        return "almost silent"
    if clipped_share(samples) > _CLIPPED_SHARE:
        return "clipped"
    loud = levels.max() - _CUT_OFF_RANGE_DB
    if np.percentile(levels, 10) > loud:
        return "no word stands out from the noise"
    start, end = speech_bounds(samples)
    if start == 0 and levels[:2].max() > loud:
        return "cut off at the start"
    if end > len(samples) - FRAME_SAMPLES and levels[-2:].max() > loud:
        return "cut off at the end"
    return None

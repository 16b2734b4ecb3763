"""What is heard around a word, and whether that sounds like talk."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Int32s
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.spotter import SETTLE_S
from recognizer.model import IsolationNetwork

NEAR_S = 0.22  # speech this close before a word belongs with it
FAR_S = 2.0  # talk further back than this counts for nothing

# The bounds of the stretches that are measured, from the word's start and from its end. Loudness
# is known further ahead, as it does not wait for the encoder.
_BEFORE_S = (
    -FAR_S,
    -1.4,
    -1.0,
    -0.76,
    -0.56,
    -0.42,
    -0.32,
    -0.24,
    -0.18,
    -0.14,
    -0.1,
    -0.06,
    -0.02,
)
_AFTER_S = (0.0, 0.02, 0.06, 0.1, SETTLE_S)
_LOUDNESS_AFTER_S = SETTLE_S + 0.08
_FAINTEST_POWER = 1e-4  # of the word's
_MISSED_WORD_COST = 8.0  # log-odds


class Surroundings(NamedTuple):
    measures: Float32s  # the input of the isolation network
    speech_in_pauses: float  # 0 to 1; inside a phrase it may be a word that was missed


class Isolation(NamedTuple):
    """Log-odds that speak for a command, and against a scrap of talk."""

    alone: float  # nothing belongs with the word on either side
    last: float  # nothing follows it


def judge_isolation(network: IsolationNetwork, around: Surroundings) -> Isolation:
    hidden = np.maximum(network.hidden_weights @ around.measures + network.hidden_biases, 0)
    alone, last = (network.output_weights @ hidden).tolist()
    return Isolation(alone - _MISSED_WORD_COST * around.speech_in_pauses, last)


def measure_surroundings(
    front_end: FrontEnd,
    log_speech: Float32s,
    powers: Float32s,
    words: list[tuple[int, int]],
    ignore_before: int = 0,
) -> Surroundings:
    """`log_speech` is each frame's log-probability of being speech. Frames that are not given
    count as quiet, and so does speech before `ignore_before` unless it is near."""
    before, after = _stretches(front_end.hop_samples)
    first, end, near = words[0][0], words[-1][1], front_end.frames_in(NEAR_S)
    lag = round(front_end.delay_samples / front_end.hop_samples)
    origin = first + int(before[0])
    start, stop, length = first - origin, end - origin, end - origin + int(after[-1])
    tracks = np.zeros((3, length), np.float32)
    speech, loud_speech, loudness = tracks

    known, heard = _overlap(origin, length, len(log_speech))
    speech[known] = np.exp(log_speech[heard])

    known, heard = _overlap(origin - lag, length, len(powers))
    loudness[known] = powers[heard]
    word_power = max(float(loudness[start:stop].sum()) / max(1, stop - start), 1e-12)
    # The word is at 1, and 20 dB under it is 0.
    levels = np.minimum(1 + 0.5 * np.log10(loudness[known] / word_power + _FAINTEST_POWER), 1.5)
    floor = float(np.sort(levels)[len(levels) // 5]) if len(levels) else -1.0
    loudness[:], loudness[known] = floor, levels

    ignored = max(0, min(ignore_before - origin, start - near))
    speech[:ignored] = 0
    loudness[:ignored] = np.minimum(loudness[:ignored], floor)
    loud_speech[:] = speech * np.maximum(loudness, 0)

    bounds = np.concatenate([start + before, [start], stop + after[:-1]])
    means = np.add.reduceat(tracks, bounds, axis=1) / np.maximum(np.diff(bounds, append=length), 1)
    means[:2, -1] = 0  # only the loudness of the last stretch is known when a stream decides
    pauses = (slice(a - origin + 2, b - origin - 2) for (_, a), (b, _) in pairwise(words))
    missed = max((np.minimum(2 * loud_speech[p], 1).sum() for p in pauses), default=0.0)
    measures = np.append(means, floor).astype(np.float32)
    return Surroundings(measures, min(1.0, float(missed) / near))


@cache
def _stretches(hop_samples: int) -> tuple[Int32s, Int32s]:
    rate = SAMPLE_RATE_HZ / hop_samples
    before, after = np.array(_BEFORE_S), np.array([*_AFTER_S, _LOUDNESS_AFTER_S])
    return np.rint(before * rate).astype(np.int32), np.rint(after * rate).astype(np.int32)


def _overlap(origin: int, length: int, count: int) -> tuple[slice, slice]:
    """The frames 0 to `count` that lie in a window: as the window counts them, and as they do."""
    first = max(0, origin)
    end = max(first, min(count, origin + length))
    return slice(first - origin, end - origin), slice(first, end)

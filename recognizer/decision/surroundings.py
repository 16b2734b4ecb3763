"""What is heard around a word, and whether that sounds like talk."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Int32s
from recognizer.features.front_end import FrontEnd
from recognizer.model import IsolationNetwork

NEAR_S = 0.22  # speech this close before a word belongs with it

# The bounds of the stretches that are measured, from the word's start and from its end. They are
# part of the model format. A stream decides 160 ms after a word, but by then it has the loudness of
# the last stretch too, which does not wait for the encoder.
_BEFORE_MS = (2000, 1400, 1000, 760, 560, 420, 320, 240, 180, 140, 100, 60, 20)
_AFTER_MS = (0, 20, 60, 100, 160, 240)
FAR_S = _BEFORE_MS[0] / 1000  # talk further back than this counts for nothing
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
    means[:2, -1] = 0  # a recording must give what a stream would
    pauses = (slice(a - origin + 2, b - origin - 2) for (_, a), (b, _) in pairwise(words))
    missed = max((np.minimum(2 * loud_speech[p], 1).sum() for p in pauses), default=0.0)
    measures = np.append(means, floor).astype(np.float32)
    return Surroundings(measures, min(1.0, float(missed) / near))


@cache
def _stretches(hop_samples: int) -> tuple[Int32s, Int32s]:
    hop_ms = 1000 * hop_samples // SAMPLE_RATE_HZ
    return -np.array(_BEFORE_MS, np.int32) // hop_ms, np.array(_AFTER_MS, np.int32) // hop_ms


def _overlap(origin: int, length: int, count: int) -> tuple[slice, slice]:
    """The frames 0 to `count` that lie in a window: as the window counts them, and as they do."""
    first = max(0, origin)
    end = max(first, min(count, origin + length))
    return slice(first - origin, end - origin), slice(first, end)

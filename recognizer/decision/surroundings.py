"""What is heard around a word, and whether that sounds like talk."""

from functools import cache
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.binding import Struct, ffi, lend, lib
from recognizer.checks import require
from recognizer.features.front_end import FrontEnd
from recognizer.model import SURROUNDING_MEASURES, IsolationNetwork

NEAR_S = 0.22  # speech this close before a word belongs with it

# The bounds of the stretches that are measured, from the word's start and from its end. They are
# part of the model format. A stream decides 160 ms after a word, but by then it has the loudness of
# the last stretch too, which does not wait for the encoder.
_BEFORE_MS = (2000, 1400, 1000, 760, 560, 420, 320, 240, 180, 140, 100, 60, 20)
_AFTER_MS = (0, 20, 60, 100, 160, 240)
_FADING_MS = 80  # a word is taken to end at most this long after its sound
FAR_S = 6.0  # talk further back than this counts for nothing
_MISSED_WORD_COST = 8.0  # log-odds


class Surroundings(NamedTuple):
    measures: Float32s  # the input of the isolation network
    speech_in_pauses: float  # 0 to 1; inside a phrase it may be a word that was missed
    talk_s: float = 0.0  # of speech about as loud as the word, in the last FAR_S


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
    stretches = _stretches(front_end.hop_samples, front_end.delay_samples)
    bounds = [frame for word in words for frame in word]
    require(bounds, "there is no word")
    measures, other = np.empty(SURROUNDING_MEASURES, np.float32), ffi.new("rec_other_speech *")
    had_memory = lib.rec_surroundings(
        stretches.pointer,
        lend(log_speech),
        len(log_speech),
        lend(powers),
        len(powers),
        bounds,
        len(words),
        ignore_before,
        lend(measures),
        other,
    )
    if not had_memory:
        raise MemoryError
    talk_s = other.before * front_end.hop_samples / SAMPLE_RATE_HZ
    return Surroundings(measures, min(1.0, other.in_worst_pause / stretches.pointer.near), talk_s)


@cache
def _stretches(hop_samples: int, delay_samples: int) -> Struct:
    hop_ms = 1000 * hop_samples // SAMPLE_RATE_HZ
    return Struct(
        "rec_stretches",
        before_count=len(_BEFORE_MS),
        after_count=len(_AFTER_MS),
        before=-np.array(_BEFORE_MS, np.int32) // hop_ms,
        after=np.array(_AFTER_MS, np.int32) // hop_ms,
        power_lag=round(delay_samples / hop_samples),
        near=round(1000 * NEAR_S / hop_ms),
        fading=_FADING_MS // hop_ms,
        talk=round(1000 * FAR_S / hop_ms),
    )

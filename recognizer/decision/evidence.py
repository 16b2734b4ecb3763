"""The measurements from which a word's confidence is computed."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.decision.stages import Verdict
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.scoring import align
from recognizer.hmm.spotter import SETTLE_S
from recognizer.model import Model

NEAR_S = 0.22  # the stretch before a word that must be quiet
_EARLIER_S = 0.8
FAR_S = 2.0  # talk further back than this counts for nothing
_SHORTEST_FRAMES = 4
_CLEARLY_NO_SPEECH = 1e-6
_NOISE_SWING = 40.0
# Amplitudes against the word's.
_BREATH, _AUDIBLE = 0.05, 0.3
_FAINT, _LOUD = 0.32, 0.67
_FAINT_WEIGHT = 0.45


class Fit(NamedTuple):
    """How well a word fits its own frames. Gains are log-likelihoods over the background."""

    bias: float = 1.0
    relative_gain: float = 0.0  # against the word's typical gain
    log_total_gain: float = 0.0
    weakest_quarter: float = -1.0  # the relative gain of its worst part
    rival_margin: float = 0.0
    world_margin: float = 0.0
    too_long: float = 0.0
    too_short: float = 2.0


class Surroundings(NamedTuple):
    """The share of speech around a word. The squares tell a next word from flickers of babble."""

    before: float = 0.0
    before_squared: float = 0.0
    after: float = 0.0
    after_squared: float = 0.0
    earlier: float = 0.0
    long_before: float = 0.0


def measure_fit(
    model: Model, verdict: Verdict, frames: Float32s, edges: Float32s, background: Float32s
) -> tuple[Fit, int, int]:
    """The fit of the verdict's word, and its first and end frame."""
    word = model.words[verdict.best]
    path = align(word.hmm, frames, edges)
    inside = np.flatnonzero(path.states >= 0)
    if len(inside) < _SHORTEST_FRAMES:
        return Fit(), 0, len(frames)
    first, end = int(inside[0]), int(inside[-1]) + 1
    gains = (path.emissions[first:end] - background[first:end]).tolist()
    count, total = len(gains), sum(gains)
    quarters = [gains[count * i // 4 : count * (i + 1) // 4] for i in range(4)]
    scores = verdict.scores.tolist()
    own = scores.pop(verdict.best)
    rival = max(float(edges.sum()), *scores) if scores else float(edges.sum())
    if verdict.best != verdict.stage_one:
        own = max(own, rival)  # stage two has settled it, so the margin is small but not against
    world = align(word.world, frames, edges).score if word.world else path.score - total
    typical_total = word.typical_gain * count
    stretch = math.log(count / word.typical_frames)
    fit = Fit(
        relative_gain=max(-1.0, min(total / typical_total, 1.2)),
        log_total_gain=math.log(max(total, 5.0) / 100),
        weakest_quarter=math.tanh(min(sum(q) / len(q) for q in quarters) / word.typical_gain),
        rival_margin=math.tanh((own - rival) / typical_total),
        world_margin=math.tanh((path.score - world) / typical_total),
        too_long=min(max(0.0, stretch - 0.1), 0.3),
        too_short=max(0.0, -stretch - 0.1),
    )
    return fit, first, end


def measure_surroundings(
    front_end: FrontEnd,
    log_speech: Float32s,
    powers: Float32s,
    words: list[tuple[int, int]],
    ignore_before: int = 0,
) -> Surroundings:
    """`log_speech` is each frame's log-probability of being speech. Frames that are not given
    count as quiet, and so does speech before `ignore_before` unless it is near."""
    near, earlier, far, settle = map(front_end.frames_in, (NEAR_S, _EARLIER_S, FAR_S, SETTLE_S))
    first, end = words[0][0], words[-1][1]
    shares = np.exp(log_speech).tolist()
    lag = round(front_end.delay_samples / front_end.hop_samples)
    loudness = _loudness([0.0] * lag + powers.tolist(), first, end, near)

    def distant(low: int, high: int) -> float:
        return float(sum(shares[max(0, low, ignore_before) : max(0, high)]) / (high - low))

    def share_nearby(frame: int) -> float:
        # A breath far under the word counts less. But the background may take an unfamiliar
        # voice for noise, so loud sound counts in full unless it is clearly no speech.
        if shares[frame] < _CLEARLY_NO_SPEECH:
            return 0.0
        amplitude, above_noise = loudness(frame)
        weight = _FAINT_WEIGHT + (1 - _FAINT_WEIGHT) * _ramp(amplitude, _BREATH, _AUDIBLE)
        return max(float(shares[frame]) * weight, _ramp(above_noise, _FAINT, _LOUD))

    def close(low: int, high: int) -> float:
        return sum(map(share_nearby, range(max(0, low), min(high, len(shares)))))

    # The frame on each side is left out: a word's bounds are not that exact.
    before = close(first - near, first - 1) / (near - 1)
    after = close(end + 1, end + settle) / (settle - 1)
    for (_, pause), (resumed, _) in pairwise(words):  # speech here may be a word that was missed
        before = max(before, min(1.0, close(pause + 2, resumed - 2) / near))
    return Surroundings(
        before,
        before**2,
        after,
        after**2,
        distant(first - earlier, first - near),
        distant(first - far, first - earlier),
    )


def _loudness(
    powers: list[float], first: int, end: int, near: int
) -> Callable[[int], tuple[float, float]]:
    """A frame's amplitude against the word's: as it is, and with steady noise taken off both."""
    # Speech falls into deep valleys between its sounds; noise stays near its lowest level.
    noise = _NOISE_SWING * min(powers[max(0, first - near) : end + near], default=0.0)
    word = max(sum(powers[first:end]) / max(1, end - first), 1e-12)
    clean_word = max(word - noise, noise, 1e-12)

    def of_frame(frame: int) -> tuple[float, float]:
        power = max(0.0, powers[frame]) if frame < len(powers) else 0.0
        return math.sqrt(power / word), math.sqrt(max(0.0, power - noise) / clean_word)

    return of_frame


def _ramp(value: float, low: float, high: float) -> float:
    return min(1.0, max(0.0, (value - low) / (high - low)))

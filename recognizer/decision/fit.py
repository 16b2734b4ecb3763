"""How well a word's model explains the sound."""

import math
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.decision.stages import Verdict
from recognizer.hmm.scoring import align
from recognizer.model import Model

_SHORTEST_FRAMES = 4


class Fit(NamedTuple):
    """How well a word fits its own frames. Gains are log-likelihoods over the filler."""

    bias: float = 1.0
    relative_gain: float = 0.0  # against the word's typical gain
    log_total_gain: float = 0.0
    weakest_quarter: float = -1.0  # the relative gain of its worst part
    rival_margin: float = 0.0
    world_margin: float = 0.0
    too_long: float = 0.0
    too_short: float = 2.0


ABSENT = Fit()  # the sound is better explained without the word


def measure_fit(
    model: Model,
    verdict: Verdict,
    frames: Float32s,
    filler_scores: Float32s,
    filler: Float32s,
    beam: float = math.inf,
) -> tuple[Fit, int, int]:
    """The fit of the verdict's word, and its first and end frame."""
    word = model.words[verdict.best]
    path = align(word.hmm, frames, filler_scores, beam)
    inside = np.flatnonzero(path.states >= 0)
    if len(inside) < _SHORTEST_FRAMES:
        return ABSENT, 0, len(frames)
    first, end = int(inside[0]), int(inside[-1]) + 1
    gains = (path.emissions[first:end] - filler[first:end]).tolist()
    count, total = len(gains), sum(gains)
    quarters = [gains[count * i // 4 : count * (i + 1) // 4] for i in range(4)]
    scores = verdict.scores.tolist()
    own = scores.pop(verdict.best)
    rival = max(float(filler_scores.sum()), *scores) if scores else float(filler_scores.sum())
    if verdict.best != verdict.stage_one:
        own = max(own, rival)  # stage two has settled it, so the margin is small but not against
    world = (
        align(word.world, frames, filler_scores, beam).score if word.world else path.score - total
    )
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

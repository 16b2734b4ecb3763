"""Which words sound alike, told from their models alone."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Float64s
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.model import Model
from recognizer.training.methods.characteristic import characteristic_observation

_log = logging.getLogger(__name__)

_MOST_WARNINGS = 5
AT_RISK = 1.0
_LEAST_GAIN = 0.1
_ROUGH = 1.0  # log-likelihood; ranking words needs no more exact an observation


class Likeness(NamedTuple):
    first: str
    second: str
    separation: float  # 0: the same sound. 1: each fits the other no better than the filler


def observations_of(hmms: Sequence[Hmm], lengths: Sequence[float]) -> list[Float32s]:
    return [
        characteristic_observation(hmm, round(length), _ROUGH)
        for hmm, length in zip(hmms, lengths, strict=True)
    ]


def sound_distances(hmms: Sequence[Hmm], observations: Sequence[Float32s]) -> Float64s:
    """Row i, column j: how much worse model j fits word i's observation, per frame."""
    # Held twice as long, an observation fits models with more states than it has frames.
    takes = Takes.pack([np.repeat(frames, 2, axis=0) for frames in observations])
    scores = Scorer(hmms, forward=True).score(takes)
    return np.asarray((np.diag(scores)[:, None] - scores) / (takes.ends - takes.firsts)[:, None])


def closest_first(distances: Float64s) -> list[tuple[int, int]]:
    """Every pair of words, by the mean of its two directions."""
    firsts, seconds = np.triu_indices(len(distances), 1)
    order = np.argsort((distances + distances.T)[firsts, seconds], kind="stable")
    return list(zip(firsts[order].tolist(), seconds[order].tolist(), strict=True))


def word_observations(model: Model) -> list[Float32s]:
    hmms = [word.hmm for word in model.words]
    return observations_of(hmms, [word.typical_frames for word in model.words])


def likenesses(model: Model, observations: Sequence[Float32s], most: int) -> list[Likeness]:
    """The model's most confusable pairs, the worst first."""
    hmms = [word.hmm for word in model.words]
    gains = [_gain(model, hmm, frames) for hmm, frames in zip(hmms, observations, strict=True)]
    relative = sound_distances(hmms, observations) / np.array(gains)[:, None]
    names = model.word_names
    return [
        Likeness(names[i], names[j], max(0.0, float(relative[i, j] + relative[j, i]) / 2))
        for i, j in closest_first(relative)[:most]
    ]


def _gain(model: Model, hmm: Hmm, frames: Float32s) -> float:
    """How much better than the filler a word's model fits its observation, per frame."""
    own = Scorer([hmm], forward=True).score(Takes.single(frames, None))[0, 0] / len(frames)
    return max(float(own - np.logaddexp(*model.filler.score(frames)).mean()), _LEAST_GAIN)


def warn_of_like_words(model: Model) -> None:
    for first, second, separation in likenesses(model, word_observations(model), _MOST_WARNINGS):
        if separation < AT_RISK:
            _log.warning(
                "%r and %r sound alike; if they get mixed up, replace one with a longer word",
                *(first, second),
            )

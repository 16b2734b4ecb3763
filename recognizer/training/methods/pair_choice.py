"""Which pairs of words are worth training."""

from collections.abc import Sequence
from itertools import chain, zip_longest

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.hmm.hmm import Hmm
from recognizer.training.methods.margins import soft_errors
from recognizer.training.methods.similarity import closest_first, observations_of, sound_distances

WordPair = tuple[int, int]

_LEAST_DOUBT = 0.1  # errors; a pair with less has nothing to teach


def pairs_by_distance(contenders: Int32s, scores: Float64s, scale: float) -> list[WordPair]:
    """The pairs with errors or near misses, the worst first."""
    own, rivals = contenders[:, :1], contenders[:, 1:]
    doubts = soft_errors(scores[:, :1] - scores[:, 1:], 2 * scale)
    count = int(contenders.max()) + 1
    codes = np.minimum(own, rivals) * count + np.maximum(own, rivals)
    totals = np.bincount(codes.ravel(), doubts.ravel())
    order = np.argsort(-totals, kind="stable")[: (totals > _LEAST_DOUBT).sum()]
    return [divmod(code, count) for code in order.tolist()]


def pairs_by_sound(hmms: Sequence[Hmm], lengths: Sequence[float]) -> list[WordPair]:
    return closest_first(sound_distances(hmms, observations_of(hmms, lengths)))


def in_turns(*rankings: Sequence[WordPair]) -> list[WordPair]:
    """One ranking from several, without repeats."""
    return [pair for pair in dict.fromkeys(chain(*zip_longest(*rankings))) if pair]

"""How far each take is from being mistaken for another word."""

from collections.abc import Sequence

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import IMPOSSIBLE, Scorer
from recognizer.hmm.takes import Takes
from recognizer.training.parallel import in_parallel

CRITICAL_SHARE = 0.1
_RIVALS = 3  # retraining moves scores too little for a further word to matter
_TAKES_A_JOB = 500


def contenders(
    hmms: Sequence[Hmm], takes: Takes, labels: Int32s, *, forward: bool = False
) -> tuple[Int32s, Float64s]:
    """For each take, its own word and then its nearest rivals; and their scores."""
    scorer = Scorer(hmms, forward=forward)

    def rank(first: int) -> tuple[Int32s, Float64s]:
        some = slice(first, first + _TAKES_A_JOB)
        scores = scorer.score(takes.select(some))
        is_own = labels[some, None] == np.arange(len(hmms))
        order = np.argsort(np.where(is_own, -np.inf, -scores), kind="stable")[:, : 1 + _RIVALS]
        return order.astype(np.int32), np.take_along_axis(scores, order, axis=1)

    words, scores = zip(*in_parallel(rank, range(0, len(takes), _TAKES_A_JOB)), strict=True)
    return np.concatenate(words), np.concatenate(scores)


def distances(scores: Float64s) -> Float64s:
    """d_i, from scores with the right word's first. Below zero is an error. It is infinite
    for a take too short for its word or for every rival, since training cannot change that."""
    own, rival = scores[:, 0], scores[:, 1:].max(axis=1, initial=IMPOSSIBLE)
    return np.where((own > IMPOSSIBLE) & (rival > IMPOSSIBLE), own - rival, np.inf)


def critical_set(own_distances: Float64s, share: float = CRITICAL_SHARE) -> np.ndarray:
    """The places of the tenth of a word's takes that have the smallest distances."""
    usable = int(np.isfinite(own_distances).sum())
    return np.argsort(own_distances, kind="stable")[: int(np.ceil(share * usable - 1e-9))]


def margin(own_distances: Float64s) -> float:
    """The mean distance of the critical set, or zero if it is empty."""
    critical = own_distances[critical_set(own_distances)]
    return float(critical.mean()) if len(critical) else 0.0


def mean_margin(all_distances: Float64s, labels: Int32s) -> float:
    return float(np.mean([margin(all_distances[labels == word]) for word in np.unique(labels)]))


def near_miss_scale(all_distances: Float64s) -> float:
    """The size of a distance that is close to the boundary, whatever the features."""
    usable = np.abs(all_distances[np.isfinite(all_distances)])
    return max(0.1 * float(np.median(usable)), 1e-3) if len(usable) else 1.0


def soft_errors(some_distances: Float64s, scale: float) -> Float64s:
    """1 for a clear error, 0 for a clear success. A sum of these is steadier than a count."""
    return 0.5 - 0.5 * np.tanh(some_distances / scale)

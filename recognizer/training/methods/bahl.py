"""Bahl's corrective training: a misheard take's counts go to its word, and from its rivals."""

from collections.abc import Iterator, Sequence

import numpy as np

from recognizer.arrays import Int32s
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import IMPOSSIBLE, Scorer
from recognizer.training.baum_welch import Prior, reestimate
from recognizer.training.counts import Counts, expected_counts
from recognizer.training.methods.cross_validation import Folded

_STEP = 0.5
_WINDOW = 3.0  # near-miss scales
_MOST_REMOVED = 0.25  # of a Gaussian's frames in one pass; more throws its mean far away


def bahl_passes(
    start: Sequence[Hmm],
    data: Folded,
    contenders: Int32s,
    prior: Prior,
    passes: int,
    scale: float,
    *,
    forward: bool = False,
) -> Iterator[list[Hmm]]:
    """The models after each pass over the takes."""
    hmms = list(start)
    owns = [data.labels == word for word in range(len(hmms))]
    counts = [
        expected_counts(hmm, data.takes.select(own))[0] for hmm, own in zip(hmms, owns, strict=True)
    ]
    places = [np.nonzero(contenders == word) for word in range(len(hmms))]
    for _ in range(passes):
        scores = np.empty(contenders.shape)
        for hmm, where in zip(hmms, places, strict=True):
            scores[where] = Scorer([hmm], forward=forward).score(data.takes.select(where[0]))[:, 0]
        steps = _STEP * np.clip(1 - (scores[:, :1] - scores) / (_WINDOW * scale), 0, 1)
        steps[:, 0] = steps[scores[:, 0] == IMPOSSIBLE] = 0
        for word, hmm in enumerate(hmms):
            gained = np.where(owns[word], steps.sum(axis=1), 0)
            lost = np.where(contenders == word, steps, 0).sum(axis=1)
            if not (counts[word].occupancy.any() and (gained.any() or lost.any())):
                continue
            added, removed = (
                expected_counts(hmm, data.takes.select(weights > 0), weights[weights > 0])[0]
                for weights in (gained, lost)
            )
            counts[word] = _less(counts[word].plus(added), removed)
            hmms[word] = reestimate(hmm, counts[word], prior)
        yield list(hmms)


def _less(counts: Counts, removed: Counts) -> Counts:
    """The difference, held back where it would leave a Gaussian with too few frames."""
    if not counts.sums.size:
        return counts.plus(removed, -1)
    shares = np.minimum(1, _MOST_REMOVED * counts.occupancy / np.maximum(removed.occupancy, 1e-9))
    occupancy, sums, squares = (
        (array.T * shares.T).T for array in (removed.occupancy, removed.sums, removed.squares)
    )
    held = Counts(removed.startprob, removed.exitprob, removed.transmat, occupancy, sums, squares)
    return counts.plus(held, -1)

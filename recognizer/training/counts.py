"""Expected counts: the first half of a Baum-Welch step."""

from dataclasses import dataclass, fields

import numpy as np

from recognizer.arrays import Float64s
from recognizer.binding import Struct, lend, lib
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import require_fit
from recognizer.hmm.takes import Takes


@dataclass(frozen=True, eq=False)
class Counts:
    startprob: Float64s
    exitprob: Float64s
    transmat: Float64s
    occupancy: Float64s  # densities x components, or x codewords
    sums: Float64s  # shaped like the means; empty for discrete emissions
    squares: Float64s  # shaped like the covariances; empty for discrete emissions

    def plus(self, other: "Counts", weight: float = 1.0) -> "Counts":
        return Counts(
            *(getattr(self, f.name) + weight * getattr(other, f.name) for f in fields(self))
        )


def expected_counts(
    hmm: Hmm, takes: Takes, weights: Float64s | None = None
) -> tuple[Counts, float]:
    """The takes' counts and log-likelihood. A take of weight 2 counts as two copies."""
    require_fit(hmm, takes.frames)
    densities = hmm.densities
    counts = Counts(
        np.zeros(hmm.state_count),
        np.zeros(hmm.state_count),
        np.zeros(hmm.transmat.shape),
        np.zeros(densities.weights.shape),
        np.zeros(densities.means.shape if isinstance(densities, Mixtures) else 0),
        np.zeros(densities.covariances.shape if isinstance(densities, Mixtures) else 0),
    )
    native = Struct("rec_counts", **vars(counts))
    log_likelihood = 0.0
    for take in range(len(takes)):
        weight = 1.0 if weights is None else float(weights[take])
        frames, filler_scores = takes.frames_of(take), takes.filler_scores_of(take)
        score = lib.rec_counts_add(
            native.pointer,
            hmm.native.pointer,
            lend(frames),
            lend(filler_scores),
            len(frames),
            weight,
        )
        if np.isfinite(score):
            log_likelihood += weight * score
    return counts, log_likelihood

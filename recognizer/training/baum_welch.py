"""Baum-Welch: re-estimate a model from its expected counts until the likelihood settles."""

from dataclasses import dataclass, replace

import numpy as np

from recognizer.arrays import Float32s, Float64s
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.takes import Takes
from recognizer.training.counts import Counts, expected_counts

_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class Prior:
    """What keeps estimates sane when there are few frames, or identical ones."""

    variances: Float64s  # one per feature; estimates are pulled toward these
    frames: float = 5.0  # the weight of that pull
    floor_share: float = 0.02  # no variance falls under this share of `variances`
    count: float = 0.1  # added to every allowed move, mixture weight and codeword


def baum_welch(
    hmm: Hmm,
    takes: Takes,
    prior: Prior,
    weights: Float64s | None = None,
    *,
    most_steps: int = 10,
    settled_gain_per_frame: float = 0.005,
) -> Hmm:
    previous = -np.inf
    for _ in range(most_steps):
        counts, log_likelihood = expected_counts(hmm, takes, weights)
        hmm = reestimate(hmm, counts, prior)
        if log_likelihood - previous < settled_gain_per_frame * max(counts.occupancy.sum(), 1):
            break
        previous = log_likelihood
    return hmm


def reestimate(hmm: Hmm, counts: Counts, prior: Prior) -> Hmm:
    """The model that the counts suggest. Negative counts are read as zero, and what was never
    seen keeps its old value."""
    startprob = _shares(counts.startprob, hmm.startprob, prior)
    if hmm.ends_anywhere:
        transmat, exitprob = _shares(counts.transmat, hmm.transmat, prior), hmm.exitprob
    else:
        leaving = _shares(
            np.column_stack([counts.transmat, counts.exitprob]),
            np.column_stack([hmm.transmat, hmm.exitprob]),
            prior,
        )
        transmat, exitprob = leaving[:, :-1].copy(), leaving[:, -1].copy()
    weights = _shares(counts.occupancy, hmm.densities.weights, prior)
    densities = (
        _gaussians(hmm.densities, weights, counts, prior)
        if isinstance(hmm.densities, Mixtures)
        else Histograms(weights)
    )
    return replace(
        hmm, startprob=startprob, transmat=transmat, exitprob=exitprob, densities=densities
    )


def floored(covariances: Float64s, prior: Prior) -> Float32s:
    """Diagonal or full covariances, raised in every direction where they are too narrow."""
    if covariances.ndim == 3:
        return np.maximum(covariances, prior.floor_share * prior.variances).astype(np.float32)
    scale = np.sqrt(np.outer(prior.variances, prior.variances))
    spreads, axes = np.linalg.eigh(covariances / scale)
    # The second bound keeps the matrix positive definite after rounding to 32 bits.
    least = np.maximum(prior.floor_share, 1e-5 * spreads[..., -1:])
    raised = (axes * np.maximum(spreads, least)[..., None, :]) @ np.swapaxes(axes, -1, -2)
    return np.asarray(raised * scale, np.float32)


def _shares(counts: Float64s, old: Float32s, prior: Prior) -> Float32s:
    smoothed = np.where(old > 0, np.maximum(counts, 0) + prior.count + _TINY * old, 0)
    return np.asarray(smoothed / smoothed.sum(axis=-1, keepdims=True), np.float32)


def _gaussians(old: Mixtures, weights: Float32s, counts: Counts, prior: Prior) -> Mixtures:
    seen = counts.occupancy[..., None] > 1e-3
    frames = np.where(seen, counts.occupancy[..., None], 1.0)
    means = np.where(seen, counts.sums / frames, old.means)
    if old.is_full:
        seen, frames = seen[..., None], frames[..., None]
        scatter = counts.squares - frames * means[..., None] * means[..., None, :]
        target = np.diag(prior.variances)
    else:
        scatter, target = counts.squares - frames * means**2, prior.variances
    covariances = (scatter + prior.frames * target) / (frames + prior.frames)
    covariances = floored(np.where(seen, covariances, old.covariances), prior)
    return Mixtures(weights, means.astype(np.float32), covariances)

"""Personal Gaussians: one more in each state, placed by MLLR and then MAP.

The old Gaussians stay beside it, so the model still knows everybody else's "stop".
"""

from dataclasses import replace

import numpy as np

from recognizer.arrays import Float64s
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.training.adaptation.mllr import Observed, Transform
from recognizer.training.counts import Counts, expected_counts
from recognizer.training.training_set import TrainingSet

_MAP_PRIOR_FRAMES = 3.0
_HISTOGRAM_BOOST = 2.0  # a histogram is far blunter than a Gaussian, so it needs more weight


def personal_counts(hmm: Hmm, takes: TrainingSet) -> Counts:
    """A recording counts once: half as it is, and half through its distorted copies."""
    copies = np.bincount(takes.sources, ~takes.is_original)[takes.sources]
    originals = np.where(copies > 0, 0.5, 1.0)
    weights = np.where(takes.is_original, originals, 0.5 / np.maximum(copies, 1))
    return expected_counts(hmm, takes.takes, weights)[0]


def observe(mixtures: Mixtures, counts: Counts | None) -> Observed:
    """`counts` may come from a model that has gained a personal Gaussian since."""
    weights = _normalised(mixtures.weights)[..., None]
    means = (weights * mixtures.means).sum(axis=1)
    variances = (weights * mixtures.variances).sum(axis=1)
    if counts is None:
        return Observed(means, variances, np.zeros(len(means)), np.zeros_like(means))
    return Observed(means, variances, counts.occupancy.sum(axis=1), counts.sums.sum(axis=1))


def personalised(hmm: Hmm, counts: Counts | None, transform: Transform | None, share: float) -> Hmm:
    """The model with `share` of each state given to the new voice. Without counts, only the
    transform says what that sounds like."""
    old = hmm.densities
    if isinstance(old, Histograms):
        return replace(hmm, densities=_histograms(old, counts, share)) if counts else hmm
    seen = observe(old, counts)
    expected = transform.apply(seen.means) if transform else seen.means
    means = (_MAP_PRIOR_FRAMES * expected + seen.sums) / (_MAP_PRIOR_FRAMES + seen.frames[:, None])
    covariances = np.einsum("dc,dc...->d...", _normalised(old.weights), old.covariances)
    mixtures = Mixtures(
        np.column_stack([old.weights * (1 - share), np.full(len(old), share)]).astype(np.float32),
        np.concatenate([old.means, means[:, None]], axis=1, dtype=np.float32),
        np.concatenate([old.covariances, covariances[:, None]], axis=1, dtype=np.float32),
    )
    return replace(hmm, densities=mixtures)


def _histograms(old: Histograms, counts: Counts, share: float) -> Histograms:
    personal = _normalised(_MAP_PRIOR_FRAMES * old.weights + counts.occupancy)
    share *= _HISTOGRAM_BOOST
    return Histograms(((1 - share) * old.weights + share * personal).astype(np.float32))


def _normalised(weights: np.ndarray) -> Float64s:
    raised = weights.astype(np.float64) + 1e-12
    return np.asarray(raised / raised.sum(axis=1, keepdims=True))

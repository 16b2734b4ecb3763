"""Personal Gaussians: one more in each state, placed by MLLR and then MAP.

The old Gaussians keep their weights, so the model still knows everybody else's "stop".
"""

from dataclasses import replace

import numpy as np

from recognizer.arrays import Float64s
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.training.adaptation.mllr import Observed, Transform
from recognizer.training.counts import Counts, expected_counts
from recognizer.training.training_set import TrainingSet

_MAP_PRIOR_FRAMES = 3.0
_PERSONAL_WEIGHT = 0.25
_PAID_BACK = 0.5  # chosen on held-out training speakers
_MOST_COST = 30.0  # a whistle lies far from every state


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


def personalised(hmm: Hmm, counts: Counts | None, transform: Transform | None = None) -> Hmm:
    """Without counts, only the transform says what the new voice sounds like."""
    old = hmm.densities
    if isinstance(old, Histograms):
        if not counts:
            return hmm
        personal = _normalised(_MAP_PRIOR_FRAMES * old.weights + counts.occupancy)
        return replace(hmm, densities=Histograms(((old.weights + personal) / 2).astype(np.float32)))
    seen = observe(old, counts)
    expected = transform.apply(seen.means) if transform else seen.means
    means = (_MAP_PRIOR_FRAMES * expected + seen.sums) / (_MAP_PRIOR_FRAMES + seen.frames[:, None])
    covariances = np.einsum("dc,dc...->d...", _normalised(old.weights), old.covariances)
    mixtures = Mixtures(
        np.column_stack([old.weights, np.full(len(old), _PERSONAL_WEIGHT)]).astype(np.float32),
        np.concatenate([old.means, means[:, None]], axis=1, dtype=np.float32),
        np.concatenate([old.covariances, covariances[:, None]], axis=1, dtype=np.float32),
    )
    return replace(hmm, densities=mixtures)


def fitted_to(hmm: Hmm, takes: TrainingSet, transform: Transform | None = None) -> Hmm:
    """The second pass aligns the takes with the help of the first."""
    guide = personalised(hmm, personal_counts(hmm, takes), transform)
    return personalised(hmm, personal_counts(guide, takes), transform)


def handicapped(hmm: Hmm, filler: Filler, count: int = 1) -> Hmm:
    """Each of a state's last `count` Gaussians loses weight by its lead over its nearest rival
    among the state's other Gaussians and the tied states.

    A Gaussian made from somebody's takes fits that person's other words too, wherever they share a
    sound, and far better than a typed word can. It would steal "fifty" for "fifteen".
    """
    old = hmm.densities
    if not isinstance(old, Mixtures):
        return hmm
    weights, tied = old.weights.copy(), filler.tied_means
    for state, (means, variances) in enumerate(zip(old.means, old.variances, strict=True)):
        rivals = means[:-count] if tied is None else np.concatenate([means[:-count], tied])
        leads = (np.square(means[-count:, None] - rivals) / variances[-count:, None]).sum(
            axis=2
        ) / 2
        weights[state, -count:] *= np.exp(-np.minimum(_PAID_BACK * leads.min(axis=1), _MOST_COST))
    return replace(hmm, densities=replace(old, weights=weights))


def _normalised(weights: np.ndarray) -> Float64s:
    raised = weights.astype(np.float64) + 1e-12
    return np.asarray(raised / raised.sum(axis=1, keepdims=True))

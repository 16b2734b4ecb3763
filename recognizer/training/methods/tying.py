"""Tied states: the most alike states share one density, within a model or across models."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.hmm.densities import Densities, Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior, reestimate
from recognizer.training.counts import expected_counts
from recognizer.training.methods.cross_validation import CrossFit, Folded, cross_fit

_STEPS = 3


def tied_within(fit: CrossFit, own: Folded, share: float, prior: Prior) -> CrossFit:
    (hmm,), _ = _tie([fit.trial], share, prior)
    for _ in range(_STEPS):
        fit = cross_fit(hmm, own, prior)
        hmm = fit.trial
    return fit


def tied_across(
    fits: Sequence[CrossFit], data: Folded, share: float, prior: Prior
) -> list[CrossFit]:
    hmms, groups = _tie([fit.trial for fit in fits], share, prior)
    owns = [data.labels == word for word in range(len(fits))]
    heard = [data.takes.select(own & ~data.is_held_out) for own in owns]
    trials = finals = _pooled_baum_welch(hmms, groups, heard, prior)
    if data.has_held_out:
        finals = _pooled_baum_welch(trials, groups, [data.takes.select(own) for own in owns], prior)
    return [
        CrossFit(trial, final, (trial,) * data.fold_count)
        for trial, final in zip(trials, finals, strict=True)
    ]


def _tie(hmms: Sequence[Hmm], share: float, prior: Prior) -> tuple[list[Hmm], list[Int32s]]:
    """Merges `share` of the models' densities into others. Returns the models and, for each
    density of each, the number of its group."""
    from scipy.cluster.hierarchy import fcluster, linkage

    densities = _joined([hmm.densities for hmm in hmms])
    points = np.concatenate([_points(hmm.densities, prior) for hmm in hmms])
    wanted = max(1, round((1 - share) * len(points)))
    groups = np.zeros(len(points), np.int32)
    if len(points) > 1:
        groups[:] = fcluster(linkage(points, "ward"), wanted, "maxclust")
    _, founders, numbers = np.unique(groups, return_index=True, return_inverse=True)
    bounds = np.cumsum([len(hmm.densities) for hmm in hmms])[:-1]
    tied, memberships = [], []
    for hmm, own in zip(hmms, np.split(numbers, bounds), strict=True):
        used, renumbered = np.unique(own, return_inverse=True)
        shared = type(hmm.densities)(*(array[founders[used]] for array in densities))
        state_density = renumbered[hmm.state_density].astype(np.int32)
        tied.append(replace(hmm, state_density=state_density, densities=shared))
        memberships.append(used.astype(np.int32))
    return tied, memberships


def _pooled_baum_welch(
    hmms: Sequence[Hmm], groups: Sequence[Int32s], takes: Sequence[Takes], prior: Prior
) -> list[Hmm]:
    """Baum-Welch in which the densities of a group share their counts, and so stay equal."""
    everyone = np.concatenate(groups)
    for _ in range(_STEPS):
        counts = [expected_counts(hmm, own)[0] for hmm, own in zip(hmms, takes, strict=True)]
        for name in ("occupancy", "sums", "squares"):
            parts = [getattr(own, name) for own in counts]
            if parts[0].size:
                totals = np.zeros((everyone.max() + 1, *parts[0].shape[1:]))
                np.add.at(totals, everyone, np.concatenate(parts))
                for part, own in zip(parts, groups, strict=True):
                    part[:] = totals[own]
        hmms = [reestimate(hmm, own, prior) for hmm, own in zip(hmms, counts, strict=True)]
    return list(hmms)


def _joined(all_densities: Sequence[Densities]) -> list[np.ndarray]:
    columns = zip(*(vars(densities).values() for densities in all_densities), strict=True)
    return [np.concatenate(column) for column in columns]


def _points(densities: Densities, prior: Prior) -> Float64s:
    """Places in which densities that sound alike lie close."""
    if isinstance(densities, Mixtures):
        means = (densities.weights[..., None] * densities.means).sum(axis=1)
        return np.asarray(means / np.sqrt(prior.variances))
    return np.sqrt(densities.weights, dtype=np.float64)

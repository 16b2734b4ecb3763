"""Models for Baum-Welch to start from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.arrays import Float32s
from recognizer.hmm.densities import Densities, Histograms, Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.takes import Takes
from recognizer.hmm.topology import build_hmm
from recognizer.training.baum_welch import Prior, baum_welch, floored


@dataclass(frozen=True)
class Structure:
    states: int
    topology: str = "chain-end"
    skips: bool = False
    gaussians: int = 1
    covariance: str = "diagonal"  # or "full"
    codewords: int = 0  # above 0 for discrete emissions
    start: str = "even"  # or "flat": every state begins with the mean of all frames


def first_model(words: Takes, structure: Structure, prior: Prior) -> Hmm:
    """A one-Gaussian or discrete model from takes that are cut to the word."""
    count = structure.states
    frames = np.concatenate([words.frames_of(take) for take in range(len(words))])
    lengths = words.ends - words.firsts
    states = np.concatenate([np.arange(length) * count // length for length in lengths])
    groups = [frames[states == state] for state in range(count)]
    groups = [group if len(group) and structure.start == "even" else frames for group in groups]
    stay = float(np.clip(1 - count / lengths.mean(), 0.2, 0.95))
    densities = _densities(groups, structure, prior)
    return build_hmm(densities, structure.topology, skips=structure.skips, stay=stay)


def fit_model(takes: Takes, words: Takes, structure: Structure, prior: Prior) -> Hmm:
    """A trained model. `words` are the same takes, cut roughly to the word."""
    hmm = baum_welch(first_model(words, structure, prior), takes, prior)
    while isinstance(hmm.densities, Mixtures):
        missing = structure.gaussians - hmm.densities.weights.shape[1]
        if missing <= 0:
            break
        hmm = replace(hmm, densities=split_heaviest(hmm.densities, missing))
        hmm = baum_welch(hmm, takes, prior, most_steps=5, settled_gain_per_frame=-np.inf)
    return hmm


def split_heaviest(mixtures: Mixtures, most: int) -> Mixtures:
    """Splits up to `most` Gaussians of each mixture in two, a little apart."""
    rows = np.arange(len(mixtures))[:, None]
    heaviest = np.argsort(-mixtures.weights, axis=1, kind="stable")[:, :most]
    step = 0.2 * np.sqrt(mixtures.variances[rows, heaviest])
    weights, means = mixtures.weights.copy(), mixtures.means.copy()
    weights[rows, heaviest] /= 2
    means[rows, heaviest] -= step
    return Mixtures(
        np.concatenate([weights, weights[rows, heaviest]], axis=1),
        np.concatenate([means, means[rows, heaviest] + 2 * step], axis=1),
        np.concatenate([mixtures.covariances, mixtures.covariances[rows, heaviest]], axis=1),
    )


def _densities(groups: Sequence[Float32s], structure: Structure, prior: Prior) -> Densities:
    if structure.codewords:
        seen = [np.bincount(g[:, 0].astype(int), minlength=structure.codewords) for g in groups]
        counts = np.array(seen) + prior.count + 1e-6
        return Histograms((counts / counts.sum(axis=1, keepdims=True)).astype(np.float32))
    dimension = len(prior.variances)
    values = [group[:, :dimension].astype(np.float64) for group in groups]
    means = np.array([value.mean(axis=0) for value in values])[:, None]
    variances = np.array(
        [
            (len(value) * value.var(axis=0) + prior.frames * prior.variances)
            / (len(value) + prior.frames)
            for value in values
        ]
    )[:, None]
    if structure.covariance == "full":
        variances = variances[..., None] * np.eye(dimension)
    weights = np.ones((len(groups), 1), np.float32)
    return Mixtures(weights, means.astype(np.float32), floored(variances, prior))

"""Competitive forward-backward (Galindo): learning vector quantisation inside Baum-Welch."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import IMPOSSIBLE, Scorer
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior, floored, reestimate
from recognizer.training.counts import expected_counts
from recognizer.training.methods.cross_validation import Folded

_FIRST_STEP = 0.02
_FIRST_WINDOW = 3.0  # near-miss scales; it shrinks to half
_LEAST_KEPT = 0.5  # one step takes at most this share from a probability
_LEAST_PROBABILITY = 1e-6


def competitive_passes(
    start: Sequence[Hmm],
    data: Folded,
    contenders: Int32s,
    prior: Prior,
    passes: int,
    scale: float,
    *,
    forward: bool = False,
) -> Iterator[list[Hmm]]:
    """The models after each pass over the takes, which come in a fixed, mixed order."""
    hmms, random = list(start), np.random.default_rng(0)
    for number in range(passes):
        step = _FIRST_STEP * (1 - number / passes)
        window = _FIRST_WINDOW * scale * (1 - number / passes / 2)
        for place in random.permutation(len(data)).tolist():
            take, words = data.takes.select(slice(place, place + 1)), contenders[place]
            scores = Scorer([hmms[word] for word in words], forward=forward).score(take)[0]
            best = np.argsort(-scores, kind="stable")[:2]
            if 0 not in best or len(best) < 2 or scores[best[1]] == IMPOSSIBLE:
                continue
            if scores[best[0]] - scores[best[1]] < window:
                for word, direction in ((words[0], step), (words[best.max()], -step)):
                    alone = reestimated_on(take, hmms[word], prior)
                    hmms[word] = moved(hmms[word], alone, direction, prior)
        yield list(hmms)


def reestimated_on(take: Takes, hmm: Hmm, prior: Prior) -> Hmm:
    """The paper's R: the model that this take alone suggests. The prior only floors it.

    Variances are taken about the model's means. A state gets a frame or two of one take, which
    hardly spread about their own mean, so every step would otherwise narrow the right word.
    """
    alone = reestimate(hmm, expected_counts(hmm, take)[0], replace(prior, frames=0.0, count=0.0))
    old, new = hmm.densities, alone.densities
    if not (isinstance(old, Mixtures) and isinstance(new, Mixtures)):
        return alone
    shifts = new.means - old.means
    spreads = shifts[..., None] * shifts[..., None, :] if old.is_full else shifts**2
    covariances = floored((new.covariances + spreads).astype(float), prior)
    return replace(alone, densities=Mixtures(new.weights, new.means, covariances))


def moved(hmm: Hmm, target: Hmm, step: float, prior: Prior) -> Hmm:
    """`hmm + step * (target - hmm)`, floored and renormalised. A negative step moves away."""
    if hmm.ends_anywhere:
        transmat, exitprob = _moved_shares(hmm.transmat, target.transmat, step), hmm.exitprob
    else:
        old_rows, new_rows = (
            np.column_stack([one.transmat, one.exitprob]) for one in (hmm, target)
        )
        leaving = _moved_shares(old_rows, new_rows, step)
        transmat, exitprob = leaving[:, :-1].copy(), leaving[:, -1].copy()
    old, new = hmm.densities, target.densities
    weights = _moved_shares(old.weights, new.weights, step)
    densities: Mixtures | Histograms
    if isinstance(old, Mixtures) and isinstance(new, Mixtures):
        covariances = old.covariances + step * (new.covariances - old.covariances).astype(float)
        means = old.means + np.float32(step) * (new.means - old.means)
        densities = Mixtures(weights, means, floored(covariances, prior))
    else:
        densities = Histograms(weights)
    startprob = _moved_shares(hmm.startprob, target.startprob, step)
    return replace(
        hmm, startprob=startprob, transmat=transmat, exitprob=exitprob, densities=densities
    )


def _moved_shares(old: Float32s, new: Float32s, step: float) -> Float32s:
    least = np.maximum(_LEAST_KEPT * old, _LEAST_PROBABILITY)
    shares = np.where(old > 0, np.maximum(old + step * (new - old), least), 0)
    return np.asarray(shares / shares.sum(axis=-1, keepdims=True), np.float32)

"""Models for judging every take as if its speaker were new.

Counts add up, so leaving a fold of speakers out of a model costs a subtraction, not a training.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior, reestimate
from recognizer.training.counts import Counts, expected_counts
from recognizer.training.first_models import Structure, fit_model
from recognizer.training.training_set import TrainingSet

_FOLDS = 5
_FEWEST_SPEAKERS = 3  # with fewer, recordings are left out instead of speakers


@dataclass(frozen=True, eq=False)
class Folded:
    """Labelled takes in folds. Held-out speakers, if there are any, make up fold 0."""

    takes: Takes
    labels: Int32s
    sources: Int32s
    folds: Int32s
    fold_count: int
    has_held_out: bool

    @classmethod
    def of(cls, data: TrainingSet) -> "Folded":
        by_speaker = len(np.unique(data.speakers)) >= _FEWEST_SPEAKERS
        # Sorted by word, each word's recordings take turns among the folds.
        groups = data.speakers if by_speaker else data.labels * np.int64(2**31) + data.sources
        has_held_out = bool(data.is_held_out.any() and not data.is_held_out.all())
        rest = ~data.is_held_out if has_held_out else np.ones(len(data), bool)
        folds = np.zeros(len(data), np.int32)
        folds[rest] = has_held_out + np.unique(groups[rest], return_inverse=True)[1] % _FOLDS
        return cls(data.takes, data.labels, data.sources, folds, int(folds.max()) + 1, has_held_out)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def is_held_out(self) -> np.ndarray:
        return np.asarray((self.folds == 0) & self.has_held_out)

    def select(self, chosen: np.ndarray, labels: np.ndarray | None = None) -> "Folded":
        """Some of the takes, by index or mask, perhaps with new `labels`."""
        return Folded(
            self.takes.select(chosen),
            self.labels[chosen] if labels is None else labels.astype(np.int32),
            self.sources[chosen],
            self.folds[chosen],
            self.fold_count,
            self.has_held_out,
        )


@dataclass(frozen=True, eq=False)
class CrossFit:
    """One word's model, estimated from different shares of its takes."""

    trial: Hmm  # without the held-out speakers
    final: Hmm  # from every take
    without_fold: tuple[Hmm, ...]
    counts: tuple[Counts, ...] = ()  # each fold's

    def score(self, data: Folded, *, as_new: bool, forward: bool) -> Float64s:
        """Log-likelihoods by the trial model, or `as_new`, by those that lack each take's fold."""
        if not as_new:
            return Scorer([self.trial], forward=forward).score(data.takes)[:, 0]
        scores = np.empty(len(data))
        for fold in np.unique(data.folds):
            inside = data.folds == fold
            scorer = Scorer([self.without_fold[fold]], forward=forward)
            scores[inside] = scorer.score(data.takes.select(inside))[:, 0]
        return scores


def cross_fit(
    hmm: Hmm,
    own: Folded,
    prior: Prior,
    weights: Float64s | None = None,
    earlier: Sequence[Counts] = (),
) -> CrossFit:
    """One Baum-Welch step from `hmm`, on the takes and on any `earlier` counts of each fold.
    A word whose takes all lie in one fold cannot do without it."""
    weights = np.ones(len(own)) if weights is None else weights
    masks = [own.folds == fold for fold in range(own.fold_count)]
    counts = [expected_counts(hmm, own.takes.select(mask), weights[mask])[0] for mask in masks]
    if earlier:
        counts = list(map(Counts.plus, counts, earlier))
    total = reduce(Counts.plus, counts)
    final = reestimate(hmm, total, prior)
    filled = [bool(part.occupancy.any()) for part in counts]
    without_fold = tuple(
        reestimate(hmm, total.plus(part, -1), prior) if is_filled and sum(filled) > 1 else final
        for part, is_filled in zip(counts, filled, strict=True)
    )
    trial = without_fold[0] if own.has_held_out else final
    return CrossFit(trial, final, without_fold, tuple(counts))


def score_table(
    fits: Sequence[CrossFit], data: Folded, contenders: Int32s, *, as_new: bool, forward: bool
) -> Float64s:
    """Each take's scores by the words in its row of `contenders`."""
    scores = np.empty(contenders.shape)
    for word, fit in enumerate(fits):
        places = np.nonzero(contenders == word)
        scores[places] = fit.score(data.select(places[0]), as_new=as_new, forward=forward)
    return scores


def fit_word(
    own: TrainingSet, folded: Folded, structure: Structure, prior: Prior, most_takes: int
) -> CrossFit:
    """Baum-Welch from scratch. Only its last step needs more than `most_takes`."""
    part = own if own.is_held_out.all() else own.select(~own.is_held_out)
    part = part.select(evenly(len(part), most_takes))
    return cross_fit(fit_model(part.takes, part.cut, structure, prior), folded, prior)


def evenly(count: int, most: int) -> np.ndarray:
    """At most `most` places, spread over `count`."""
    return np.arange(min(count, most)) * count // max(1, min(count, most))

"""Large-margin training of two models against each other, for pairs and for worlds."""

import numpy as np

from recognizer.arrays import Float64s
from recognizer.training.baum_welch import Prior
from recognizer.training.methods.cross_validation import CrossFit, Folded, cross_fit
from recognizer.training.methods.margins import CRITICAL_SHARE, critical_set, distances

Duel = tuple[CrossFit, CrossFit]


def train_duel(
    start: Duel,
    data: Folded,
    prior: Prior,
    rounds: int,
    *,
    forward: bool,
    sides: tuple[int, ...] = (0, 1),
    critical_share: float = CRITICAL_SHARE,
) -> Duel:
    """The `sides` take turns to add their critical takes to their counts. The labels are 0 and 1.

    Takes that are not critical keep their alignment, which makes a round ten times cheaper.
    """
    fits = list(start)
    for side in sides * rounds:
        own = data.select(data.labels == side)
        scores = [fits[s].score(own, as_new=False, forward=forward) for s in (side, 1 - side)]
        critical = own.select(critical_set(distances(np.column_stack(scores)), critical_share))
        fits[side] = cross_fit(fits[side].trial, critical, prior, earlier=fits[side].counts)
    return fits[0], fits[1]


def duel_distances(duel: Duel, data: Folded, *, forward: bool) -> Float64s:
    """The first model's score less the second's, for each take as if it were new."""
    first, second = (fit.score(data, as_new=True, forward=forward) for fit in duel)
    return first - second

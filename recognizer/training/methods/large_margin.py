"""Large-margin training (Dymarski, 2011): a word's critical set counts once more in every round.

`margin_rounds` is the corrective and the selective variant. `train_in_alternation` sets two models
against each other, as pair training and word against world do.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.training.baum_welch import Prior
from recognizer.training.methods.cross_validation import CrossFit, Folded, cross_fit, score_table
from recognizer.training.methods.margins import CRITICAL_SHARE, critical_set, distances, margin

ModelPair = tuple[CrossFit, CrossFit]

_SMALL_MARGIN = 0.5  # of the median word's


def margin_rounds(
    start: Sequence[CrossFit],
    data: Folded,
    contenders: Int32s,
    prior: Prior,
    *,
    selective: bool,
    forward: bool = False,
) -> Iterator[tuple[list[CrossFit], Float64s]]:
    """The models and their scores at the start, then after each round. Corrective training
    retrains every word in turn; selective training only those with errors or a small margin."""
    fits, weights = list(start), np.ones(len(data))
    scores = score_table(fits, data, contenders, as_new=False, forward=forward)
    owns = [np.flatnonzero(data.labels == word) for word in range(len(fits))]
    while True:
        yield list(fits), scores.copy()
        small = _SMALL_MARGIN * np.median([margin(distances(scores[own])) for own in owns])
        for word, own in enumerate(owns):
            found = distances(scores[own])
            if selective and found.min() > 0 and margin(found) >= small:
                continue
            weights[own[critical_set(found)]] += 1
            fits[word] = cross_fit(fits[word].trial, data.select(own), prior, weights[own])
            places = np.nonzero(contenders == word)
            scores[places] = fits[word].score(data.select(places[0]), as_new=False, forward=forward)


def train_in_alternation(
    start: ModelPair,
    data: Folded,
    prior: Prior,
    rounds: int,
    *,
    forward: bool,
    sides: tuple[int, ...] = (0, 1),
    critical_share: float = CRITICAL_SHARE,
) -> ModelPair:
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


def score_differences(models: ModelPair, data: Folded, *, forward: bool) -> Float64s:
    """The first model's score less the second's, for each take as if it were new."""
    first, second = (fit.score(data, as_new=True, forward=forward) for fit in models)
    return first - second

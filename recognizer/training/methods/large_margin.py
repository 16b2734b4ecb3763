"""Large-margin training: a word's most doubtful takes count once more in every round."""

from collections.abc import Iterator, Sequence

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.training.baum_welch import Prior
from recognizer.training.methods.cross_validation import CrossFit, Folded, cross_fit, score_table
from recognizer.training.methods.margins import critical_set, distances, margin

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

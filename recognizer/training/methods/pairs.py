"""A pair's two models: their structure, large-margin training and offset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.arrays import Float64s
from recognizer.training.baum_welch import Prior
from recognizer.training.methods.cross_validation import Folded
from recognizer.training.methods.duel import Duel, duel_distances, train_duel
from recognizer.training.methods.margins import CRITICAL_SHARE, soft_errors
from recognizer.training.methods.offsets import fit_offset
from recognizer.training.methods.stage_one import StageOne

_ROUNDS = 3
_NEAR_SHARE = 0.3  # the other takes are too far from the boundary to become critical


@dataclass(frozen=True, eq=False)
class TrainedPair:
    words: tuple[int, int]
    duel: Duel
    offset: float
    places: np.ndarray  # the two words' takes
    distances: Float64s  # theirs as new takes, offset included; above zero for the first word
    saved_errors: float  # soft ones, against stage one's models of the two words


def train_pair(
    words: tuple[int, int],
    candidates: Sequence[Duel],
    stage_one: StageOne,
    prior: Prior,
    *,
    forward: bool,
    offset: float | None = None,
) -> TrainedPair:
    """Trains the candidate that tells new takes apart best. A given `offset` is kept."""
    places = np.flatnonzero(np.isin(stage_one.data.labels, words))
    data = stage_one.data.select(places, stage_one.data.labels[places] == words[1])
    is_first, scale = data.labels == 0, stage_one.scale
    before = stage_one.scores[places, 0]
    for side in (0, 1):
        own, rival = data.labels == side, stage_one.fits[words[1 - side]]
        before[own] -= rival.score(data.select(own), as_new=True, forward=forward)
    near = _nearest(data, before)

    def cost(duel: Duel) -> float:
        return fit_offset(duel_distances(duel, near, forward=forward), near.labels == 0, scale)[1]

    duel = min(candidates, key=cost) if len(candidates) > 1 else candidates[0]
    share = CRITICAL_SHARE / _NEAR_SHARE
    duel = train_duel(duel, near, prior, _ROUNDS, forward=forward, critical_share=share)
    distances = duel_distances(duel, data, forward=forward)
    if offset is None:
        offset = fit_offset(distances, is_first, scale)[0]
    distances += offset
    after = np.where(is_first, distances, -distances)
    saved = float(soft_errors(before, scale).sum() - soft_errors(after, scale).sum())
    return TrainedPair(words, duel, offset, places, distances, saved)


def _nearest(data: Folded, distances: Float64s) -> Folded:
    chosen = []
    for side in (0, 1):
        own = np.flatnonzero(data.labels == side)
        order = np.argsort(distances[own], kind="stable")
        chosen.append(own[order[: int(np.ceil(_NEAR_SHARE * len(own)))]])
    return data.select(np.sort(np.concatenate(chosen)))

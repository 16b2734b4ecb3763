"""Which directed rules, "if stage one said j, ask the pair about i", are kept."""

from collections.abc import Collection, Sequence

import numpy as np

from recognizer.arrays import Int32s
from recognizer.training.methods.pairs import TrainedPair
from recognizer.training.methods.stage_one import StageOne

Checks = tuple[int, ...]  # the answers of stage one for which a pair is asked

# A rule must be tried on this many recordings of its word; fewer cannot show that it is harmless.
FEWEST_RECORDINGS = 20
_PRIORITY_WEIGHT = 3  # a missed "stop" is worse than another mistake


def helpful_checks(pair: TrainedPair, stage_one: StageOne, priority: Collection[int]) -> Checks:
    """A pair that parts its words better than stage one does checks each word for which it
    spoils no more answers than it mends, both on all speakers and on the held-out ones."""
    data = stage_one.data.select(pair.places)
    weights = np.where(np.isin(data.labels, list(priority)), _PRIORITY_WEIGHT, 1)
    checks = []
    for word in pair.words:
        is_own = data.labels == word
        gains = _overruled(pair, word, stage_one) * np.where(is_own, -weights, weights)
        is_harmless = gains.sum() >= 0 and gains[data.is_held_out].sum() >= 0
        if is_harmless and len(np.unique(data.sources[is_own])) >= FEWEST_RECORDINGS:
            checks.append(word)
    return tuple(checks) if pair.saved_errors > 0 else ()


def two_stage_answers(rules: Sequence[tuple[TrainedPair, Checks]], stage_one: StageOne) -> Int32s:
    """What both stages would answer, as far as right and wrong go."""
    answers, strongest = stage_one.answers.copy(), np.zeros(len(stage_one.data))
    for pair, checks in rules:
        for word in checks:
            strength = np.abs(pair.distances)
            wins = _overruled(pair, word, stage_one) & (strength > strongest[pair.places])
            answers[pair.places[wins]] = sum(pair.words) - word
            strongest[pair.places[wins]] = strength[wins]
    return answers


def _overruled(pair: TrainedPair, word: int, stage_one: StageOne) -> np.ndarray:
    against = pair.distances < 0 if word == pair.words[0] else pair.distances > 0
    return np.asarray((stage_one.answers[pair.places] == word) & against)

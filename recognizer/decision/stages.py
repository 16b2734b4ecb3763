"""Which word was said: the best score, then pair rules or a vote of all pairs."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from recognizer.arrays import Float64s
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.model import Model, Pair

Distances = dict[tuple[str, str], float]  # D_ij, positive for word i


@dataclass(frozen=True, eq=False)
class Verdict:
    scores: Float64s  # stage one's, for every word of the model
    stage_one: int
    best: int
    pair_distances: Distances
    votes: dict[str, int] | None = None


class Stages:
    def __init__(self, model: Model, beam: float = math.inf) -> None:
        self._model = model
        self._names = model.word_names
        self._index = {name: index for index, name in enumerate(self._names)}
        self._scorer = Scorer([word.hmm for word in model.words], forward=model.forward, beam=beam)
        self._pair_scorers = {
            pair: Scorer(
                [pair.first_hmm, pair.second_hmm],
                forward=model.forward,
                beam=beam + abs(pair.offset),
            )
            for pair in model.pairs
        }

    def decide(self, take: Takes, allowed: Collection[int]) -> Verdict:
        """The answer among the `allowed` words, for one take."""
        scores = self._scorer.score(take)[0]
        listed = scores.tolist()
        first = max(allowed, key=listed.__getitem__)
        pairs = [
            pair
            for pair in self._model.pairs
            if (self._model.voting or self._names[first] in pair.checks)
            and self._index[pair.first] in allowed
            and self._index[pair.second] in allowed
        ]
        distances: Distances = {}
        for pair in pairs:
            distance = self._distance(pair, take)
            distances[pair.first, pair.second] = distance
            distances[pair.second, pair.first] = -distance
        if self._model.voting and distances:
            winner, votes = count_votes(distances)
            return Verdict(scores, first, self._index[winner], distances, votes)
        overruling = {i: d for (i, j), d in distances.items() if j == self._names[first] and d > 0}
        best = self._index[max(overruling, key=overruling.__getitem__)] if overruling else first
        return Verdict(scores, first, best, distances)

    def _distance(self, pair: Pair, take: Takes) -> float:
        first, second = self._pair_scorers[pair].score(take)[0]
        return float(first - second + pair.offset)


def count_votes(distances: Distances) -> tuple[str, dict[str, int]]:
    """Each positive D_ij is a vote for word i. The larger sum of D_ij breaks a tie."""
    votes: dict[str, int] = {}
    sums: dict[str, float] = {}
    for (word, _), distance in distances.items():
        votes[word] = votes.get(word, 0) + (distance > 0)
        sums[word] = sums.get(word, 0.0) + distance
    return max(votes, key=lambda word: (votes[word], sums[word])), votes

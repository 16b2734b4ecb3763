"""Which word was said: the best score, then pair rules or a vote of all pairs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.model import Model

Distances = dict[tuple[str, str], float]  # D_ij, positive for word i


@dataclass(frozen=True, eq=False)
class Verdict:
    scores: dict[int, float]  # stage one's log-likelihood for each word that it could choose
    stage_one: int
    best: int
    pair_distances: Distances
    votes: dict[str, int] | None = None


class Stages:
    """Words are indices into the model's."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._names = model.word_names
        self._index = {name: index for index, name in enumerate(self._names)}
        self.scorer = cache(self._scorer)
        self._scorer_of_words = cache(self._find_scorer)

    def decide(
        self,
        take: Takes,
        allowed: Sequence[int],
        beam: float = math.inf,
        likeliest: int | None = None,
    ) -> Verdict:
        """The answer among the `allowed` words, for one take. With the decoder's word as
        `likeliest`, words that fall the beam behind are not scored to the end."""
        scorer = self._scorer_of_words(tuple(allowed), beam)
        if likeliest in allowed:
            found = scorer.score_rivals(take, allowed.index(likeliest))
        else:
            found = scorer.score(take)[0]
        scores = dict(zip(allowed, found.tolist(), strict=True))
        first = max(allowed, key=scores.__getitem__)
        pairs = [
            pair
            for pair in self._model.pairs
            if (self._model.voting or self._names[first] in pair.checks)
            and self._index[pair.first] in scores
            and self._index[pair.second] in scores
        ]
        distances: Distances = {}
        for pair in pairs:
            both = (pair.first_hmm, pair.second_hmm)
            for_first, for_second = (
                self.scorer(both, beam + abs(pair.offset)).score(take)[0].tolist()
            )
            distance = for_first - for_second + pair.offset
            distances[pair.first, pair.second] = distance
            distances[pair.second, pair.first] = -distance
        # A typed or added word is in no pair, and would lose every vote.
        if self._model.voting and any(self._names[first] in pair for pair in distances):
            winner, votes = count_votes(distances)
            return Verdict(scores, first, self._index[winner], distances, votes)
        overruling = {i: d for (i, j), d in distances.items() if j == self._names[first] and d > 0}
        best = self._index[max(overruling, key=overruling.__getitem__)] if overruling else first
        return Verdict(scores, first, best, distances)

    def margins(self, verdict: Verdict, chosen: int) -> dict[int, float]:
        """Of one word over each other word. A pair that was asked knows best."""
        name, own = self._names[chosen], verdict.scores[chosen]
        return {
            word: verdict.pair_distances.get((name, self._names[word]), own - score)
            for word, score in verdict.scores.items()
            if word != chosen
        }

    def _scorer(self, hmms: tuple[Hmm, ...], beam: float) -> Scorer:
        return Scorer(hmms, forward=self._model.forward, beam=beam, filler=self._model.filler)

    def _find_scorer(self, words: tuple[int, ...], beam: float) -> Scorer:
        return self._scorer(tuple(self._model.words[word].hmm for word in words), beam)


def count_votes(distances: Distances) -> tuple[str, dict[str, int]]:
    """Each positive D_ij is a vote for word i. The larger sum of D_ij breaks a tie."""
    votes: dict[str, int] = {}
    sums: dict[str, float] = {}
    for (word, _), distance in distances.items():
        votes[word] = votes.get(word, 0) + (distance > 0)
        sums[word] = sums.get(word, 0.0) + distance
    return max(votes, key=lambda word: (votes[word], sums[word])), votes

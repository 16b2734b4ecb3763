"""Pair training and the second stage (Dymarski, 2011).

Two words that get confused are given two models of their own, trained against each other, and

    D_ij(X) = L(X | model i-against-j) - L(X | model j-against-i) + offset

says which of them take X is. `train_second_stage` chooses the pairs and their models' structures,
`train_pair` trains one and fits its offset, and `helpful_checks` keeps the directed rules, "if
stage one said j, answer i when D_ij is positive", that do no harm. For voting, all pairs are kept.
`train_on_errors` is our own way to train a pair of typed words, whose states are already good.
"""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations, product, zip_longest
from typing import cast

import numpy as np

from recognizer.arrays import Float64s, Int32s
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior
from recognizer.training.counts import expected_counts
from recognizer.training.first_models import Structure
from recognizer.training.methods.cross_validation import CrossFit, Folded, fit_word
from recognizer.training.methods.large_margin import (
    ModelPair,
    score_differences,
    train_in_alternation,
)
from recognizer.training.methods.margins import CRITICAL_SHARE, soft_errors
from recognizer.training.methods.similarity import closest_first, observations_of, sound_distances
from recognizer.training.methods.stage_one import StageOne
from recognizer.training.parallel import in_parallel
from recognizer.training.recipe import MOST_STATES, NamedPair, Recipe
from recognizer.training.training_set import TrainingSet

_log = logging.getLogger(__name__)

WordPair = tuple[int, int]
Structures = tuple[Structure, Structure]
Checks = tuple[int, ...]  # the answers of stage one for which a pair is asked

_LEAST_SOFT_ERRORS = 0.1  # a pair with fewer has nothing to teach
_RECORDINGS_A_GAUSSIAN = 20
_FIRST_TAKES = 250
_ROUNDS = 3
_NEAR_SHARE = 0.3  # the other takes are too far from the boundary to become critical
_OFFSETS = np.linspace(-4, 4, 81)  # in units of the near-miss scale
_OFFSET_COST = 1.0  # errors that an offset of one unit must save; less would chase single takes
# A rule must be tried on this many recordings of its word; fewer cannot show that it is harmless.
_FEWEST_RECORDINGS = 20
_ERROR_STEPS, _ERROR_RATE = 25, 0.08
_ERROR_PRIOR_FRAMES = 300.0  # with fewer, a pair corrects as many errors and makes more
_LOGISTIC_SCALE = 12.0  # the D_ij that is worth one unit of log-odds
_PRIORITY_WEIGHT = 3  # a missed "stop" is worse than another mistake


@dataclass(frozen=True, eq=False)
class TrainedPair:
    words: tuple[int, int]
    models: ModelPair
    offset: float
    places: np.ndarray  # the two words' takes
    distances: Float64s  # theirs as new takes, offset included; above zero for the first word
    saved_errors: float  # soft ones, against stage one's models of the two words


def train_second_stage(
    stage_one: StageOne,
    data: TrainingSet,
    structures: Sequence[Structure],
    recipe: Recipe,
    prior: Prior,
) -> list[tuple[TrainedPair, Checks]]:
    """The recipe's named pairs and priority words must be spelt as the data's words are."""
    words = [data.of_word(label) for label in range(len(data.names))]
    priority = [label for label, name in enumerate(data.names) if name in (recipe.priority or ())]
    named: dict[WordPair, NamedPair] = {}
    asked: set[WordPair] = set()  # word, and what it is heard as
    for wish in recipe.named_pairs:
        i, j = data.names.index(wish.word), data.names.index(wish.heard_as)
        asked.add((i, j))
        if (j, i) not in named:
            named.setdefault((i, j), wish)
    found = _automatic_pairs(stage_one, words, recipe)
    chosen = [*named, *(pair for pair in found if pair not in named and pair[::-1] not in named)]
    shapes = {
        pair: _candidate_structures(pair, words, structures, recipe, named.get(pair))
        for pair in chosen
    }

    def fit(job: tuple[int, Structure]) -> CrossFit:
        label, structure = job
        own = stage_one.data.select(data.labels == label)
        return fit_word(words[label], own, structure, prior, _FIRST_TAKES)

    wanted = (zip(pair, shape, strict=True) for pair in chosen for shape in shapes[pair])
    jobs = list(dict.fromkeys(job for both in wanted for job in both))
    fits = dict(zip(jobs, in_parallel(fit, jobs, "Pair models"), strict=True))

    def train(pair: WordPair) -> tuple[TrainedPair, Checks]:
        candidates = [(fits[pair[0], one], fits[pair[1], other]) for one, other in shapes[pair]]
        offset = named[pair].offset if pair in named else None
        trained = train_pair(
            pair, candidates, stage_one, prior, forward=recipe.forward, offset=offset
        )
        helpful = () if recipe.voting else helpful_checks(trained, stage_one, priority)
        checks = tuple(j for i, j in (pair[::-1], pair) if j in helpful or (i, j) in asked)
        if pair in named and trained.saved_errors < -1:
            _log.warning(
                "the pair %s, %s does worse on your recordings than the words' own models; "
                "add takes of the mistakes, or leave the pair out",
                *(data.names[word] for word in pair),
            )
        return trained, checks

    return [rule for rule in in_parallel(train, chosen, "Pairs") if rule[1] or recipe.voting]


# Choosing the pairs


def _automatic_pairs(
    stage_one: StageOne, words: Sequence[TrainingSet], recipe: Recipe
) -> list[WordPair]:
    if recipe.voting:
        return list(combinations(range(len(words)), 2))
    can_judge = [word.is_original.sum() >= _FEWEST_RECORDINGS for word in words]
    if not (recipe.pairs and any(can_judge)):
        return []
    rankings = []
    if "distances" in recipe.pairs_from:
        rankings.append(_pairs_by_distance(stage_one.contenders, stage_one.scores, stage_one.scale))
    if "sound" in recipe.pairs_from:
        lengths = [float(np.median(word.cut.ends - word.cut.firsts)) for word in words]
        rankings.append(_pairs_by_sound([fit.trial for fit in stage_one.fits], lengths))
    return [(i, j) for i, j in _in_turns(*rankings) if can_judge[i] or can_judge[j]][: recipe.pairs]


def _pairs_by_distance(contenders: Int32s, scores: Float64s, scale: float) -> list[WordPair]:
    """The pairs with errors or near misses, the worst first."""
    own, rivals = contenders[:, :1], contenders[:, 1:]
    losses = soft_errors(scores[:, :1] - scores[:, 1:], 2 * scale)
    count = int(contenders.max()) + 1
    codes = np.minimum(own, rivals) * count + np.maximum(own, rivals)
    totals = np.bincount(codes.ravel(), losses.ravel())
    order = np.argsort(-totals, kind="stable")[: (totals > _LEAST_SOFT_ERRORS).sum()]
    return [divmod(code, count) for code in order.tolist()]


def _pairs_by_sound(hmms: Sequence[Hmm], lengths: Sequence[float]) -> list[WordPair]:
    return closest_first(sound_distances(hmms, observations_of(hmms, lengths)))


def _in_turns(*rankings: Sequence[WordPair]) -> list[WordPair]:
    """One ranking from several, without repeats."""
    return [pair for pair in dict.fromkeys(chain(*zip_longest(*rankings))) if pair]


# Training one pair


def _candidate_structures(
    pair: WordPair,
    words: Sequence[TrainingSet],
    structures: Sequence[Structure],
    recipe: Recipe,
    wish: NamedPair | None,
) -> list[Structures]:
    """The candidates for a pair's two models. Both grow alike, or one would outscore the other."""
    recordings = min(int(words[word].is_original.sum()) for word in pair)
    gaussians = min(structures[word].gaussians for word in pair)
    most_gaussians = max(gaussians, recordings // _RECORDINGS_A_GAUSSIAN)

    def shape(side: int, states_factor: float, gaussians_factor: float) -> Structure:
        own, takes = structures[pair[side]], words[pair[side]].takes
        # Nearly every take must fit, and every state needs a frame.
        most_states = max(own.states, int(np.percentile(takes.ends - takes.firsts, 2)))
        states = max(1, min(round(own.states * states_factor), most_states, MOST_STATES))
        size = max(1, min(round(gaussians * gaussians_factor), most_gaussians))
        return replace(
            own,
            states=wish.states[side] if wish and wish.states else states,
            topology=wish.topologies[side] if wish and wish.topologies else own.topology,
            gaussians=1 if own.codewords else size,
        )

    factors = product(recipe.pair_states, recipe.pair_gaussians)
    return list(dict.fromkeys((shape(0, *both), shape(1, *both)) for both in factors))


def train_pair(
    words: tuple[int, int],
    candidates: Sequence[ModelPair],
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

    def cost(models: ModelPair) -> float:
        return fit_offset(
            score_differences(models, near, forward=forward), near.labels == 0, scale
        )[1]

    models = min(candidates, key=cost) if len(candidates) > 1 else candidates[0]
    share = CRITICAL_SHARE / _NEAR_SHARE
    models = train_in_alternation(
        models, near, prior, _ROUNDS, forward=forward, critical_share=share
    )
    distances = score_differences(models, data, forward=forward)
    if offset is None:
        offset = fit_offset(distances, is_first, scale)[0]
    distances += offset
    after = np.where(is_first, distances, -distances)
    saved = float(soft_errors(before, scale).sum() - soft_errors(after, scale).sum())
    return TrainedPair(words, models, offset, places, distances, saved)


def _nearest(data: Folded, distances: Float64s) -> Folded:
    chosen = []
    for side in (0, 1):
        own = np.flatnonzero(data.labels == side)
        order = np.argsort(distances[own], kind="stable")
        chosen.append(own[order[: int(np.ceil(_NEAR_SHARE * len(own)))]])
    return data.select(np.sort(np.concatenate(chosen)))


def fit_offset(distances: Float64s, is_first: np.ndarray, scale: float) -> tuple[float, float]:
    """The best offset for distances that favour the first word, and its cost in errors."""
    signs = np.where(is_first, 1.0, -1.0)
    moved = signs * (distances + scale * _OFFSETS[:, None])
    costs = soft_errors(moved, scale).sum(axis=1) + _OFFSET_COST * _OFFSETS**2
    return float(scale * _OFFSETS[costs.argmin()]), float(costs.min())


def train_on_errors(start: tuple[Hmm, Hmm], takes: Takes, is_first: np.ndarray) -> tuple[Hmm, Hmm]:
    """Moves two models of single Gaussians apart, by descending the logistic loss of D_ij.

    Only takes that are wrong or nearly so have a slope. Where the words sound alike, the pulls of
    the two words' takes cancel, so it is the frames in which they differ that move the means.
    """
    hmms, signs = list(start), np.where(is_first, 1.0, -1.0)
    origins = [cast(Mixtures, hmm.densities).means for hmm in start]
    for _ in range(_ERROR_STEPS):
        scores = Scorer(hmms).score(takes)
        losses = 0.5 - 0.5 * np.tanh(signs * (scores[:, 0] - scores[:, 1]) / (2 * _LOGISTIC_SCALE))
        for side, hmm in enumerate(hmms):
            own, other = (
                expected_counts(hmm, takes.select(near), losses[near])[0]
                for near in ((losses > 0.01) & (is_first == truth) for truth in (not side, side))
            )
            mixtures = cast(Mixtures, hmm.densities)
            slopes = own.sums - other.sums - _ERROR_PRIOR_FRAMES * (mixtures.means - origins[side])
            slopes -= (own.occupancy - other.occupancy)[..., None] * mixtures.means
            steps = _ERROR_RATE / (own.occupancy + other.occupancy + _ERROR_PRIOR_FRAMES)[..., None]
            means = (mixtures.means + steps * slopes).astype(np.float32)
            hmms[side] = replace(hmm, densities=replace(mixtures, means=means))
    return hmms[0], hmms[1]


# The directed rules


def helpful_checks(pair: TrainedPair, stage_one: StageOne, priority: Collection[int]) -> Checks:
    """A pair that parts its words better than stage one does checks each word for which it
    makes no more errors than it corrects, both on all speakers and on the held-out ones."""
    data = stage_one.data.select(pair.places)
    weights = np.where(np.isin(data.labels, list(priority)), _PRIORITY_WEIGHT, 1)
    checks = []
    for word in pair.words:
        is_own = data.labels == word
        gains = _overruled(pair, word, stage_one) * np.where(is_own, -weights, weights)
        is_harmless = gains.sum() >= 0 and gains[data.is_held_out].sum() >= 0
        if is_harmless and len(np.unique(data.sources[is_own])) >= _FEWEST_RECORDINGS:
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

"""The pairs of a model: directed rules, or all pairs for voting."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure
from recognizer.training.methods.cross_validation import CrossFit, fit_word
from recognizer.training.methods.pair_choice import (
    WordPair,
    in_turns,
    pairs_by_distance,
    pairs_by_sound,
)
from recognizer.training.methods.pairs import TrainedPair, train_pair
from recognizer.training.methods.rules import FEWEST_RECORDINGS, Checks, helpful_checks
from recognizer.training.methods.stage_one import StageOne
from recognizer.training.named_pairs import MOST_STATES, NamedPair
from recognizer.training.parallel import in_parallel
from recognizer.training.recipe import Recipe
from recognizer.training.training_set import TrainingSet

_log = logging.getLogger(__name__)

_FIRST_TAKES = 250
_RECORDINGS_A_GAUSSIAN = 20

Shapes = tuple[Structure, Structure]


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
    shapes = {pair: _shapes(pair, words, structures, recipe, named.get(pair)) for pair in chosen}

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


def _automatic_pairs(
    stage_one: StageOne, words: Sequence[TrainingSet], recipe: Recipe
) -> list[WordPair]:
    if recipe.voting:
        return list(combinations(range(len(words)), 2))
    can_judge = [word.is_original.sum() >= FEWEST_RECORDINGS for word in words]
    if not (recipe.pairs and any(can_judge)):
        return []
    rankings = []
    if "distances" in recipe.pairs_from:
        rankings.append(pairs_by_distance(stage_one.contenders, stage_one.scores, stage_one.scale))
    if "sound" in recipe.pairs_from:
        lengths = [float(np.median(word.cut.ends - word.cut.firsts)) for word in words]
        rankings.append(pairs_by_sound([fit.trial for fit in stage_one.fits], lengths))
    return [(i, j) for i, j in in_turns(*rankings) if can_judge[i] or can_judge[j]][: recipe.pairs]


def _shapes(
    pair: WordPair,
    words: Sequence[TrainingSet],
    structures: Sequence[Structure],
    recipe: Recipe,
    wish: NamedPair | None,
) -> list[Shapes]:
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

"""Word and pair models from a training set, as a recipe asks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.arrays import Int32s
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.hmm import Hmm
from recognizer.model import Pair
from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure
from recognizer.training.methods.cross_validation import CrossFit, Folded, fit_word
from recognizer.training.methods.large_margin import ModelPair
from recognizer.training.methods.pairs import (
    Checks,
    TrainedPair,
    train_second_stage,
    two_stage_answers,
)
from recognizer.training.methods.refinement import judged, refine, rejudged
from recognizer.training.methods.tying import tied_across, tied_within
from recognizer.training.methods.world import train_world
from recognizer.training.parallel import in_parallel
from recognizer.training.recipe import MOST_STATES, Recipe
from recognizer.training.training_set import TrainingSet

_SECONDS_PER_PHONEME = 0.11
_MOST_TAKES = 1500  # for all Baum-Welch steps but the last


@dataclass(frozen=True, eq=False)
class WordModels:
    hmms: list[Hmm]
    worlds: list[Hmm | None]
    pairs: tuple[Pair, ...] = ()
    voting: bool = False
    forward: bool = False
    history: dict[str, Any] = field(default_factory=dict)


def train_word_models(
    data: TrainingSet,
    front_end: FrontEnd,
    recipe: Recipe,
    prior: Prior,
    phoneme_counts: Mapping[str, int],
) -> WordModels:
    """Choices are made on the held-out speakers, and the final models learn from them too."""
    labels, folded = range(len(data.names)), Folded.of(data)
    structures = [
        structure_for(data.of_word(label), front_end, recipe, phoneme_counts.get(name))
        for label, name in enumerate(data.names)
    ]
    fits = baum_welch_fits(data, folded, structures, recipe, prior)
    worlds: list[CrossFit | None] = [None] * len(fits)
    rules: list[tuple[TrainedPair, Checks]] = []
    history: dict[str, Any] = {}
    if len(fits) > 1:
        against_world = recipe.refinement == "world"
        stage_one = judged(fits, folded, forward=recipe.forward)
        errors = {"baum_welch": _errors(stage_one.answers, folded)}
        if recipe.refinement not in ("none", "world") and folded.fold_count > 1:
            stage_one, history = refine(stage_one, recipe, prior)

        def against_its_world(label: int) -> ModelPair:
            word = stage_one.fits[label]
            return train_world(label, word, structures[label], data, folded, recipe, prior)

        if recipe.world or against_world:
            both = in_parallel(against_its_world, labels, "Worlds")
            worlds = [world for _, world in both]
            if against_world:
                stage_one = rejudged(stage_one, [word for word, _ in both], forward=recipe.forward)
        fits = stage_one.fits
        rules = train_second_stage(stage_one, data, structures, recipe, prior)
        # The other methods leave no models that could judge every fold.
        if folded.fold_count > 1 and all(fit.counts for fit in fits) and not recipe.voting:
            errors["stage_one"] = _errors(stage_one.answers, folded)
            errors["both_stages"] = _errors(two_stage_answers(rules, stage_one), folded)
            history["cross_validation"] = {"takes": len(data), "errors": errors}

    pairs = tuple(
        Pair(
            first=data.names[pair.words[0]],
            second=data.names[pair.words[1]],
            first_hmm=pair.models[0].final,
            second_hmm=pair.models[1].final,
            offset=pair.offset,
            checks=tuple(data.names[word] for word in checks),
        )
        for pair, checks in rules
    )
    hmms = [fit.final for fit in fits]
    world_hmms = [world.final if world else None for world in worlds]
    return WordModels(hmms, world_hmms, pairs, recipe.voting, recipe.forward, history)


def baum_welch_fits(
    data: TrainingSet, folded: Folded, structures: Sequence[Structure], recipe: Recipe, prior: Prior
) -> list[CrossFit]:
    def fit(label: int) -> CrossFit:
        own = folded.select(data.labels == label)
        untied = fit_word(data.of_word(label), own, structures[label], prior, _MOST_TAKES)
        if recipe.tying != "within":
            return untied
        return tied_within(untied, own, recipe.tied_share, prior)

    fits = in_parallel(fit, range(len(structures)), "Baum-Welch")
    return tied_across(fits, folded, recipe.tied_share, prior) if recipe.tying == "across" else fits


def _errors(answers: Int32s, data: Folded) -> int:
    return int((answers != data.labels).sum())


def structure_for(
    word: TrainingSet, front_end: FrontEnd, recipe: Recipe, phonemes: int | None
) -> Structure:
    lengths = (word.cut.ends - word.cut.firsts)[word.is_original]
    duration_s = float(np.median(lengths)) / front_end.frames_in(1)
    if recipe.states == "phonemes":
        states = (
            phonemes or max(2, round(duration_s / _SECONDS_PER_PHONEME))
        ) + recipe.extra_states
    else:
        states = max(4, round(duration_s / recipe.seconds_per_state))
    gaussians = recipe.gaussians
    if recipe.takes_per_gaussian:
        gaussians = min(gaussians, max(1, len(lengths) // recipe.takes_per_gaussian))
    # Every state needs a frame, and most takes must fit.
    states = int(max(1, min(states, np.median(word.takes.ends - word.takes.firsts), MOST_STATES)))
    codewords = len(front_end.codebook.codewords) if front_end.codebook else 0
    return Structure(
        states, recipe.topology, recipe.skips, gaussians, recipe.covariance, codewords, recipe.start
    )

"""Word and pair models from a training set, as a recipe asks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.features.front_end import FrontEnd
from recognizer.hmm.hmm import Hmm
from recognizer.model import Pair
from recognizer.training.baum_welch import Prior, baum_welch
from recognizer.training.first_models import Structure, fit_model
from recognizer.training.parallel import in_parallel
from recognizer.training.recipe import Recipe
from recognizer.training.training_set import TrainingSet

_SECONDS_PER_PHONEME = 0.11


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
) -> tuple[WordModels, WordModels]:
    """Models that never saw the held-out speakers, and the final ones, which did."""
    words = [data.of_word(label) for label in range(len(data.names))]

    def fit(label: int) -> tuple[Hmm, Hmm]:
        own = words[label]
        structure = structure_for(own, front_end, recipe, phoneme_counts.get(data.names[label]))
        part = own if own.is_held_out.all() else own.select(~own.is_held_out)
        hmm = fit_model(part.takes, part.cut, structure, prior)
        return hmm, hmm if len(part) == len(own) else baum_welch(
            hmm, own.takes, prior, most_steps=2
        )

    trial, final = zip(*in_parallel(fit, range(len(words)), "Baum-Welch"), strict=True)
    return WordModels(list(trial), [None] * len(words)), WordModels(
        list(final), [None] * len(words)
    )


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
    states = int(max(1, min(states, np.median(word.takes.ends - word.takes.firsts), 100)))
    return Structure(states, recipe.topology, recipe.skips, gaussians)

"""Word against world (Dymarski, 2011): for each word, a model of all the other words."""

from dataclasses import replace

import numpy as np

from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure
from recognizer.training.methods.cross_validation import CrossFit, Folded, evenly, fit_word
from recognizer.training.methods.large_margin import ModelPair, train_in_alternation
from recognizer.training.recipe import Recipe
from recognizer.training.training_set import TrainingSet

_MOST_TAKES = 600
_FIRST_TAKES = 200


def train_world(
    label: int,
    word: CrossFit,
    structure: Structure,
    data: TrainingSet,
    folded: Folded,
    recipe: Recipe,
    prior: Prior,
) -> ModelPair:
    """The word's model and its world's. There must be other words."""
    is_other = data.labels != label
    others = np.flatnonzero(is_other)
    others = others[evenly(len(others), _MOST_TAKES)]
    # With no more states than a short word has frames, the world fits every take.
    shortest = int(np.percentile((data.takes.ends - data.takes.firsts)[others], 5))
    structure = replace(structure, states=max(1, min(structure.states, shortest)))
    world = fit_word(data.select(others), folded.select(others), structure, prior, _FIRST_TAKES)
    places = np.concatenate([np.flatnonzero(~is_other), others])
    both = folded.select(places, is_other[places])
    sides = (0, 1) if recipe.refinement == "world" else (1,)
    return train_in_alternation(
        (word, world), both, prior, recipe.rounds, forward=recipe.forward, sides=sides
    )

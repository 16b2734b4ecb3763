"""Adding words to a model, built the way that its own words were."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np

from recognizer.model import Model, Word
from recognizer.training.first_models import fit_model
from recognizer.training.recipe import Recipe, load_recipe
from recognizer.training.trainer import variance_prior
from recognizer.training.training_set import TrainingSet
from recognizer.training.typical import describe_word
from recognizer.training.word_models import structure_for

_MOST_COST = 12.0  # a whistle lies far from every state


def recipe_of(model: Model) -> Recipe:
    """The plain settings of the recipe that the model notes, or else the likeliest recipe."""
    usual = load_recipe("default" if model.front_end.encoder else "paper")
    noted = model.training.get("recipe")
    if not isinstance(noted, dict):
        return usual
    plain = {key: value for key, value in asdict(usual).items() if key in noted}
    return replace(usual, **{k: noted[k] for k, v in plain.items() if _alike(v, noted[k])})


def add_new_words(
    model: Model, data: TrainingSet, recipe: Recipe, phoneme_counts: Mapping[str, int]
) -> Model:
    """Adds those words of `data` that the model lacks."""
    prior = variance_prior(data, model.front_end, recipe.variance_prior_frames)
    words = list(model.words)
    has_typed_words = any(map(model.is_typed, words))
    for label, name in enumerate(data.names):
        if name in model.word_names:
            continue
        own = data.of_word(label)
        structure = structure_for(own, model.front_end, recipe, phoneme_counts.get(name))
        hmm = fit_model(own.takes, own.cut, structure, prior)
        word = describe_word(name, hmm, own, model.filler, prior)
        words.append(_without_common_lead(word, own, model) if has_typed_words else word)
    return replace(model, words=tuple(words))


def _without_common_lead(word: Word, own: TrainingSet, model: Model) -> Word:
    """All frames of the takes lie a little to one side of the tied states, for the voice and the
    room. A recorded word would gain by that on any speech, and steal from the typed words, so it
    pays that gain back in each frame."""
    tied = model.filler.tied_means
    assert tied is not None
    frames = np.concatenate([own.cut.frames_of(take) for take in range(len(own))])
    nearest = (frames @ tied.T - 0.5 * np.square(tied).sum(axis=1)).argmax(axis=1)
    cost = min(0.5 * float(np.square((frames - tied[nearest]).mean(axis=0)).sum()), _MOST_COST)
    transmat = word.hmm.transmat * np.float32(math.exp(-cost))
    return replace(word, hmm=replace(word.hmm, transmat=transmat))


def _alike(usual: object, noted: object) -> bool:
    kinds = {type(usual), type(noted)}
    return kinds <= {int, float} or kinds in ({str}, {bool})

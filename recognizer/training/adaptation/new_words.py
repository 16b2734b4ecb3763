"""Adding words to a model, built the way that its own words were."""

from collections.abc import Mapping
from dataclasses import asdict, replace

from recognizer.model import Model
from recognizer.training.adaptation.personal import handicapped
from recognizer.training.first_models import fit_model
from recognizer.training.recipe import Recipe, load_recipe
from recognizer.training.trainer import variance_prior
from recognizer.training.training_set import TrainingSet
from recognizer.training.typical import describe_word
from recognizer.training.word_models import structure_for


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
        word = describe_word(name, hmm, own)
        if has_typed_words:
            word = replace(word, hmm=handicapped(hmm, model.filler, structure.gaussians))
        words.append(word)
    return replace(model, words=tuple(words))


def _alike(usual: object, noted: object) -> bool:
    kinds = {type(usual), type(noted)}
    return kinds <= {int, float} or kinds in ({str}, {bool})

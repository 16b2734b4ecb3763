"""From a model and a few takes to a model that fits them."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recognizer.dataset import Dataset, Take
from recognizer.decision.typed import with_words
from recognizer.errors import RecognizerError
from recognizer.model import MAX_WORDS, Model
from recognizer.training.adaptation.known_words import adapt_known_words
from recognizer.training.adaptation.mix_ups import find_mix_ups, warn_of_mix_ups, warn_of_twins
from recognizer.training.adaptation.new_words import add_new_words, recipe_of
from recognizer.training.spelling import as_typed
from recognizer.training.trainer import make_augmenter, read_words
from recognizer.training.training_set import TrainingSet, build_training_set
from recognizer.words import word_key

_log = logging.getLogger(__name__)

_ENOUGH_TAKES = 3


def adapt(model: Model, dataset: Dataset, priority: Sequence[str] = ()) -> Model:
    """`priority` names further priority words, old or new."""
    dataset = replace(dataset, takes=respelled(dataset.takes, model))
    names = tuple(sorted({word for take in dataset.takes for word in take.words}))
    new_names = [name for name in names if name not in model.word_names]
    if not names:
        raise RecognizerError(
            "the data holds no take of a word; make some with `recognizer record`"
        )
    if len(model.words) + len(new_names) > MAX_WORDS:
        raise RecognizerError(f"the model would have over {MAX_WORDS} words; add fewer")
    priority_words = _priority_words(model, new_names, priority)

    front_end, recipe = model.front_end, recipe_of(model)
    utterances = read_words(dataset, names, front_end, model.filler if front_end.encoder else None)
    augmenter = make_augmenter(dataset) if recipe.augment else None
    data = build_training_set(utterances, names, front_end, augmenter).with_filler(model.filler)

    # A word that could be typed starts from that, and so still knows everybody else's voice.
    spelt = (as_typed(model, name, data.of_word(names.index(name))) for name in new_names)
    typed = {word.name: word for word in spelt if word}
    start = replace(with_words(model, typed.values()), default_words=(*model.default_words, *typed))

    def fit(takes: TrainingSet) -> Model:
        return add_new_words(adapt_known_words(start, takes), takes, recipe, dataset.phoneme_counts)

    mix_ups = find_mix_ups(data, fit)
    warn_of_mix_ups(mix_ups, utterances)
    warn_of_twins(model, utterances)
    misfiled = [(each.source, names.index(each.word)) for each in mix_ups if each.is_misfiled]
    pairs = zip(data.sources.tolist(), data.labels.tolist(), strict=True)
    data = data.select(np.array([pair not in misfiled for pair in pairs]))
    for name in new_names:
        take_count = data.of_word(names.index(name)).is_original.sum()
        if name not in typed and take_count < _ENOUGH_TAKES:
            _log.warning(
                "%r has under %d takes and may be missed; record more", name, _ENOUGH_TAKES
            )

    note = {"recordings": len(utterances), "words": list(names), "added": new_names}
    earlier = model.training.get("adaptations")
    notes = {
        **model.training,
        "adaptations": [*(earlier if isinstance(earlier, list) else []), note],
    }
    return replace(fit(data), priority_words=priority_words, training=notes)


def respelled(takes: Sequence[Take], model: Model) -> list[Take]:
    """A folder named "Left" holds the model's "left"."""
    spellings = {word_key(name): name for name in model.word_names}
    return [
        replace(take, words=tuple(spellings.setdefault(word_key(w), w) for w in take.words))
        for take in takes
    ]


def _priority_words(
    model: Model, new_names: Sequence[str], chosen: Sequence[str]
) -> tuple[str, ...]:
    spellings = {word_key(name): name for name in (*model.word_names, *new_names)}
    for word in chosen:
        if word_key(word) not in spellings:
            raise RecognizerError(
                f"priority: neither the model nor the data has {word!r}; "
                "check the spelling, or record it"
            )
    stops = [name for name in new_names if word_key(name) == "stop"]
    more = [spellings[word_key(word)] for word in chosen]
    return tuple(dict.fromkeys([*model.priority_words, *stops, *more]))

"""Fitting the words that a model already has, and their pair and world models."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from recognizer.hmm.densities import Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import align
from recognizer.model import Model, Pair, Word
from recognizer.training.adaptation.mllr import Transform, fit_transform
from recognizer.training.adaptation.personal import (
    fitted_to,
    handicapped,
    observe,
    personal_counts,
    personalised,
)
from recognizer.training.counts import Counts
from recognizer.training.training_set import TrainingSet

_PASSES = 2  # the second aligns the takes with the help of the first


def adapt_known_words(model: Model, data: TrainingSet) -> Model:
    """Every word keeps its old Gaussians."""
    hmms = {word.name: word.hmm for word in model.words}
    takes = {name: data.of_word(label) for label, name in enumerate(data.names) if name in hmms}
    takes = {name: own for name, own in takes.items() if len(own)}
    if not takes:
        return model
    guides = hmms
    for _ in range(_PASSES):
        counts = {name: personal_counts(guides[name], own) for name, own in takes.items()}
        transform = _transform(hmms, counts)
        guides = {n: personalised(hmms[n], counts[n], transform) for n in takes}

    # The transform keeps words without takes level with those that have some. A typed stop is too
    # readily obeyed for that: with the voice's "s" alone, "yes" would end in a stop.
    stops = (word for word in model.words if word.name in model.priority_words)
    kept = {word.name for word in stops if not (word.is_recorded or word.name in takes)}

    def fitted(hmm: Hmm, own: TrainingSet | None) -> Hmm:
        hmm = fitted_to(hmm, own, transform) if own else personalised(hmm, None, transform)
        return handicapped(hmm, model.filler)

    def fitted_word(word: Word) -> Word:
        if word.name in kept:
            return word
        rest = data.select(np.array(data.names)[data.labels] != word.name)
        world = word.world and fitted(word.world, rest)
        word = replace(word, hmm=fitted(word.hmm, takes.get(word.name)), world=world)
        return _paced(word, takes[word.name]) if word.name in takes else word

    def fitted_pair(pair: Pair) -> Pair:
        first, second = (
            hmm if name in kept else fitted(hmm, takes.get(name))
            for name, hmm in ((pair.first, pair.first_hmm), (pair.second, pair.second_hmm))
        )
        return replace(pair, first_hmm=first, second_hmm=second)

    words, pairs = map(fitted_word, model.words), map(fitted_pair, model.pairs)
    return replace(model, words=tuple(words), pairs=tuple(pairs))


def _paced(word: Word, own: TrainingSet) -> Word:
    """Moves the typical length halfway to the takes', since an odd length costs confidence."""
    paths = (
        align(word.hmm, own.takes.frames_of(t), own.takes.filler_scores_of(t))
        for t in range(len(own))
    )
    frames = float(np.median([(path.states >= 0).sum() for path in paths])) or word.typical_frames
    return replace(word, typical_frames=math.sqrt(word.typical_frames * frames))


def _transform(hmms: Mapping[str, Hmm], counts: Mapping[str, Counts]) -> Transform | None:
    """Discrete emissions have no means to transform."""
    observations = [
        observe(hmm.densities, counts.get(name))
        for name, hmm in hmms.items()
        if isinstance(hmm.densities, Mixtures)
    ]
    return fit_transform(observations) if observations else None

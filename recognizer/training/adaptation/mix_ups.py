"""Finding takes that sound like another word."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.decision.classifier import Classifier
from recognizer.hmm.scoring import Scorer
from recognizer.model import Model
from recognizer.training.training_set import TrainingSet
from recognizer.training.utterances import Utterance

_log = logging.getLogger(__name__)

_FOLDS = 3
_BEYOND_DOUBT = 0.5  # the rival's lead, as a share of its typical gain over the filler
_MOST_WARNINGS = 10


class MixUp(NamedTuple):
    source: int
    word: str
    rival: str
    is_misfiled: bool  # plainly the rival, though most takes of the word are fine


def find_mix_ups(data: TrainingSet, fit: Callable[[TrainingSet], Model]) -> list[MixUp]:
    """Each take is heard by a model that was fitted without it. A word's only take is not."""
    folds = np.full(len(data), -1)
    for label in range(len(data.names)):
        sources, ranks = np.unique(data.sources[data.labels == label], return_inverse=True)
        folds[data.labels == label] = ranks % _FOLDS if len(sources) > 1 else -1
    found = []
    for fold in range(folds.max() + 1):
        model, tried = (
            fit(data.select(folds != fold)),
            data.select(data.is_original & (folds == fold)),
        )
        scorer = Scorer([word.hmm for word in model.words], forward=model.forward)
        rows = zip(scorer.score(tried.takes), tried.labels, tried.sources.tolist(), strict=True)
        for scores, label, source in rows:
            word, rival = data.names[label], model.words[int(scores.argmax())]
            lead = scores.max() - scores[model.word_names.index(word)]
            if lead > 0:
                is_plain = lead > _BEYOND_DOUBT * rival.typical_gain * rival.typical_frames
                found.append(MixUp(source, word, rival.name, bool(is_plain)))
    given = Counter(data.names[label] for label in data.labels[data.is_original])
    wrong = Counter(each.word for each in found)
    return [
        each._replace(is_misfiled=each.is_misfiled and 2 * wrong[each.word] < given[each.word])
        for each in sorted(found)
    ]


def warn_of_mix_ups(mix_ups: Sequence[MixUp], utterances: Sequence[Utterance]) -> None:
    doubtful = [each for each in mix_ups if not each.is_misfiled]
    for each in [*(each for each in mix_ups if each.is_misfiled), *doubtful[:_MOST_WARNINGS]]:
        _log.warning(
            "%s%s: sounds more like %r than %r; listen to it, and record it again if it is wrong",
            *("skipped " * each.is_misfiled, utterances[each.source].place),
            *(each.rival, each.word),
        )
    if len(doubtful) > _MOST_WARNINGS:
        _log.warning(
            "%d more takes sound like another word; words that differ more would be safer",
            len(doubtful) - _MOST_WARNINGS,
        )


def warn_of_twins(model: Model, utterances: Sequence[Utterance]) -> None:
    """Warns of a word that the model would obey as another, and that would now compete with it."""
    classifier = Classifier(model)
    heard: dict[str, list[str | None]] = {}
    for utterance in utterances:
        word, *more = utterance.take.words
        if not more and word not in model.word_names:
            heard.setdefault(word, []).append(classifier.classify(utterance.samples).command)
    for word, commands in heard.items():
        twin, count = Counter(commands).most_common(1)[0]
        if twin and 2 * count > len(commands):
            _log.warning(
                "the new word %r sounds like %r and may be heard in its place; "
                "record %r too, or choose another word",
                *(word, twin, twin),
            )

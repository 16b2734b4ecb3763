"""Finding takes that sound like another word."""

import logging
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from recognizer.decision.classifier import Classifier
from recognizer.hmm.scoring import Scorer
from recognizer.model import Model
from recognizer.training.spelling import filler_score
from recognizer.training.training_set import TrainingSet
from recognizer.training.utterances import Utterance

_log = logging.getLogger(__name__)

_PLAIN_LEAD = 0.5  # the rival's over the word, as a share of its lead over the filler
_MOST_WARNINGS = 10


class MixUp(NamedTuple):
    source: int
    word: str
    rival: str
    is_plain: bool


def find_mix_ups(model: Model, data: TrainingSet) -> Iterator[MixUp]:
    """Among takes that the model was fitted without."""
    data = data.select(data.is_original)
    scorer = Scorer([word.hmm for word in model.words], forward=model.forward)
    for take, scores in enumerate(scorer.score(data.takes)):
        word, rival = data.names[data.labels[take]], model.word_names[scores.argmax()]
        if (lead := scores.max() - scores[model.word_names.index(word)]) > 0:
            over_filler = scores.max() - filler_score(model.filler, data.takes.frames_of(take))
            yield MixUp(int(data.sources[take]), word, rival, lead > _PLAIN_LEAD * over_filler > 0)


def report_mix_ups(mix_ups: Sequence[MixUp], utterances: Sequence[Utterance]) -> set[int]:
    """Returns the misfiled takes: plainly another word, though most takes of theirs are fine."""
    given = Counter(utterance.take.words for utterance in utterances)
    wrong = Counter(each.word for each in mix_ups)
    misfiled = sorted(m for m in mix_ups if m.is_plain and 2 * wrong[m.word] < given[m.word,])
    unclear = sorted({*mix_ups} - {*misfiled})
    for each in misfiled + unclear[:_MOST_WARNINGS]:
        _log.warning(
            "%s%s: sounds more like %r than %r; listen to it, and record it again if it is wrong",
            *("skipped " * (each in misfiled), utterances[each.source].place),
            *(each.rival, each.word),
        )
    if len(unclear) > _MOST_WARNINGS:
        _log.warning(
            "%d more takes sound like another word; words that differ more would be safer",
            len(unclear) - _MOST_WARNINGS,
        )
    return {each.source for each in misfiled}


def warn_of_twins(model: Model, new: Collection[str], utterances: Sequence[Utterance]) -> None:
    """Warns of a word that the model would obey as another, and that would now compete with it."""
    classifier = Classifier(model)
    for word in new:
        heard = [
            classifier.classify(u.samples).command for u in utterances if u.take.words == (word,)
        ]
        for twin, count in Counter(heard).most_common(1):
            if twin and 2 * count > len(heard):
                _log.warning(
                    "the new word %r sounds like %r and may be heard in its place; "
                    "record %r too, or choose another word",
                    *(word, twin, twin),
                )

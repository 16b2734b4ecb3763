"""Whether a recorded word is the word that its name spells."""

import numpy as np

from recognizer.arrays import Float32s
from recognizer.decision.typed import typed_word
from recognizer.errors import RecognizerError
from recognizer.hmm.filler import Filler
from recognizer.hmm.scoring import Scorer
from recognizer.lexicon import Lexicon
from recognizer.model import Base, Model, Word
from recognizer.training.training_set import TrainingSet

_MOST_TAKES = 30


def typed_or_none(base: Base | Model, name: str, lexicon: Lexicon) -> Word | None:
    try:
        return typed_word(base, name, lexicon) if base.phones else None
    except RecognizerError:
        return None


def as_typed(base: Base | Model, name: str, own: TrainingSet, lexicon: Lexicon) -> Word | None:
    """The typed word, if it explains most takes better than the filler does. A folder named
    "forward" may well hold the Arabic for it."""
    try:
        word = None if lexicon.source(name) == "guessed" else typed_or_none(base, name, lexicon)
    except RecognizerError:
        return None
    takes = own.select(own.is_original).takes.select(slice(_MOST_TAKES))
    if not word or not len(takes):
        return None
    fillers = [filler_score(base.filler, takes.frames_of(take)) for take in range(len(takes))]
    return word if np.median(Scorer([word.hmm]).score(takes)[:, 0] - fillers) > 0 else None


def filler_score(filler: Filler, frames: Float32s) -> float:
    return float(np.logaddexp(*filler.score(frames)).sum())

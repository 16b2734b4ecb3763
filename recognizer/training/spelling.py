"""Whether a recorded word is the English word that its name spells."""

import numpy as np

from recognizer.decision.typed import typed_word
from recognizer.errors import RecognizerError
from recognizer.hmm.scoring import align
from recognizer.lexicon import Lexicon
from recognizer.model import Base, Model, Word
from recognizer.training.training_set import TrainingSet

_MOST_TAKES = 30


def as_typed(base: Base | Model, name: str, own: TrainingSet) -> Word | None:
    """The typed word, if it explains most takes better than the filler does. A folder named
    "forward" may well hold the Arabic for it."""
    try:
        if not base.phones or Lexicon().source(name) != "dictionary":
            return None
        word = typed_word(base, name, Lexicon())
    except RecognizerError:
        return None
    cut, gains = own.select(own.is_original).takes, []
    for take in range(min(len(cut), _MOST_TAKES)):
        path = align(word.hmm, cut.frames_of(take), cut.filler_scores_of(take))
        filler = np.logaddexp(*base.filler.score(cut.frames_of(take)))
        gains.append(path.score - float(filler.sum()))
    return word if gains and np.median(gains) > 0 else None

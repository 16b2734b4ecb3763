"""How long a word usually is."""

import numpy as np

from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import align
from recognizer.model import Word
from recognizer.training.training_set import TrainingSet

_MOST_TAKES = 400


def describe_word(name: str, hmm: Hmm, own: TrainingSet) -> Word:
    takes = own.select(np.arange(0, len(own), 1 + len(own) // _MOST_TAKES)).takes
    paths = (align(hmm, takes.frames_of(t), takes.filler_scores_of(t)) for t in range(len(takes)))
    lengths = [length for path in paths if (length := (path.states >= 0).sum())]
    return Word(name, hmm, float(np.median(lengths or [hmm.state_count])))

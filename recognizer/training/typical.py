"""How long a word usually is, and how well a take that it was not trained on usually fits."""

import numpy as np

from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import align
from recognizer.model import Word
from recognizer.training.baum_welch import Prior, reestimate
from recognizer.training.counts import expected_counts
from recognizer.training.training_set import TrainingSet

_FOLDS = 5
_MOST_TAKES = 400
_ONE_TAKE_DISCOUNT = 0.6  # a model of one take flatters that take by about this much
_LEAST_GAIN = 0.5


def describe_word(name: str, hmm: Hmm, own: TrainingSet, filler: Filler, prior: Prior) -> Word:
    """Each take is scored by a model re-estimated without its speaker, or without itself when
    there are few speakers."""
    own = own.select(np.arange(0, len(own), 1 + len(own) // _MOST_TAKES))
    groups = own.speakers if len(set(own.speakers.tolist())) >= 3 else own.sources
    folds = np.unique(groups, return_inverse=True)[1] % _FOLDS
    parts = [own.select(folds == fold) for fold in range(folds.max() + 1)]
    counts = [expected_counts(hmm, part.takes)[0] for part in parts]
    total = counts[0]
    for more in counts[1:]:
        total = total.plus(more)
    gains, lengths = [], []
    for part, left_out in zip(parts, counts, strict=True):
        stranger = reestimate(hmm, total.plus(left_out, -1), prior) if len(parts) > 1 else hmm
        for take in range(len(part)):
            frames = part.takes.frames_of(take)
            path = align(stranger, frames, part.takes.filler_scores_of(take))
            inside = path.states >= 0
            if inside.any():
                rest = np.logaddexp(*filler.score(frames[inside]))
                gains.append(float(np.mean(path.emissions[inside] - rest)))
                lengths.append(inside.sum())
    gain = float(np.median(gains or [0])) * (1 if len(parts) > 1 else _ONE_TAKE_DISCOUNT)
    return Word(name, hmm, float(np.median(lengths or [hmm.state_count])), max(gain, _LEAST_GAIN))

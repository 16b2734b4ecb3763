"""From the trained means to the base's filler."""

import numpy as np

from recognizer.arrays import Float32s
from recognizer.features.encoder import Layer
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.topology import build_hmm

_SPEECH_PENALTY = 10.0  # else a short word and free phones beat the long word that was said


def export_filler(means: Float32s) -> Filler:
    """From the mean of quiet, and of each tied state."""
    rounded = Layer.quantised(means[1:], np.zeros(len(means) - 1, np.float32))  # as C scores them
    tied = (rounded.weights * rounded.scales[:, None])[: len(means) - 1]
    return Filler(_mixture(means[:1]), _mixture(tied), _SPEECH_PENALTY)


def _mixture(means: Float32s) -> Hmm:
    weights = np.full((1, len(means)), 1 / len(means), np.float32)
    return build_hmm(Mixtures(weights, means[None], np.ones_like(means[None])), "chain")

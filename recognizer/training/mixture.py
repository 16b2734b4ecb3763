"""One Gaussian mixture over loose frames, as a model with a single state."""

import numpy as np

from recognizer.arrays import Float32s
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure, fit_model

_MOST_FRAMES = 30_000


def fit_mixture(frames: Float32s, gaussians: int, prior: Prior, codewords: int = 0) -> Hmm:
    takes = Takes.pack([frames[:: 1 + len(frames) // _MOST_FRAMES]])
    gaussians = int(np.clip(len(frames) // 30, 1, gaussians))
    return fit_model(takes, takes, Structure(1, gaussians=gaussians, codewords=codewords), prior)

"""Filler models for front ends that have no encoder, made from the takes themselves."""

import numpy as np

from recognizer.features.front_end import FrontEnd
from recognizer.hmm.filler import Filler
from recognizer.training.baum_welch import Prior
from recognizer.training.mixture import fit_mixture
from recognizer.training.training_set import TrainingSet

_QUIET_GAUSSIANS = 16
_SPEECH_GAUSSIANS = 4  # more would explain a word as well as its own model does
_SPEECH_PENALTY = 30.0  # only quiet may lie beside a word, so that the word's model covers it whole
_MOST_TAKES = 600


def fit_filler(data: TrainingSet, front_end: FrontEnd, prior: Prior) -> Filler:
    some = data.select(np.arange(0, len(data), 1 + len(data) // _MOST_TAKES))
    takes, cut = some.takes, some.cut
    inside = [cut.frames_of(take) for take in range(len(some))]
    outside = [front_end.extract_take(np.zeros(1600, np.float32))]  # some microphones gate
    for take in range(len(some)):
        outside.append(takes.frames[takes.firsts[take] : cut.firsts[take]])
        outside.append(takes.frames[cut.ends[take] : takes.ends[take]])
    outside += [outside[0]] * (len(some) // 30)
    codewords = len(front_end.codebook.codewords) if front_end.codebook else 0
    return Filler(
        fit_mixture(np.concatenate(outside), _QUIET_GAUSSIANS, prior, codewords),
        fit_mixture(np.concatenate(inside), _SPEECH_GAUSSIANS, prior, codewords),
        _SPEECH_PENALTY,
    )

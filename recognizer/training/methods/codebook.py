"""Vector quantisation, for discrete emissions."""

from dataclasses import replace

import numpy as np

from recognizer.arrays import Float32s
from recognizer.binding import padded
from recognizer.features.front_end import Codebook
from recognizer.training.methods.cross_validation import evenly
from recognizer.training.training_set import TrainingSet

_MOST_FRAMES = 30_000
_STEPS = 15
_QUIET_TAKES_APART = 8  # the quiet around words needs a few codewords, not half of them


def fit_codebook(data: TrainingSet, dimension: int, size: int, seed: int) -> Codebook:
    """K-means on features scaled to equal variance, without the held-out speakers."""
    part = data if data.is_held_out.all() else data.select(~data.is_held_out)
    pieces = [
        (part.cut if place % _QUIET_TAKES_APART else part.takes).frames_of(take)
        for place, take in enumerate(evenly(len(part), _MOST_FRAMES // 10))
    ]
    frames = np.concatenate(pieces)
    frames = frames[evenly(len(frames), _MOST_FRAMES), :dimension]
    scales = 1 / np.maximum(frames.std(axis=0), np.float32(1e-2))
    random = np.random.default_rng(seed)
    codebook = Codebook(frames[random.choice(len(frames), size, len(frames) < size)], scales)
    for _ in range(_STEPS):
        nearest = _nearest(frames, codebook)
        counts = np.bincount(nearest, minlength=size)[:, None]
        sums = np.column_stack([np.bincount(nearest, column, size) for column in frames.T])
        means = np.where(counts > 0, sums / np.maximum(counts, 1), codebook.codewords)
        codebook = Codebook(means.astype(np.float32), scales)
    return codebook


def quantised(data: TrainingSet, codebook: Codebook) -> TrainingSet:
    """The takes as a front end with this codebook gives them."""
    continuous = data.takes.frames[:, : len(codebook.scales)]
    frames = np.zeros((len(continuous), padded(1)), np.float32)
    parts = np.array_split(continuous, 1 + len(continuous) // _MOST_FRAMES)
    frames[:, 0] = np.concatenate([_nearest(part, codebook) for part in parts])
    takes, cut = (
        replace(data.takes, frames=frames, filler_scores=None),
        replace(data.cut, frames=frames),
    )
    return replace(data, takes=takes, cut=cut)


def _nearest(frames: Float32s, codebook: Codebook) -> np.ndarray:
    centre = codebook.codewords.mean(axis=0)  # keeps rounding errors small
    codewords = (codebook.codewords - centre) * codebook.scales
    closeness = ((frames - centre) * codebook.scales) @ codewords.T
    return np.asarray((closeness - np.square(codewords).sum(axis=1) / 2).argmax(axis=1))

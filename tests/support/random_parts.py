"""Parts of models with seeded random parameters, and a synthetic sound to run them on."""

import numpy as np

from recognizer.binding import padded
from recognizer.features.encoder import Encoder, Layer
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.hmm import Hmm


def floats(values):
    return np.ascontiguousarray(values, np.float32)


def shares(random, *shape):
    return floats(random.dirichlet(np.full(shape[-1], 3.0), shape[:-1]))


def random_densities(random, kind, count, components, dimension):
    weights = shares(random, count, components)
    if kind == "discrete":
        return Histograms(weights)
    means = random.normal(size=(count, components, dimension))
    if kind == "diag":
        return Mixtures(weights, floats(means), floats(random.uniform(0.5, 2, means.shape)))
    roots = random.normal(size=(*means.shape, dimension)) / dimension**0.5
    covariances = roots @ roots.swapaxes(-1, -2) + 0.5 * np.eye(dimension)
    return Mixtures(weights, floats(means), floats(covariances))


def ergodic_hmm(random, densities):
    """Every move is allowed and the word may end anywhere, as in a textbook."""
    count = len(densities)
    startprob, transmat = shares(random, count), shares(random, count, count)
    return Hmm(
        startprob, transmat, floats(np.ones(count)), np.arange(count, dtype=np.int32), densities
    )


def random_frames(random, densities, count):
    if isinstance(densities, Histograms):
        return as_frames(random.integers(densities.weights.shape[1], size=(count, 1)))
    return as_frames(1.3 * random.normal(size=(count, densities.dimension)))


def as_frames(values):
    return floats(np.pad(values, ((0, 0), (0, padded(values.shape[1]) - values.shape[1]))))


def random_encoder(random, measures, stacked_frames, channels, dilations, taps, dimension):
    def layer(rows, columns):
        weights = random.integers(-128, 128, (rows, columns), dtype=np.int8)
        scales = random.uniform(0.5, 1, rows) / 100 / columns**0.5
        return Layer(weights, floats(scales), floats(random.normal(size=rows) / 3))

    blocks = [layer(channels, channels) for _ in dilations]
    return Encoder(
        stacked_frames,
        640,
        floats(random.normal(size=measures)),
        floats(random.uniform(0.1, 0.3, measures)),
        np.array(dilations, np.int32),
        floats(random.normal(size=(len(dilations), taps, channels)) / taps**0.5),
        (
            layer(channels, padded(stacked_frames * measures, 16)),
            *blocks,
            layer(dimension, channels),
        ),
    )


def buzz_in_noise(sample_count, seed=0):
    """A gliding sawtooth that swells and fades, over noise and an offset."""
    time_s = np.arange(sample_count) / 16000
    saw = np.cumsum(160 + 60 * np.sin(5 * time_s)) / 16000 % 1 - 0.5
    noise = np.random.default_rng(seed).normal(0.02, 0.01, sample_count)
    return floats(0.4 * saw * np.sin(4 * time_s) ** 2 + noise)

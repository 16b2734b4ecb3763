import numpy as np

from recognizer.training.adaptation.mllr import Observed, fit_transform


def observed(means, targets, frames):
    counts = np.full(len(means), float(frames))
    return Observed(means, np.ones_like(means), counts, counts[:, None] * targets)


def test_a_known_transform_is_recovered_for_means_that_had_no_frames():
    random = np.random.default_rng(0)
    means, unseen = random.normal(5, 2, (600, 6)), random.normal(5, 2, (20, 6))
    matrix, shift = np.eye(6) + random.normal(0, 0.2, (6, 6)), random.normal(0, 1, 6)
    transform = fit_transform([observed(means, means @ matrix + shift, 50)])
    assert np.allclose(transform.apply(unseen), unseen @ matrix + shift, atol=0.05)


def test_a_few_frames_move_little_and_none_move_nothing():
    means = np.random.default_rng(0).normal(0, 2, (10, 6))
    assert np.allclose(fit_transform([observed(means, means + 3, 0)]).apply(means), means)
    moved = fit_transform([observed(means, means + 3, 0.2)]).apply(means) - means
    assert 0 < moved.mean() < 0.5


def test_the_units_of_the_features_do_not_matter():
    random = np.random.default_rng(1)
    means, targets, units = random.normal(0, 2, (30, 3)), random.normal(0, 2, (30, 3)), [1, 50, 0.1]
    plain = observed(means, targets, 4)
    scaled = observed(means * units, targets * units, 4)
    scaled = scaled._replace(variances=scaled.variances * np.square(units))
    expected = fit_transform([plain]).apply(means) * units
    assert np.allclose(fit_transform([scaled]).apply(means * units), expected)

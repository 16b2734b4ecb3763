import itertools

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal, norm

from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.topology import build_hmm
from recognizer.training.methods.characteristic import characteristic_observation
from recognizer.training.methods.similarity import closest_first, observations_of, sound_distances


def floats(values):
    return np.array(values, np.float32)


def forward_score(hmm, emitted):
    weights = hmm.startprob * emitted[0]
    for row in emitted[1:]:
        weights = weights @ hmm.transmat * row
    return np.log(weights @ hmm.exitprob)


def test_the_worked_example_reaches_a_general_optimisers_maximum():
    means = np.array([[3.56, 1.2], [3.5, 1.23], [2.499, 1.189]])
    deviations = np.array([[0.6275, 0.2115], [0.6169, 0.2168], [0.4405, 0.2096]])
    hmm = Hmm(
        floats([1, 0, 0]),
        floats([[0.6, 0.4, 0], [0, 0.5, 0.5], [0, 0, 0.8]]),
        floats([0, 0, 0.2]),
        np.arange(3, dtype=np.int32),
        Mixtures(floats([[1]] * 3), floats(means[:, None]), floats(deviations[:, None] ** 2)),
    )

    def cost(values):
        emitted = norm.pdf(values.reshape(9, 1, 2), means, deviations).prod(axis=2)
        return -forward_score(hmm, emitted)

    starts = [np.tile(mean, 9) for mean in (*means, means.mean(axis=0))]
    best = min((minimize(cost, start) for start in starts), key=lambda result: result.fun)
    ours = characteristic_observation(hmm, 9, tolerance=1e-10)[:, :2]
    assert cost(ours) == pytest.approx(best.fun, abs=1e-5)
    np.testing.assert_allclose(ours, best.x.reshape(9, 2), atol=2e-3)


def test_an_optimiser_cannot_improve_on_it_for_mixtures_with_full_covariances():
    random = np.random.default_rng(0)
    means, roots = random.normal(size=(2, 2, 2)), random.normal(size=(2, 2, 2, 2))
    covariances = roots @ roots.swapaxes(2, 3) + np.eye(2)
    weights = np.array([[0.3, 0.7], [0.5, 0.5]])
    hmm = build_hmm(Mixtures(floats(weights), floats(means), floats(covariances)))
    gaussians = list(map(multivariate_normal, means.reshape(4, 2), covariances.reshape(4, 2, 2)))

    def cost(values):
        terms = np.array([each.pdf(values.reshape(4, 2)) for each in gaussians]).T
        return -forward_score(hmm, (terms.reshape(4, 2, 2) * weights).sum(axis=2))

    ours = characteristic_observation(hmm, 4, tolerance=1e-10)[:, :2].ravel().astype(float)
    assert minimize(cost, ours).fun == pytest.approx(cost(ours), abs=1e-5)


def test_discrete_emissions_give_the_likeliest_of_all_sequences():
    weights = floats([[0.6, 0.3, 0.1], [0.1, 0.2, 0.7]])
    hmm = build_hmm(Histograms(weights))
    sequences = itertools.product(range(3), repeat=4)
    best = max(forward_score(hmm, weights.T[list(sequence)]) for sequence in sequences)
    ours = characteristic_observation(hmm, 4)[:, 0].astype(int)
    assert forward_score(hmm, weights.T[ours]) == pytest.approx(best)


def test_the_closest_pair_is_the_one_that_shares_most_of_its_sounds():
    def word(*levels):
        ones = np.ones((len(levels), 1, 1), np.float32)
        return build_hmm(Mixtures(ones[:, 0], floats(levels).reshape(-1, 1, 1), ones))

    hmms = [word(0, 5, 9), word(9, 5, 0), word(-9, -4), word(0, 5, 7, 8)]
    distances = sound_distances(hmms, observations_of(hmms, [9, 9, 3, 12]))
    assert closest_first(distances)[0] == (0, 3)
    assert distances.max() < 1e3  # the short observation fits the long models too

"""Forward scores, Viterbi paths and a Baum-Welch step, for each kind of emission."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM, CategoricalHMM, GaussianHMM
from support.random_parts import ergodic_hmm, random_densities, random_frames
from threadpoolctl import threadpool_limits

from recognizer.binding import lib
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer, align
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior, reestimate
from recognizer.training.counts import expected_counts

STATES, DIMENSION, LENGTHS = 4, 5, [1, 2, 150, 333, 514]
KINDS = [("diag", 1), ("full", 1), ("diag", 3), ("diag", 11), ("full", 2), ("discrete", 7)]


class Case(NamedTuple):
    hmm: Hmm
    theirs: object
    takes: Takes
    observations: np.ndarray


def in_hmmlearn(hmm, kind):
    def normalised(shares):
        return shares.astype(np.float64) / shares.sum(axis=-1, keepdims=True, dtype=np.float64)

    densities, options = hmm.densities, {"n_iter": 1, "init_params": ""}
    components = densities.weights.shape[1]
    if kind == "discrete":
        theirs = CategoricalHMM(STATES, n_features=components, **options)
        theirs.emissionprob_ = normalised(densities.weights)
    elif components == 1:
        theirs = GaussianHMM(STATES, kind, covars_prior=0, covars_weight=0, **options)
        theirs.means_ = densities.means[:, 0].astype(np.float64)
        theirs.covars_ = densities.covariances[:, 0].astype(np.float64)
    else:
        theirs = GMMHMM(STATES, components, covariance_type=kind, **options)
        theirs.weights_ = normalised(densities.weights)
        theirs.means_ = densities.means.astype(np.float64)
        theirs.covars_ = densities.covariances.astype(np.float64)
    theirs.startprob_, theirs.transmat_ = normalised(hmm.startprob), normalised(hmm.transmat)
    return theirs


@pytest.fixture(params=[False, True], ids=["best", "portable"])
def portable(request):
    return request.param


@pytest.fixture(params=KINDS, ids=lambda kind: f"{kind[0]}-{kind[1]}")
def case(request, portable):
    kind, components = request.param
    random = np.random.default_rng(components)
    hmm = ergodic_hmm(random, random_densities(random, kind, STATES, components, DIMENSION))
    hmm.native.pointer.kernels = lib.rec_kernels_select(portable)
    takes = Takes.pack([random_frames(random, hmm.densities, count) for count in LENGTHS])
    values = takes.frames[:, : hmm.densities.dimension]
    return Case(
        hmm, in_hmmlearn(hmm, kind), takes, values.astype(int if kind == "discrete" else float)
    )


def each_take(case):
    return np.split(case.observations, case.takes.ends[:-1])


def test_forward_scores(case):
    scores = Scorer([case.hmm], forward=True).score(case.takes)[:, 0]
    np.testing.assert_allclose(scores, list(map(case.theirs.score, each_take(case))), rtol=2e-6)


def test_viterbi_scores_and_paths(case):
    scores = Scorer([case.hmm]).score(case.takes)[:, 0]
    for take, observations in enumerate(each_take(case)):
        score, states = case.theirs.decode(observations, algorithm="viterbi")
        path = align(case.hmm, case.takes.frames_of(take))
        np.testing.assert_array_equal(path.states, states)
        np.testing.assert_allclose([path.score, scores[take]], score, rtol=2e-6)


def test_one_baum_welch_step(case):
    def assert_close(ours, expected):
        np.testing.assert_allclose(ours, expected, atol=2e-4)

    theirs, old = case.theirs, case.hmm.densities
    counts, log_likelihood = expected_counts(case.hmm, case.takes)
    assert log_likelihood == pytest.approx(theirs.score(case.observations, LENGTHS), rel=2e-6)
    no_prior = Prior(np.ones(DIMENSION), frames=0, floor_share=1e-6, count=0)
    new = reestimate(case.hmm, counts, no_prior)
    with threadpool_limits(1):  # OpenMP crawls on a busy machine
        theirs.fit(case.observations, LENGTHS)
    assert_close(new.startprob, theirs.startprob_)
    assert_close(new.transmat, theirs.transmat_)
    densities = new.densities
    if isinstance(theirs, CategoricalHMM):
        assert_close(densities.weights, theirs.emissionprob_)
    elif isinstance(theirs, GaussianHMM):
        assert_close(densities.means[:, 0], theirs.means_)
        expected = theirs.covars_ if old.is_full else np.diagonal(theirs.covars_, 0, 1, 2)
        assert_close(densities.covariances[:, 0], expected)
    else:
        assert_close(densities.weights, theirs.weights_)
        assert_close(densities.means, theirs.means_)
        # For mixtures, hmmlearn measures the spread around the means from before the step.
        shift = densities.means - old.means
        spread = shift[..., None] * shift[..., None, :] if old.is_full else shift**2
        assert_close(densities.covariances + spread, theirs.covars_)


def test_a_weight_of_two_counts_as_two_copies(case):
    weighted, _ = expected_counts(case.hmm, case.takes.select([2, 3]), np.array([2.0, 1.0]))
    copied, _ = expected_counts(replace(case.hmm), case.takes.select([2, 2, 3]))
    for name, values in vars(weighted).items():
        np.testing.assert_allclose(values, getattr(copied, name), atol=2e-3)

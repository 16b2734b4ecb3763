from dataclasses import replace

import numpy as np
import pytest
from support.sung_words import FRONT_END, draw_takes, errors, lopsided_words, sing, training_set

from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.topology import build_hmm
from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure
from recognizer.training.methods.codebook import fit_codebook, quantised
from recognizer.training.methods.competitive import moved, reestimated_on
from recognizer.training.methods.cross_validation import Folded
from recognizer.training.methods.refinement import PASSES, judged
from recognizer.training.recipe import Recipe
from recognizer.training.word_models import baum_welch_fits, train_word_models

PRIOR = Prior(np.ones(4))


@pytest.mark.parametrize("method", PASSES)
def test_passes_correct_what_likelihood_gets_wrong_on_new_takes(method):
    data, new, recipe = lopsided_words(0), lopsided_words(1), Recipe(states="phonemes", rounds=6)
    recipe, phonemes = replace(recipe, extra_states=0), {"w0": 1, "w1": 1}
    plain, refined = (
        train_word_models(data, FRONT_END, replace(recipe, refinement=name), PRIOR, phonemes)
        for name in ("none", method)
    )
    assert refined.history["kept_round"] > 0
    assert errors(refined.hmms, new) < 0.7 * errors(plain.hmms, new)


@pytest.mark.parametrize("method", PASSES)
def test_takes_outside_the_window_change_nothing(method):
    random = np.random.default_rng(0)
    data = training_set([draw_takes(random, [level], 9) for level in (0, 20)])
    fits = baum_welch_fits(data, Folded.of(data), [Structure(1)] * 2, Recipe(), PRIOR)
    start, hmms = judged(fits, Folded.of(data), forward=False), [fit.final for fit in fits]
    assert next(PASSES[method](hmms, start.data, start.contenders, PRIOR, 1, start.scale)) == hmms


def gaussian(mean, variance):
    weights, ones = np.ones((1, 1), np.float32), np.ones((1, 1, 4), np.float32)
    return build_hmm(Mixtures(weights, mean * ones, variance * ones))


def test_a_competitive_step_follows_the_formula_and_is_floored():
    closer = moved(gaussian(1, 2), gaussian(3, 4), 0.25, PRIOR).densities
    assert (closer.means[0, 0, 0], closer.covariances[0, 0, 0]) == (1.5, 2.5)
    away = moved(gaussian(1, 2), gaussian(3, 400), -0.25, PRIOR).densities
    assert (away.means[0, 0, 0], away.covariances[0, 0, 0]) == pytest.approx((0.5, 0.02))
    old, new = (build_hmm(Histograms(np.float32([row]))) for row in ([0.01, 0.99], [1, 0]))
    weights = moved(old, new, -0.25, PRIOR).densities.weights
    assert 0 < weights[0, 0] < 0.01
    assert weights.sum() == pytest.approx(1)


@pytest.mark.parametrize("is_full", [False, True])
def test_a_competitive_step_aims_at_the_takes_variances_whatever_the_prior(is_full):
    frames = np.random.default_rng(0).normal(2, [0.5, 1, 3, 9], (12, 4))
    hmm = gaussian(1, 2)
    if is_full:
        hmm = build_hmm(replace(hmm.densities, covariances=np.eye(4, dtype="f4")[None, None]))
    strong = Prior(np.full(4, 0.1), frames=1000)
    target = reestimated_on(training_set([[frames]]).takes, hmm, strong).densities
    spread = (frames - 1).T @ (frames - 1) / 12
    np.testing.assert_allclose(target.means[0, 0], frames.mean(axis=0), rtol=1e-4)
    np.testing.assert_allclose(
        target.covariances[0, 0], spread if is_full else np.diag(spread), rtol=1e-3
    )


def tied(tying, levels, share):
    random = np.random.default_rng(0)
    data = training_set([draw_takes(random, own, 16, 0.5) for own in levels], 8, held_out=2)
    recipe = Recipe(tying=tying, tied_share=share)
    fits = baum_welch_fits(data, Folded.of(data), [Structure(3)] * len(levels), recipe, PRIOR)
    return [fit.final for fit in fits]


def test_a_sound_that_comes_twice_in_a_word_is_tied():
    (hmm,) = tied("within", [[0, 9, 0]], 1 / 3)
    first, middle, last = hmm.state_density
    assert (first == last != middle, len(hmm.densities)) == (True, 2)


def test_a_sound_that_two_words_share_gets_one_density():
    one, other = (
        hmm.densities.means[hmm.state_density]
        for hmm in tied("across", [[0, 9, 18], [-9, 27, 9]], 1 / 6)
    )
    assert np.argwhere((one[:, None] == other).all(axis=(2, 3))).tolist() == [[1, 2]]


def test_training_quantises_as_the_front_end_does():
    sound = sing("aeio", np.random.default_rng(0))
    data = training_set([[FRONT_END.extract(sound)[:, :4]]])
    codebook = fit_codebook(data, 4, 8, seed=0)
    in_c = replace(FRONT_END, codebook=codebook).extract(sound)
    assert (quantised(data, codebook).takes.frames[:, 0] == in_c[:, 0]).all()
    assert len(np.unique(in_c[:, 0])) > 4

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.sung_words import FRONT_END, sing, training_set, write_words

from recognizer.dataset import scan_dataset
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.scoring import Scorer
from recognizer.model_file import load_model, save_model
from recognizer.training.methods.codebook import fit_codebook, quantised
from recognizer.training.methods.similarity import observations_of
from recognizer.training.recipe import NamedPair
from recognizer.training.trainer import train, variance_prior
from recognizer.training.word_models import train_word_models


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    return scan_dataset(write_words(tmp_path_factory.mktemp("words")))


def test_gives_a_model_that_a_listener_runs(any_recipe, dataset, tmp_path):
    recipe = replace(any_recipe, named_pairs=(NamedPair("oeo", "ieo"),))
    save_model(train(dataset, recipe), tmp_path / "model.bin")
    listener = Listener(load_model(tmp_path / "model.bin"), ListenSettings(sensitivity=1))
    random, said = np.random.default_rng(1), ["ieo", "aia", "oeo"]
    heard = listener.feed(np.concatenate([sing(word, random) for word in said])) + listener.finish()
    commands = [event.command for event in heard if isinstance(event, Command)]
    if recipe.topology != "chain-end":  # a part of a word fits these, so it may be heard twice
        commands = [command for command, _ in groupby(commands)]
    assert commands == said


def assert_sound(hmm, prior):
    leaving = hmm.transmat.sum(axis=1) + (0 if hmm.ends_anywhere else hmm.exitprob)
    for totals in (hmm.startprob.sum(), leaving, hmm.densities.weights.sum(axis=1)):
        np.testing.assert_allclose(totals, 1, rtol=1e-4)
    assert min(hmm.startprob.min(), hmm.transmat.min(), hmm.exitprob.min()) >= 0
    assert hmm.densities.weights.min() > 0
    if isinstance(hmm.densities, Mixtures):
        assert np.isfinite(hmm.densities.means).all()
        assert (hmm.densities.variances >= 0.99 * prior.floor_share * prior.variances).all()
        if hmm.densities.is_full:
            assert np.linalg.eigvalsh(hmm.densities.covariances).min() > 0


def awkward_word(kind, count, length, random):
    if kind == "silent":
        return [np.tile([-36.0, 0, 0, 0], (length, 1))] * count
    if kind == "identical":  # across words too
        return [np.random.default_rng(0).normal(0, 5, (length, 4))] * count
    return [random.normal(0, 5, (random.integers(1, length + 1), 4)) for _ in range(count)]


WORDS = st.tuples(
    st.sampled_from(["silent", "identical", "ragged"]), st.integers(1, 6), st.integers(1, 14)
)


@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(words=st.lists(WORDS, min_size=2, max_size=3), speakers=st.integers(1, 4))
@example(words=[("ragged", 1, 12), ("ragged", 1, 12)], speakers=1)
@example(words=[("identical", 4, 9), ("identical", 4, 9)], speakers=4)
@example(words=[("silent", 3, 9), ("silent", 3, 9)], speakers=1)
def test_no_takes_can_break_a_model(any_recipe, words, speakers):
    random = np.random.default_rng(2)
    takes = [awkward_word(*word, random) for word in words]
    data, front_end = training_set(takes, speakers, held_out=speakers // 4), FRONT_END
    recipe = replace(any_recipe, rounds=2, named_pairs=(NamedPair("w0", "w1"),))
    prior = variance_prior(data, front_end, recipe.variance_prior_frames)
    if recipe.codewords:
        codebook = fit_codebook(data, 4, recipe.codewords, 0)
        data, front_end = quantised(data, codebook), replace(front_end, codebook=codebook)
    models = train_word_models(data, front_end, recipe, prior, {})
    hmms = [*models.hmms, *filter(None, models.worlds)]
    hmms += [hmm for pair in models.pairs for hmm in (pair.first_hmm, pair.second_hmm)]
    for hmm in hmms:
        assert_sound(hmm, prior)
    assert np.isfinite([pair.offset for pair in models.pairs]).all()
    assert np.isfinite(Scorer(hmms).score(data.takes)).all()
    assert np.isfinite(list(models.history.get("margin_by_round", {}).values())).all()
    assert np.isfinite(observations_of(models.hmms[:1], [5])).all()

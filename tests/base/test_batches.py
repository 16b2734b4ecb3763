"""The encoder's batches. The one made-up word is a tone, so the sound shows where it is said."""

import copy

import numpy as np
import pytest

pytest.importorskip("torch")

import torch

from recognizer.base import batches
from recognizer.base.foreign import States
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.network import LOOK_AHEAD_HOPS, Teacher
from recognizer.base.objective import Objective
from recognizer.model_file import load_base
from recognizer.training.filter_bank import mfcc_front_end


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(batches, "_FIRST_SCENES", 20)
    classes = np.pad(np.ones(40, np.int32), 20)
    tone = np.sin(np.cumsum(np.repeat(classes, 160) / 10)) * np.repeat(classes, 160)
    clip = Clip((tone * 9000).astype(np.int16), classes, [("table", 20, 60)], "ann")
    training = {"sentences": [(1, [clip])]}
    states = States(("T",), np.zeros((3, 2, 2), np.int32), np.zeros((2, 96), np.float32))
    labelled = Labelled(states, frozenset(), training)
    front_end = mfcc_front_end(40, 39, deltas=False)
    return batches.ScenePool(labelled, front_end, np.random.default_rng(0))


def test_the_labels_follow_the_sound_by_the_look_ahead(pool):
    measures, classes, _ = pool.batch()
    energy = measures[..., 0] - measures[..., 0].mean(axis=1, keepdims=True)
    matches = [(np.roll(energy, lag, axis=1) * (classes > 0)).sum() for lag in range(30)]
    assert np.argmax(matches) == pytest.approx(LOOK_AHEAD_HOPS, abs=3)


@pytest.mark.slow
def test_copies_of_a_pool_differ_only_if_their_seeds_do(pool):
    def batch_of_a_copy(seed):
        own = copy.deepcopy(pool)
        own.reseed(seed)
        return own.batch().measures

    assert np.array_equal(batch_of_a_copy([0, 1]), batch_of_a_copy([0, 1]))
    assert not np.array_equal(batch_of_a_copy([0, 1]), batch_of_a_copy([0, 2]))


def test_a_phone_that_the_language_lacks_does_not_compete():
    def clip(language, *classes):
        return Clip(np.zeros(0, np.int16), np.array(classes), [], "ann", language)

    tying = np.repeat([0, 1, 2], 12).reshape(9, 2, 2)
    states = States(("S", "AA", "a"), tying, np.zeros((4, 96), np.float32))
    training = {"sentences": [(1, [clip("en", 1, 2)])], "foreign-words": [(1, [clip("es", 1, 3)])]}
    priors = np.full((2, 4), 0.25, np.float32)
    objective = Objective(Labelled(states, frozenset(), training), priors, afresh=False)
    scores = torch.zeros(2, 1, 4, requires_grad=True)
    said, languages = torch.ones(2, 1, dtype=torch.long), torch.arange(2)
    objective.frame_loss(torch.zeros(2, 1, 96), scores, said, languages).backward()
    assert (scores.grad[:, 0] > 0.01).tolist() == [[1, 0, 1, 0], [1, 0, 0, 1]]


def test_the_teacher_computes_what_c_does_once_both_have_a_past():
    front_end, plain = load_base().front_end, mfcc_front_end(40, 39, deltas=False)
    time_s = np.arange(48000, dtype=np.float32) / 16000
    sound = 0.1 * np.sign(np.sin(900 * time_s**2)) * (time_s % 0.4 < 0.2)
    sound += np.random.default_rng(0).normal(0, 1e-3, 48000)
    measures = torch.tensor(plain.extract(sound)[None, :, : plain.dimension])
    taught = Teacher(front_end.encoder)(measures)[0].numpy()
    assert taught[110:] == pytest.approx(front_end.extract(sound)[110:], abs=0.05)

"""The encoder's batches. The one made-up word is a tone, so the sound shows where it is said."""

import copy

import numpy as np
import pytest

pytest.importorskip("torch")

from recognizer.base import batches
from recognizer.base.foreign import States
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.network import LOOK_AHEAD_HOPS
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


def test_copies_of_a_pool_differ_only_if_their_seeds_do(pool):
    def batch_of_a_copy(seed):
        own = copy.deepcopy(pool)
        own.reseed(seed)
        return own.batch().measures

    assert np.array_equal(batch_of_a_copy([0, 1]), batch_of_a_copy([0, 1]))
    assert not np.array_equal(batch_of_a_copy([0, 1]), batch_of_a_copy([0, 2]))

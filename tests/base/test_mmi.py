import numpy as np
import pytest

from recognizer.base.mmi import Bigram, Chain, mmi_slopes

SAID, OTHER = [0, 1, 2, 3, 0], [0, 4, 5, 6, 0]


def hops(states, each=12):
    return np.repeat(np.array(states, np.int32), each)


def slopes_when(heard, said, shift_steps=0):
    bigram = Bigram(7)
    for states in (SAID, OTHER):
        bigram.add(Chain.of(hops(states)))
    likelihoods = np.eye(7, dtype=np.float32)[np.roll(hops(heard)[::2], shift_steps)] + 1e-3
    return mmi_slopes(likelihoods[None], [Chain.of(said)], bigram.graph())[0]


@pytest.mark.parametrize("shift_steps", [-2, 0, 2])
def test_right_states_need_no_change_though_they_come_a_little_early_or_late(shift_steps):
    assert np.abs(slopes_when(SAID, hops(SAID), shift_steps)).max() < 0.01


def test_states_that_come_much_too_late_are_pulled_back():
    assert slopes_when(SAID, hops(SAID), 4)[9, 1] > 0.9


def test_the_word_that_was_said_rises_and_the_one_that_was_heard_falls():
    slopes = slopes_when(OTHER, hops(SAID))
    assert slopes.sum(axis=1) == pytest.approx(0, abs=1e-5)
    assert slopes[8:22, 1:4].sum(axis=1) == pytest.approx(1, abs=0.01)
    assert slopes[8:22, 4:].sum(axis=1) == pytest.approx(-1, abs=0.01)


@pytest.mark.parametrize("said", [hops([0], 60), np.arange(60, dtype=np.int32) % 7])
def test_a_silent_scene_and_one_too_quick_to_follow_have_slopes(said):
    assert np.abs(slopes_when(OTHER, said)).max() == pytest.approx(1, abs=0.01)

import numpy as np
import pytest

from recognizer.base.mmi import Mmi

SAID, OTHER = [0, 1, 2, 3, 0], [0, 4, 5, 6, 0]


def hops(states, each=12):
    return np.repeat(np.array(states, np.int32), each)


def slopes_when(heard, said, shift_steps=0, lead=14, phone_of=(2, 0, 0, 0, 1, 1, 1)):
    mmi = Mmi(np.array(phone_of), [np.stack([hops(SAID), hops(OTHER)])])
    logits = lead * np.eye(7, dtype=np.float32)[np.roll(hops(heard)[::2], shift_steps)]
    return mmi.slopes(logits[None], said[None])[0]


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


def test_a_row_of_wrong_phones_must_lose_by_more_than_a_row_of_wrong_states():
    def push(phone_of):
        return slopes_when(SAID, hops(SAID), lead=0.3, phone_of=phone_of)[8:22, 4:].sum()

    assert push((2, 0, 0, 0, 1, 1, 1)) < 1.5 * push((2, 0, 0, 0, 0, 0, 0)) < 0


def test_nothing_is_learnt_where_the_words_are_not_known():
    said = hops(SAID)
    said[24:36] = -1
    slopes = slopes_when(OTHER, said)
    assert not slopes[12:18].any() and slopes[:12].any()

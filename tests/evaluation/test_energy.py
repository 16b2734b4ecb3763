import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.tone_recognizer import tone

from recognizer.audio.levels import FRAME_SAMPLES
from recognizer.evaluation.energy import recording_fault, speech_bounds

HISS = np.random.default_rng(0).standard_normal(16_000).astype(np.float32)


@pytest.mark.parametrize("gain", [1, 0.01])
@pytest.mark.parametrize(
    "background",
    [0, 0.2, 0.005 * HISS, tone(30, 1, 0, 0) * np.hanning(16_000)],
    ids=["silence", "offset", "hiss", "rumble"],
)
def test_bounds_do_not_depend_on_level_or_background(gain, background):
    assert speech_bounds(gain * (tone(500) + background)) == pytest.approx(
        (4800, 11200), abs=FRAME_SAMPLES
    )


def test_a_burst_after_a_closure_belongs_to_the_word_but_a_later_click_does_not():
    word = [tone(500, after_s=0.1), tone(3000, 0.05, 0, 0.4, level=0.02)]
    click = tone(2000, 0.01, 0, 0.2, level=0.3)
    assert speech_bounds(np.concatenate([*word, click])) == (4800, 13600)


def test_a_phrase_spans_its_pauses():
    assert speech_bounds(np.concatenate([tone(500), tone(700)]), pauses=True) == (4800, 27200)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(arrays(np.float32, st.integers(0, 3000), elements=st.floats(-1, 1, width=32)))
def test_bounds_lie_inside_any_recording(samples):
    start, end = speech_bounds(samples)
    assert 0 <= start <= end <= len(samples)


@pytest.mark.parametrize(
    ("samples", "fault"),
    [
        (tone(500), None),
        (tone(500, before_s=0), "cut off at the start"),
        (tone(500, after_s=0), "cut off at the end"),
        (tone(500, level=3).clip(-1, 1), "clipped"),
        (tone(500, level=0.001), "almost silent"),
        (0.1 * HISS, "no word stands out from the noise"),
    ],
)
def test_recording_faults(samples, fault):
    assert recording_fault(samples) == fault

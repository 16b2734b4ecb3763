import numpy as np
import pytest
from support.beeps import BeepListener, beeps

from recognizer.decision.detection import Command
from recognizer.service.replaceable_listener import ReplaceableListener

WORDS = ("go", "left", "stop", "right") * 4


def commands(detections):
    return [(found.command, found.start) for found in detections if isinstance(found, Command)]


def replace(listener, new):
    listener.replace(new)
    return listener.catch_up_wholly()


def test_a_stop_is_not_held_back_while_the_new_listener_catches_up():
    listener = ReplaceableListener(BeepListener())
    listener.feed(np.zeros(80_000, np.float32), muted=False)
    listener.replace(BeepListener(rename={"left": "new left"}))
    assert listener.catch_up() == []
    assert commands(listener.feed(beeps("go", "stop", "left"), muted=False)) == [("stop", 6.1)]
    assert commands(listener.catch_up_wholly()) == [("new left", 6.8)]


def test_a_command_just_obeyed_is_no_miss_of_the_next_listener():
    audio, listener = beeps("go"), ReplaceableListener(BeepListener(delay_s=0.1))
    listener.explains = True
    assert commands(listener.feed(audio[:13_600], muted=False)) == [("go", 0.4)]
    replace(listener, BeepListener(delay_s=0.3, words=["left"]))
    assert listener.feed(audio[13_600:], muted=False) == []


@pytest.mark.parametrize("seed", range(5))
def test_replacing_the_listener_at_any_moment_changes_nothing(seed):
    audio = beeps(*WORDS)
    random = np.random.default_rng(seed)
    listener, detections = ReplaceableListener(BeepListener()), []
    for block in np.split(audio, np.unique(random.integers(1, len(audio) // 160, 80)) * 160):
        detections += listener.feed(block, muted=False)
        assert replace(listener, BeepListener()) == []
    assert commands(detections) == commands(BeepListener().feed(audio))
    assert len(detections) == len(WORDS)


def test_a_slower_model_does_not_repeat_the_last_command():
    audio = beeps("go", "left")
    listener = ReplaceableListener(BeepListener(delay_s=0.1))
    assert commands(listener.feed(audio[:13_600], muted=False)) == [("go", 0.4)]
    replace(listener, BeepListener(delay_s=0.3))
    assert commands(listener.feed(audio[13_600:], muted=False)) == [("left", 1.1)]


def test_a_word_begun_while_muted_stays_muted_over_a_reload():
    audio = beeps("go")
    listener = ReplaceableListener(BeepListener())
    listener.feed(audio[:8_000], muted=True)
    replace(listener, BeepListener())
    (rejection,) = listener.feed(audio[8_000:], muted=False)
    assert rejection.reason == "muted"


@pytest.mark.parametrize("reloads", [False, True])
def test_time_goes_on_through_a_long_hole(reloads):
    listener = ReplaceableListener(BeepListener())
    listener.feed(np.zeros(16_000, np.float32), muted=False)
    for second in range(10):
        listener.skip(16_000)
        if reloads and second == 5:
            replace(listener, BeepListener())
    assert commands(listener.feed(beeps("go"), muted=False)) == [("go", 11.4)]


def test_the_history_is_bounded():
    listener = ReplaceableListener(BeepListener())
    for _ in range(60):
        listener.feed(np.zeros(16_000, np.float32), muted=False)
    assert (listener.history.start, listener.history.end) == (45 * 16_000, 60 * 16_000)

import numpy as np
import pytest
from support.beeps import BeepListener, beeps

from recognizer.decision.detection import Command
from recognizer.service.hearing import Hearing

WORDS = ("go", "left", "stop", "right") * 4


def commands(detections):
    return [(found.command, found.start) for found in detections if isinstance(found, Command)]


@pytest.mark.parametrize("seed", range(5))
def test_replacing_the_listener_at_any_moment_changes_nothing(seed):
    audio = beeps(*WORDS)
    random = np.random.default_rng(seed)
    hearing, detections = Hearing(BeepListener()), []
    for block in np.split(audio, np.unique(random.integers(1, len(audio) // 160, 80)) * 160):
        detections += hearing.feed(block, muted=False)
        hearing.replace(BeepListener())
    assert commands(detections) == commands(BeepListener().feed(audio))
    assert len(detections) == len(WORDS)


def test_a_slower_model_does_not_repeat_the_last_command():
    audio = beeps("go", "left")
    hearing = Hearing(BeepListener(delay_s=0.1))
    assert commands(hearing.feed(audio[:13_600], muted=False)) == [("go", 0.4)]
    hearing.replace(BeepListener(delay_s=0.3))
    assert commands(hearing.feed(audio[13_600:], muted=False)) == [("left", 1.1)]


def test_a_word_begun_while_muted_stays_muted_over_a_reload():
    audio = beeps("go")
    hearing = Hearing(BeepListener())
    hearing.feed(audio[:8_000], muted=True)
    hearing.replace(BeepListener())
    (rejection,) = hearing.feed(audio[8_000:], muted=False)
    assert rejection.reason == "muted"


def test_the_history_is_bounded():
    hearing = Hearing(BeepListener())
    for _ in range(60):
        hearing.feed(np.zeros(16_000, np.float32), muted=False)
    assert (hearing.history.start, hearing.history.end) == (54 * 16_000, 60 * 16_000)

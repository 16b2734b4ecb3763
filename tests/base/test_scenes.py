"""The labels of training scenes. Each made-up word is a tone, so the sound shows what was said."""

import numpy as np
import pytest

from recognizer.base.alignment import CONTEXT_SHAPE
from recognizer.base.keywords import COMMANDS, NO_KEYWORD, UNSURE, keyword_labels, near_misses
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.scenes import SceneMaker

CLASSES = {"stop": 1, "step": 2, "go": 3, "back": 4, "table": 5, "foreign stop": 6}
STOP, GO, NO = (1 + COMMANDS.index(word) for word in ("stop", "go", "no"))


def clip(*names):
    classes = np.pad(np.repeat([CLASSES[name] for name in names], 40), 20).astype(np.int32)
    tones = np.sin(np.cumsum(np.repeat(classes, 160) / 10))
    words = [(name.split()[-1], 20 + 40 * at, 60 + 40 * at) for at, name in enumerate(names)]
    return Clip((tones * 9000).astype(np.int16), classes, words, "ann")


@pytest.fixture(scope="module")
def scenes():
    training = {
        "sentences": [(1, [clip("table", "stop", "step", "table", "go", "table", "table")])],
        "words": [(1, [clip("stop"), clip("go")])],
        "foreign-words": [(1, [clip("foreign stop")])],
    }
    labelled = Labelled(np.full(CONTEXT_SHAPE, 4), frozenset({"back"}), 7, training)
    maker = SceneMaker(labelled, np.random.default_rng(0))
    made = [maker.make() for _ in range(40)]
    return tuple(np.concatenate(field) for field in zip(*made, strict=True))


def test_a_command_is_named_only_where_it_is_said_whatever_the_pace(scenes):
    _, classes, keywords = scenes
    assert {*classes[keywords == STOP]} == {CLASSES["stop"]}
    assert {*classes[keywords == GO]} == {CLASSES["go"]}
    assert 0.3 < np.mean(keywords[classes == CLASSES["stop"]] == STOP) <= 0.5


def test_a_foreign_word_is_not_named_by_its_translation(scenes):
    _, classes, keywords = scenes
    assert np.mean(keywords[classes == CLASSES["foreign stop"]] == NO_KEYWORD) > 0.9


def test_a_command_that_is_cut_short_is_neither_right_nor_wrong():
    words = [("know", 0, 4), ("table", 4, 6), ("stop", 6, 12)]
    expected = [UNSURE] * 2 + [NO] * 2 + [NO_KEYWORD] * 2 + [UNSURE] * 4
    assert keyword_labels(words, 0, 10).tolist() == expected
    assert keyword_labels(words, 3, 7).tolist() == [UNSURE, NO_KEYWORD, NO_KEYWORD, UNSURE]


def test_near_misses_spare_homophones_and_whatever_sounds_like_a_reserved_word():
    near = near_misses(["step", "stopping", "table", "write", "ride", "weight"], ["wait"])
    assert near["stop"] == ["step", "stopping"] and near["right"] == ["ride"]
    assert "weight" in near_misses(["weight"], [])["right"]

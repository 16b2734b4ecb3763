"""The words from which the calibration makes up its lists and grammars."""

import numpy as np
import pytest

from recognizer.base.calibration.material import Material
from recognizer.base.labelled import Clip
from recognizer.lexicon import Lexicon


@pytest.mark.parametrize(
    ("language", "text"),
    [("eu", "etxe handia ikusi zuen αβγ"), ("ru", "он увидел большой дoм")],
    ids=["without a list", "with a list"],
)
def test_every_word_that_it_offers_can_be_typed(language, text):
    timed = [(word, 50 * place, 50 * place + 30) for place, word in enumerate(text.split())]
    clip = Clip(np.zeros(0, np.int16), np.zeros(0, np.int32), timed, "", language)
    material, lexicon = Material(language, [clip], np.random.default_rng(0)), Lexicon({}, language)
    said = {word for _, ((word, _, _),) in material.stretches(50)}
    assert said == {*text.split()[:-1]}
    offered = {material.any_word() for _ in range(200)} | {*map(material.like, said)}
    lexicon.prefetch(offered)
    assert len(offered) > 1 and all(map(lexicon.pronounce, offered))

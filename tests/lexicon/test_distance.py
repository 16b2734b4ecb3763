import random

import pytest

from recognizer.lexicon import PHONES, Lexicon
from recognizer.lexicon.distance import edit_distance, phonetic_distance


def apart(first, second):
    return phonetic_distance(*(Lexicon().pronounce(word)[0][0] for word in (first, second)))


def test_similar_phones_are_closer():
    assert 0 == apart("right", "write") < apart("pack", "back") < apart("pack", "lack") <= 1
    assert apart("left", "lift") < apart("left", "loft") < apart("left", "forward")
    assert edit_distance(tuple("kitten"), tuple("sitting")) == 3


def test_it_is_symmetric_and_a_limit_only_hides_larger_distances():
    rng = random.Random(0)
    near = 0
    for _ in range(1000):
        first = rng.choices(PHONES, k=rng.randint(1, 5))
        second = [rng.choice([p, p, rng.choice(PHONES)]) for p in first[rng.randint(0, 1) :]]
        exact, quick = phonetic_distance(first, second), phonetic_distance(first, second, 1)
        assert exact == pytest.approx(phonetic_distance(second, first))
        assert quick == exact if exact <= 1 else quick > 1
        near += exact <= 1
    assert 200 < near < 800

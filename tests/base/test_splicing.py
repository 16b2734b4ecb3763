"""Made-up words. Each letter of a word is a phone, four hops long."""

import itertools

import numpy as np

from recognizer.base.labelled import Clip
from recognizer.base.splicing import Splicer

LETTERS = "_abikst"


def take(word, speaker):
    classes = np.repeat([LETTERS.index(letter) for letter in f"_{word}_"], 4)
    return Clip(np.zeros(0, np.int16), classes, [], speaker)


def made_up(banned=()):
    takes = [take("bat", "ann"), take("sak", "ann"), take("kit", "ann"), take("tab", "bob")]
    numbers = [[LETTERS.index(letter) for letter in word] for word in banned]
    splicer, random = Splicer(takes, np.arange(len(LETTERS)), numbers), np.random.default_rng(0)
    words = set()
    for _ in range(300):
        spans = splicer.splices(takes[0], random)
        classes = np.concatenate([clip.classes[first:end] for clip, first, end in spans])
        runs = [(LETTERS[one], len([*hops])) for one, hops in itertools.groupby(classes)]
        assert {length for _, length in runs} == {4}
        words.add("".join(letter for letter, _ in runs))
    return words


def test_one_persons_words_are_joined_inside_the_phones_that_they_share():
    assert made_up() == {"_bat_", "_bak_", "_bakit_"}


def test_a_banned_word_is_never_made():
    assert made_up(["bak"]) == {"_bat_", "_bakit_"}

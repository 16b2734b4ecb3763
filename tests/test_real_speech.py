"""Floors for the shipped model on people whom it never heard. They need the recordings."""

import json

import numpy as np
import pytest

from recognizer import Recognizer
from recognizer.audio.files import read_audio

pytestmark = pytest.mark.slow


def heard_in(paths, noise_db=None, **settings):
    """The commands for each recording. They are played as one stream, with pauses between."""
    ears, random = Recognizer(**settings), np.random.default_rng(0)
    for path in paths:
        take = read_audio(path)
        level = 1e-4 if noise_db is None else take.std() * 10 ** (noise_db / 20)
        sound = np.pad(take, (8_000, 24_000))
        yield ears.feed(sound + random.normal(0, level, len(sound)))


@pytest.mark.parametrize(("noise_db", "least_right"), [(None, 0.9), (-10, 0.85)])
def test_the_eight_commands_are_obeyed(speech_folder, noise_db, least_right):
    paths = sorted((speech_folder / "commands-en" / "dev").glob("[a-z]*/*.opus"))[::3]
    sent = [[each.command for each in found] for found in heard_in(paths, noise_db)]
    right = [got == [path.parent.name] for path, got in zip(paths, sent, strict=True)]
    assert np.mean(right) >= least_right
    assert np.mean([bool(got) for got in sent]) - np.mean(right) <= 0.025


def test_other_words_and_talk_move_nothing(speech_folder):
    others = sorted((speech_folder / "commands-en" / "dev" / "_other").glob("*.opus"))
    assert np.mean([bool(found) for found in heard_in(others)]) <= 0.05
    talk = sorted((speech_folder / "read-en" / "dev").rglob("*.opus"))[::4]
    assert talk and sum(not c.priority for found in heard_in(talk) for c in found) <= 1


def test_typed_sentences_are_understood(speech_folder):
    folder = speech_folder / "orders"
    orders = dict(list(json.loads((folder / "dev.json").read_text()).items())[::2])
    sent = heard_in([folder / name for name in orders], grammar=folder / "orders.gram")
    understood = [
        len(found) == 1 and all(found[0].slots.get(k) == v.strip() for k, v in slots.items())
        for found, slots in zip(sent, orders.values(), strict=True)
    ]
    assert np.mean(understood) >= 0.85

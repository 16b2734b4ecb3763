"""Models as users make them, from a few takes, so that the confidence suits those too."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.base.cache import as_floats
from recognizer.base.labelled import Clip, Labelled
from recognizer.dataset import scan_dataset
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.model import Base, Model
from recognizer.training.recipe import load_recipe
from recognizer.training.trainer import train

_WORDS = 8


def few_take_models(
    labelled: Labelled, base: Base, recipe: str, count: int
) -> Iterator[tuple[Model, list[Clip]]]:
    """From one person or from many, each with takes to try it on. Words played backwards stand for
    words that the encoder never met."""
    random = np.random.default_rng(0)
    for number in range(count):
        use = "words" if number % 4 == 3 else "foreign-words"
        tried = labelled.clips(use, held_out=True)
        if number % 4 < 2:
            speaker = tried[random.integers(len(tried))].speaker
            teachers = tried = [clip for clip in tried if clip.speaker == speaker]
        else:
            teachers = labelled.clips(use)
        takes, given = 3 if teachers is tried else int(random.choice([5, 25])), []
        for name in random.permutation(sorted({clip.words[0][0] for clip in tried}))[:_WORDS]:
            own = [clip for clip in teachers if clip.words[0][0] == name]
            given += [own[index] for index in random.permutation(len(own))[:takes]]
        tried = [clip for clip in tried if all(clip is not one for one in given)]
        if number % 3 == 0:
            given, tried = ([_backwards(clip) for clip in some] for some in (given, tried))
        yield _trained(given, base, recipe), tried


def _trained(clips: Sequence[Clip], base: Base, recipe: str) -> Model:
    with tempfile.TemporaryDirectory() as folder:
        for index, clip in enumerate(clips):
            path = Path(folder, clip.words[0][0], f"{Path(clip.speaker).name}_{index}.wav")
            path.parent.mkdir(exist_ok=True)
            soundfile.write(path, as_floats(clip.samples), SAMPLE_RATE_HZ)
        return train(scan_dataset(Path(folder)), load_recipe(recipe), base)


def _backwards(clip: Clip) -> Clip:
    hops = len(clip.classes)
    words = [(word, hops - end, hops - first) for word, first, end in clip.words]
    return Clip(clip.samples[: hops * HOP_SAMPLES][::-1], clip.classes[::-1], words, clip.speaker)

"""Models as users make them, from a few takes, so that the confidence suits those too."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.base.cache import as_floats
from recognizer.base.labelled import Clip, Labelled
from recognizer.dataset import Dataset, scan_dataset
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.model import Base, Model
from recognizer.training.adaptation.adapter import adapt
from recognizer.training.recipe import load_recipe
from recognizer.training.trainer import train

_WORDS = 8

OwnModel = tuple[Model, list[Clip]]  # and takes to try it on


def few_take_models(labelled: Labelled, base: Base, recipe: str, count: int) -> Iterator[OwnModel]:
    """From one person or from many."""
    for given, tried in _lessons(labelled, count):
        with _on_disk(given) as dataset:
            yield train(dataset, load_recipe(recipe), base), tried


def adapted_models(labelled: Labelled, model: Model, count: int) -> Iterator[OwnModel]:
    for given, tried in _lessons(labelled, count):
        with _on_disk(given) as dataset:
            words = tuple({*model.default_words, *(clip.words[0][0] for clip in given)})
            yield replace(adapt(model, dataset), default_words=tuple(sorted(words))), tried


def _lessons(labelled: Labelled, count: int) -> Iterator[tuple[list[Clip], list[Clip]]]:
    """Takes to learn from, and others. Words played backwards stand for words that the encoder
    never met."""
    random = np.random.default_rng(0)
    for number in range(count):
        use = "words" if number % 4 == 3 else "foreign-words"
        tried = labelled.clips(use, held_out=True)
        if number % 4 < 2:
            speaker = tried[random.integers(len(tried))].speaker
            teachers = tried = [clip for clip in tried if clip.speaker == speaker]
        else:
            teachers = labelled.clips(use)
        takes, given = int(random.choice([3, 5] if teachers is tried else [5, 20])), []
        for name in random.permutation(sorted({clip.words[0][0] for clip in tried}))[:_WORDS]:
            own = [clip for clip in teachers if clip.words[0][0] == name]
            given += [own[index] for index in random.permutation(len(own))[:takes]]
        tried = [clip for clip in tried if all(clip is not one for one in given)]
        if number % 3 == 0:
            given, tried = ([_backwards(clip) for clip in some] for some in (given, tried))
        yield given, tried


@contextmanager
def _on_disk(clips: Sequence[Clip]) -> Iterator[Dataset]:
    with tempfile.TemporaryDirectory() as folder:
        for index, clip in enumerate(clips):
            path = Path(folder, clip.words[0][0], f"{Path(clip.speaker).name}_{index}.wav")
            path.parent.mkdir(exist_ok=True)
            soundfile.write(path, as_floats(clip.samples), SAMPLE_RATE_HZ)
        yield scan_dataset(Path(folder))


def _backwards(clip: Clip) -> Clip:
    hops = len(clip.classes)
    words = [(word, hops - end, hops - first) for word, first, end in clip.words]
    return Clip(clip.samples[: hops * HOP_SAMPLES][::-1], clip.classes[::-1], words, clip.speaker)

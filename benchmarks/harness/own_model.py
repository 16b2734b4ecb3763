"""Training a model as a user does: WAV files in word folders, and `recognizer train`."""

import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from harness.processes import RECOGNIZER, Usage, measure
from harness.word_folders import write_word_folders
from recognizer.dataset import Take
from recognizer.evaluation.passages import Clip


def train(clips: Iterable[Clip], model: Path) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        write_word_folders(clips, Path(folder))
        return measure([*RECOGNIZER, "train", folder, "-o", model])


def first_takes(takes: Iterable[Take], count: int) -> list[Take]:
    """The first `count` takes of each word by each speaker."""
    seen: Counter[tuple[tuple[str, ...], str]] = Counter()
    chosen = []
    for take in takes:
        seen[take.words, take.speaker] += 1
        if seen[take.words, take.speaker] <= count:
            chosen.append(take)
    return chosen

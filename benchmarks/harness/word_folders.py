"""Takes grouped by person, and saved and trained on as a user would."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import soundfile

from harness.processes import RECOGNIZER, Usage, measure
from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.dataset import Take
from recognizer.evaluation.passages import Clip


def by_speaker(takes: Sequence[Take]) -> list[list[Take]]:
    speakers = sorted({take.speaker for take in takes})
    return [[take for take in takes if take.speaker == speaker] for speaker in speakers]


def write_word_folders(clips: Iterable[Clip], folder: Path) -> None:
    for index, (take, samples) in enumerate(clips):
        path = folder / take.words[0] / f"{take.speaker}_{index}.wav"
        path.parent.mkdir(exist_ok=True)
        soundfile.write(path, samples.clip(-1, 1), SAMPLE_RATE_HZ, "PCM_16")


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

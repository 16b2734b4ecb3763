"""Takes grouped by person, and saved the way that a user keeps them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import soundfile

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

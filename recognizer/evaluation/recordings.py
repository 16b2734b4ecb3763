"""Reading noise and talk, which may be hours long, in little memory."""

import logging
import random
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import stream_audio
from recognizer.dataset import Take, scan_dataset
from recognizer.dataset.folder import recordings_under
from recognizer.errors import RecognizerError
from recognizer.evaluation.passages import Passage, talk_passages

logger = logging.getLogger(__name__)

_PIECE_SAMPLES = 15 * SAMPLE_RATE_HZ


def find_recordings(path: Path) -> list[Take]:
    """One recording, all under a folder, or those that a CSV file lists with their transcripts."""
    if not path.exists():
        raise RecognizerError(f"{path}: no such folder or file; check the path")
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        listed = scan_dataset(path)
        return [*listed.takes, *listed.other, *listed.noise]
    paths = list(recordings_under(path)) if path.is_dir() else [path]
    if not paths:
        raise RecognizerError(f"{path}: holds no recordings; add WAV, FLAC, Ogg or MP3 files")
    return [Take(each, (), "") for each in paths]


def read_pieces(take: Take) -> Iterator[Float32s]:
    """A recording in pieces of 15 to 30 s. From any damage on, it is skipped with a warning."""
    waiting = np.zeros(0, np.float32)
    try:
        for block in stream_audio(take.path):
            waiting = np.concatenate([waiting, block])
            while len(waiting) >= 2 * _PIECE_SAMPLES:
                yield waiting[:_PIECE_SAMPLES]
                waiting = waiting[_PIECE_SAMPLES:]
    except RecognizerError as error:
        logger.warning("skipped %s", error)
    else:
        yield waiting


def read_as_talk(takes: Iterable[Take]) -> Iterator[Passage]:
    for take in takes:
        yield from talk_passages(take, read_pieces(take))


def read_shuffled(takes: Iterable[Take], seed: int) -> Iterator[Float32s]:
    """Pieces for a bed of noise, which is too short to hold all of a large folder."""
    for take in shuffled(takes, seed):
        yield from read_pieces(take)


def shuffled(takes: Iterable[Take], seed: int = 0) -> list[Take]:
    listed = list(takes)
    random.Random(seed).shuffle(listed)
    return listed

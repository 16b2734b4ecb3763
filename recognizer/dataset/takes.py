"""Labelled recordings, and reading them."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from recognizer.arrays import Float32s
from recognizer.audio.files import read_audio
from recognizer.errors import RecognizerError

logger = logging.getLogger(__name__)


@dataclass(frozen=True, order=True)
class Take:
    path: Path
    words: tuple[str, ...]  # empty for non-commands and noise
    speaker: str  # empty if unknown


@dataclass(frozen=True)
class Dataset:
    takes: list[Take]
    other: list[Take] = field(default_factory=list)  # speech that is not a command
    noise: list[Take] = field(default_factory=list)
    phoneme_counts: dict[str, int] = field(default_factory=dict)
    # Clips of phrases and wake words. Only adapting knows the settings that they need.
    phrases: list[Take] = field(default_factory=list)


def read_takes(takes: Iterable[Take]) -> Iterator[tuple[Take, Float32s]]:
    """Each take with its samples. A bad one is named in a warning and skipped."""
    for take in takes:
        try:
            samples = read_take(take)
        except RecognizerError as error:
            logger.warning("skipped %s", error)
        else:
            yield take, samples


def read_take(take: Take) -> Float32s:
    samples = read_audio(take.path)
    if take.words and not samples.any():
        raise RecognizerError(f"{take.path}: holds only digital silence; record it again")
    return samples

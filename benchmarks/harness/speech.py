"""The recordings that the benchmarks measure on, decoded once and kept outside the project."""

import csv
import functools
import hashlib
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from recognizer.arrays import Float32s
from recognizer.audio.files import read_audio
from recognizer.dataset import Take, scan_dataset
from recognizer.errors import RecognizerError
from recognizer.evaluation.noise import babble_bed, noise_bed
from recognizer.evaluation.passages import Clip, Passage, talk_passages
from recognizer.evaluation.recordings import shuffled
from recognizer.storage.atomic import write_atomically
from recognizer.training.split import held_out_speakers

# Kept out of the encoder and the background models.
RESERVED_ARABIC_WORDS = (
    *("cancel", "direction", "enable", "forward", "left"),
    *("move", "open", "rotate", "seven", "three"),
)
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")

_ENGINES = ("chainsaw", "helicopter")
_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "recognizer-benchmarks"


class Speech:
    """The dev speakers and noise, or with `held_out` their stand-ins from the training folders."""

    def __init__(self, folder: Path, *, held_out: bool = False) -> None:
        if not (folder / "commands-en").is_dir():
            raise RecognizerError(f"{folder}: holds no commands-en; give the speech folder")
        self.folder = folder.resolve()
        self.held_out = held_out
        self._split = "train" if held_out else "dev"

    def __str__(self) -> str:
        return "held-out training speakers and training noise" if self.held_out else "dev"

    def commands(self, corpus: str) -> list[Take]:
        dataset = scan_dataset(self.folder / corpus / self._split)
        return self._measured(dataset.takes, [*dataset.takes, *dataset.other])

    def training_commands(self, corpus: str) -> list[Take]:
        """Takes by none of the speakers that `commands` gives."""
        measured = {take.speaker for take in self.commands(corpus)}
        takes = scan_dataset(self.folder / corpus / "train").takes
        return [take for take in takes if take.speaker not in measured]

    def happy(self) -> list[Take]:
        """No take of it is trained on, so every speaker's can be used."""
        other = scan_dataset(self.folder / "commands-en" / self._split).other
        return [take for take in other if "_happy_" in take.path.name]

    def reserved_arabic(self) -> list[Take]:
        return only(self.commands("commands-ar"), RESERVED_ARABIC_WORDS)

    def single_digits(self) -> list[Take]:
        return list(scan_dataset(self.folder / "digits-8k").takes)

    def digit_strings(self) -> list[Take]:
        takes = self._transcribed("connected-en")
        return [take for take in takes if take.words and set(take.words) <= set(DIGITS)]

    def talk(self) -> list[Take]:
        return self._transcribed("read-en")

    def noise(self, kinds: Sequence[str] = ("*",)) -> list[Take]:
        folder = self.folder / "noise" / self._split
        paths = sorted(path for kind in kinds for path in folder.glob(f"{kind}/*.opus"))
        return [Take(path, (), path.parent.name) for path in paths]

    @functools.cached_property
    def engines(self) -> Float32s:
        return noise_bed(map(decoded, shuffled(self.noise(_ENGINES))), "noise")

    @functools.cached_property
    def any_noise(self) -> Float32s:
        return noise_bed(map(decoded, shuffled(self.noise())), "noise")

    @functools.cached_property
    def babble(self) -> Float32s:
        return babble_bed(map(decoded, shuffled(self.talk())), "read-en")

    def _transcribed(self, corpus: str) -> list[Take]:
        folder = self.folder / corpus
        with (folder / f"{self._split}.csv").open(encoding="utf-8", newline="") as file:
            takes = [
                Take(folder / row["path"], tuple(row["text"].split()), row["speaker"])
                for row in csv.DictReader(file)
            ]
        return self._measured(takes, takes)

    def _measured(self, takes: Iterable[Take], corpus: Iterable[Take]) -> list[Take]:
        if not self.held_out:
            return list(takes)
        speakers = held_out_speakers({take.speaker for take in corpus})
        return [take for take in takes if take.speaker in speakers]


def only(takes: Iterable[Take], words: Sequence[str]) -> list[Take]:
    return [take for take in takes if take.words[0] in words]


def clips(takes: Iterable[Take]) -> Iterator[Clip]:
    return ((take, decoded(take)) for take in takes)


def as_talk(takes: Iterable[Take]) -> Iterator[Passage]:
    for take in takes:
        yield from talk_passages(take, [decoded(take)])


def decoded(take: Take) -> Float32s:
    status = take.path.stat()
    identity = f"{take.path} {status.st_size} {status.st_mtime_ns}"
    cached = _CACHE / f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.npy"
    if not cached.exists():
        content = io.BytesIO()
        np.save(content, read_audio(take.path))
        write_atomically(cached, content.getvalue())
    samples: Float32s = np.load(cached)
    return samples

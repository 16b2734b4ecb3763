"""The training speakers: those who make up the world, and those kept out to set the threshold."""

import csv
import hashlib
from collections.abc import Iterator
from pathlib import Path

from recognizer.dataset import Take
from recognizer.training.encoder.corpus import RESERVED_ARABIC, RESERVED_ENGLISH

# The share of each corpus's speakers that the world never hears. Few people said each word often
# enough to be enrolled, so many of those are kept out.
_UNHEARD_SHARES = {"commands-en": 0.1, "commands-ar": 0.45, "connected-en": 0.3, "read-en": 0.0}
_MOST_READINGS = 5  # of one reader


def split_speakers(speech: Path, corpus: str) -> tuple[list[Take], list[Take]]:
    """The world's takes, without the reserved words, and all takes of the unheard speakers."""
    takes = list(_takes(speech, corpus))
    speakers = sorted({take.speaker for take in takes}, key=_lot)
    unheard = set(speakers[: round(_UNHEARD_SHARES[corpus] * len(speakers))])
    reserved = RESERVED_ARABIC if corpus == "commands-ar" else {RESERVED_ENGLISH}
    world = [t for t in takes if t.speaker not in unheard and reserved.isdisjoint(t.words)]
    return world, [take for take in takes if take.speaker in unheard]


def world_takes(speech: Path) -> list[Take]:
    return [take for corpus in _UNHEARD_SHARES for take in split_speakers(speech, corpus)[0]]


def _takes(speech: Path, corpus: str) -> Iterator[Take]:
    folder = speech / corpus
    if corpus.startswith("commands"):
        for path in sorted(folder.glob("train/*/*.opus")):
            speaker, second, *_ = path.stem.split("_")
            word = second if path.parent.name == "_other" else path.parent.name
            yield Take(path, (word,), f"{corpus}/{speaker}")
        return
    counts: dict[str, int] = {}
    with (folder / "train.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            speaker = f"{corpus}/{row['speaker']}"
            counts[speaker] = counts.get(speaker, 0) + 1
            if corpus != "read-en" or counts[speaker] <= _MOST_READINGS:
                yield Take(folder / row["path"], tuple(row["text"].split()), speaker)


def _lot(speaker: str) -> bytes:
    return hashlib.sha256(speaker.rpartition("/")[2].encode()).digest()

"""Rebuilds a shipped model: lists its recordings in a CSV file and runs `recognizer train`."""

import argparse
import csv
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from recognizer.cli import main
from recognizer.training.encoder.corpus import COMMANDS, DIGITS, RESERVED_ARABIC, RESERVED_ENGLISH
from recognizer.training.synthetic import speak

Row = tuple[Path, str, str, str]  # path, speaker, word, text
SYNTHETIC_TAKES = 24
SYNTHETIC_PHRASES = 160


def clips(speech: Path, corpus: str) -> Iterator[Row]:
    for path in sorted((speech / corpus / "train").glob("*/*.opus")):
        if f"_{RESERVED_ENGLISH}_" not in path.name:
            yield path, f"{corpus}/{path.name.split('_')[0]}", path.parent.name, ""


def transcribed(speech: Path, corpus: str) -> Iterator[Row]:
    with (speech / corpus / "train.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            yield speech / corpus / row["path"], f"{corpus}/{row['speaker']}", "", row["text"]


def talk_and_noise(speech: Path) -> Iterator[Row]:
    for path, speaker, _, text in transcribed(speech, "read-en"):
        if not {"stop", RESERVED_ENGLISH} & set(text.split()):
            yield path, speaker, "_other", ""
    for path in sorted((speech / "noise" / "train").glob("*/*.opus")):
        yield path, "", "_noise", ""


def synthetic(folder: Path) -> Iterator[Row]:
    """The real digits are all run together and the real commands never are; "zero" is rare."""
    random = np.random.default_rng(1)
    words = COMMANDS + DIGITS
    texts = [*(words * SYNTHETIC_TAKES), *["zero"] * SYNTHETIC_TAKES]
    for _ in range(SYNTHETIC_PHRASES):
        texts.append(" ".join(random.choice(COMMANDS * 2 + words, random.integers(2, 5))))
    for number, text in enumerate(texts):
        path = folder / f"synthetic_{number}.wav"
        soundfile.write(path, speak(random, text), 16000)
        yield path, "synthetic/voices", "", text


def english(speech: Path, folder: Path) -> Iterator[Row]:
    yield from clips(speech, "commands-en")
    yield from transcribed(speech, "connected-en")
    yield from synthetic(folder)
    for path, speaker, word, _ in clips(speech, "commands-ar"):
        if word not in RESERVED_ARABIC:
            yield path, speaker, "_other", ""


def write_listing(name: str, speech: Path, folder: Path) -> Path:
    rows = english(speech, folder) if name == "en" else clips(speech, "commands-ar")
    with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        header = ("path", "speaker", "word", "text")
        csv.writer(file).writerows([header, *rows, *talk_and_noise(speech)])
    return folder / f"{name}.csv"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=["en", "ar"])
    parser.add_argument("speech", metavar="SPEECH", type=Path)
    args = parser.parse_args()
    home = Path(__file__).parent / args.name
    with tempfile.TemporaryDirectory() as scratch:
        listing = write_listing(args.name, args.speech.resolve(), Path(scratch))
        recipe, output = home / "recipe.yaml", home / "model.bin"
        sys.exit(main(["train", str(listing), "--recipe", str(recipe), "-o", str(output)]))

"""Rebuilds a shipped model on the shipped base."""

import argparse
import csv
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from recognizer.base.corpora import read_corpus_list
from recognizer.base.english import build_english
from recognizer.base.labelled import label_corpora
from recognizer.base.rehearsals import drills
from recognizer.base.verifiers import biased, with_verifiers
from recognizer.cli import main
from recognizer.model_file import load_base, save_model

MODELS = Path(__file__).parent
TALK_SENTENCES = 300


def arabic_rows(speech: Path) -> Iterator[tuple[Path, str, str]]:
    for path in sorted((speech / "commands-ar" / "train").glob("*/*.opus")):
        yield path, f"commands-ar/{path.name.split('_')[0]}", path.parent.name
    talk = sorted((speech / "read-en" / "train").rglob("*.opus"))
    for path in talk[:: 1 + len(talk) // TALK_SENTENCES]:
        yield path, f"read-en/{path.parent.name}", "_other"
    for path in sorted((speech / "noise" / "train").glob("*/*.opus")):
        yield path, "", "_noise"


def rebuild_arabic(speech: Path, scratch: Path) -> int:
    listing, home = scratch / "ar.csv", MODELS / "ar"
    with listing.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("path", "speaker", "word"), *arabic_rows(speech)])
    recipe, output = home / "recipe.yaml", home / "model.bin"
    return main(["train", str(listing), "--recipe", str(recipe), "-o", str(output)])


def rebuild_english(speech: Path, scratch: Path) -> int:
    base, listed = load_base(), read_corpus_list(MODELS / "base" / "corpora.yaml", speech)
    labelled = label_corpora(listed, scratch, base)
    english = build_english(base, labelled)
    english = with_verifiers(english, drills(labelled, english))
    save_model(biased(english), MODELS / "en" / "model.bin")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=["en", "ar"])
    parser.add_argument("speech", metavar="SPEECH", type=Path)
    parser.add_argument("--work", type=Path, help="the caches of `python -m recognizer.base`")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        rebuild = rebuild_english if args.name == "en" else rebuild_arabic
        sys.exit(rebuild(args.speech.resolve(), args.work or Path(scratch)))

"""Rebuilds the base, and the English model on it, from the corpora of a list."""

import argparse
import logging
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from recognizer.base import tunings
from recognizer.base.confidence import FIRST_ROUND_SHARE, fit_tuning
from recognizer.base.corpora import read_corpus_list
from recognizer.base.english import build_english
from recognizer.base.fit import train_base
from recognizer.base.labelled import Labelled
from recognizer.base.rehearsals import drills, rehearsals
from recognizer.base.verifiers import biased, with_verifiers
from recognizer.errors import RecognizerError
from recognizer.model import Base
from recognizer.model_file import load_base, load_model, save_model
from recognizer.storage.container import write_container
from recognizer.storage.shipped import SHIPPED


def main() -> None:
    parser = argparse.ArgumentParser("python -m recognizer.base", description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of the corpora")
    parser.add_argument("work", metavar="WORK", type=Path, help="for caches and the checkpoint")
    parser.add_argument("-o", "--output", type=Path, required=True, help="for the base")
    parser.add_argument("--english", metavar="FILE", type=Path, help="for the English model")
    parser.add_argument(
        "--corpora", metavar="LIST", type=Path, default=SHIPPED / "base/corpora.yaml"
    )
    parser.add_argument(
        "--afresh", action="store_true", help="do not go on from the installed base's weights"
    )
    parser.add_argument(
        "--other-tunings",
        metavar="FOLDER",
        type=Path,
        help="instead, refit mfcc.tuning and format1.tuning beside the output; "
        "FOLDER holds format 1's en/ and ar/",
    )
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    args.work.mkdir(parents=True, exist_ok=True)
    try:
        listed = read_corpus_list(args.corpora, args.speech)
        labelled, base = train_base(listed, args.work, load_base(), afresh=args.afresh)
        if args.other_tunings:
            _fit_other_tunings(labelled, args.other_tunings, args.output.parent)
        else:
            _build(labelled, replace(base, tuning=tunings.BASE), args)
    except RecognizerError as error:
        sys.exit(f"{parser.prog}: {error}")


def _build(labelled: Labelled, base: Base, args: argparse.Namespace) -> None:
    english = build_english(base, labelled)
    streams = partial(rehearsals, labelled, english, "default")
    english = replace(english, tuning=fit_tuning(base.tuning, streams, [FIRST_ROUND_SHARE]))
    english = with_verifiers(english, drills(labelled, english))
    tuning = fit_tuning(english.tuning, partial(rehearsals, labelled, english, "default"))
    write_container(replace(base, tuning=tuning), args.output)
    if args.english:
        save_model(biased(replace(english, tuning=tuning)), args.english)


def _fit_other_tunings(labelled: Labelled, format_1: Path, folder: Path) -> None:
    english, arabic = load_model(format_1 / "en"), load_model(format_1 / "ar")
    old = partial(rehearsals, labelled, english, "default", arabic=[arabic])
    write_container(fit_tuning(tunings.FORMAT_1, old), folder / "format1.tuning")
    cepstral = partial(rehearsals, labelled, english, "paper")
    write_container(fit_tuning(tunings.MFCC, cepstral), folder / "mfcc.tuning")


if __name__ == "__main__":
    main()

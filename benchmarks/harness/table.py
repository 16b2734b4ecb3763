"""Results as a Markdown table that is printed row by row, and the flags that benchmarks share."""

import argparse
import os
import sys
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from recognizer.errors import RecognizerError

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "recognizer-benchmarks"


class Row(NamedTuple):
    measure: str
    result: str

    def cells(self) -> tuple[str, ...]:
        return self.measure, self.result


class Check(NamedTuple):
    """A result that a trial of endurance passes or fails on. None only informs."""

    measure: str
    result: str
    passed: bool | None = None


def print_header(*titles: str) -> None:
    print()
    print_cells(*titles)
    print("|" + "---|" * len(titles))


def print_cells(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_checks(checks: Iterable[Check]) -> bool:
    """True if none failed."""
    print_header("Check", "Result", "Passed")
    all_passed = True
    for measure, result, passed in checks:
        print_cells(measure, result, "" if passed is None else "yes" if passed else "**no**")
        all_passed &= passed is None or bool(passed)
    return all_passed


def new_parser(description: str | None, rows: Collection[str]) -> argparse.ArgumentParser:
    def row_names(text: str) -> list[str]:
        names = text.split(",")
        if not set(names) <= set(rows):
            raise argparse.ArgumentTypeError(f"choose among {', '.join(rows)}")
        return names

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of speech corpora")
    parser.add_argument(
        "--rows", type=row_names, default=list(rows), help=f"some of {', '.join(rows)}"
    )
    return parser


def add_held_out(parser: argparse.ArgumentParser) -> None:
    """Sets `args.held_out`."""

    def is_train(text: str) -> bool:
        if text not in ("dev", "train"):
            raise argparse.ArgumentTypeError("choose dev or train")
        return text == "train"

    parser.add_argument(
        "--split",
        dest="held_out",
        metavar="dev|train",
        type=is_train,
        default=False,
        help="train measures on speakers held out of training, with training noise: tune on that",
    )


def add_model_and_cache(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", default="en", help="in place of the shipped English model")
    parser.add_argument(
        "--cache",
        metavar="FOLDER",
        type=Path,
        default=CACHE,
        help="keeps built streams and PocketSphinx's answers (default: %(default)s)",
    )


def run_main(main: Callable[[], None]) -> None:
    try:
        main()
    except RecognizerError as error:
        sys.exit(str(error))

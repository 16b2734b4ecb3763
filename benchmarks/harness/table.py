"""Results beside their targets, as a Markdown table that is printed row by row."""

import argparse
import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.evaluation.intervals import HourlyRate, Share

VERDICTS = {True: "yes", False: "**no**", None: ""}


@dataclass(frozen=True)
class Row:
    measure: str
    result: str
    target: str = ""
    met: bool | None = None

    def cells(self) -> tuple[str, ...]:
        return self.measure, self.result, self.target, VERDICTS[self.met]


def at_least(measure: str, share: Share, percent: float) -> Row:
    met = share.total > 0 and 100 * share.count >= percent * share.total
    return Row(measure, str(share), f"at least {percent:g} %", met)


def at_most(measure: str, share: Share, percent: float) -> Row:
    met = share.total > 0 and 100 * share.count <= percent * share.total
    return Row(measure, str(share), f"at most {percent:g} %", met)


def hourly(measure: str, rate: HourlyRate, limit: float) -> Row:
    return Row(measure, str(rate), f"at most {limit:g} an hour", rate.value <= limit)


def limited(measure: str, value: float, limit: float, unit: str, detail: str = "") -> Row:
    result = f"{value:.3g} {unit}" + (f" ({detail})" if detail else "")
    return Row(measure, result, f"at most {limit:g} {unit}", bool(value <= limit))


def print_header(*titles: str) -> None:
    print()
    print_cells(*titles)
    print("|" + "---|" * len(titles))


def print_cells(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def new_parser(description: str | None, rows: Collection[str]) -> argparse.ArgumentParser:
    def row_names(text: str) -> list[str]:
        names = text.split(",")
        if not set(names) <= set(rows):
            raise argparse.ArgumentTypeError(f"choose among {','.join(rows)}")
        return names

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of speech corpora")
    parser.add_argument(
        "--rows", type=row_names, default=list(rows), help=f"some of {','.join(rows)}"
    )
    return parser


def add_held_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--held-out",
        action="store_true",
        help="measure on speakers held out of the training folders, not on dev: use this to tune",
    )


def run_main(main: Callable[[], None]) -> None:
    try:
        main()
    except RecognizerError as error:
        sys.exit(str(error))

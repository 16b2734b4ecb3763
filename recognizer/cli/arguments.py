"""Flags that several subcommands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

DEFAULT_MODEL = "en"
_MAX_CHANNEL = 64


def add_model(parser: argparse.ArgumentParser, default: str | None = DEFAULT_MODEL) -> None:
    parser.add_argument(
        "--model",
        metavar="M",
        default=default,
        help=f"a model file, or the name of a shipped model (default: {DEFAULT_MODEL})",
    )


def add_words(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--words",
        metavar="a,b",
        type=word_list,
        help="the words to listen for (default: the model's commands)",
    )


def add_speaker(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--speaker",
        metavar="PROFILE",
        type=Path,
        help="obey only this speaker; `recognizer enroll` makes the profile",
    )


def add_sensitivity(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sensitivity",
        metavar="0..1",
        type=number_between(0, 1),
        help="higher gives fewer misses and more false commands (default: 0.5)",
    )


def add_device(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--device",
        metavar="NAME",
        help="the microphone, by a part of its name; `recognizer doctor` lists them",
    )


def add_channel(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        metavar="N",
        type=count_up_to(_MAX_CHANNEL),
        help="hear only this channel, counted from 1 (default: mono, or all mixed)",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, one object a line")


def word_list(text: str) -> tuple[str, ...]:
    words = tuple(word.strip() for word in text.split(",") if word.strip())
    if not words:
        raise argparse.ArgumentTypeError("give words with commas between, such as left,right")
    return words


def number_between(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not low <= number <= high:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {low:g} to {high:g}")
        return number

    return parse


def count_up_to(high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and 1 <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {high}")
        return int(text)

    return parse

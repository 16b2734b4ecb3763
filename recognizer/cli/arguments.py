"""Flags that several subcommands share."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

from recognizer.errors import RecognizerError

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
        help="the words to listen for, or a file of them (default: the model's commands)",
    )


def add_grammar(parser: "argparse._ActionsContainer") -> None:
    """`args.grammar` is what `ListenSettings.grammar` takes, or None."""
    parser.add_argument(
        "--grammar",
        metavar="G",
        type=_grammar,
        help="listen for phrases: a JSGF file, or the name of a shipped grammar such as drive",
    )


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--language",
        metavar="L",
        help="the language of typed commands, such as fr (default: the grammar's, or English)",
    )


def add_pronounce(parser: argparse.ArgumentParser) -> None:
    """`args.pronounce` is a dict from word to how it is said, empty without the flag."""
    parser.add_argument(
        "--pronounce",
        metavar="WORD=HOW",
        action=_AddPronunciation,
        default={},
        help="how a typed word is said, as other words or phones, or a .dic file; may be repeated",
    )


class _AddPronunciation(argparse.Action):
    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        text: object,
        flag: str | None = None,
    ) -> None:
        word, equals, how = (part.strip() for part in str(text).partition("="))
        if not equals and (Path(word).suffix or os.path.lexists(word)):
            from recognizer.lexicon.dic_file import read_dic

            given = read_dic(Path(word))
        elif word and how:
            given = {word: how}
        else:
            raise argparse.ArgumentError(self, f'{text!r} is not WORD=HOW, such as "r2=are two"')
        setattr(namespace, self.dest, {**getattr(namespace, self.dest), **given})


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


def add_raw_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input-rate",
        metavar="HZ",
        type=count_up_to(384_000, low=4000),
        help="the sample rate of raw audio on a pipe (default: 16000)",
    )
    parser.add_argument(
        "--input-channels",
        metavar="N",
        type=count_up_to(_MAX_CHANNEL),
        help="the number of channels of raw audio on a pipe (default: 1)",
    )


def add_echo(parser: argparse.ArgumentParser) -> None:
    reference = parser.add_mutually_exclusive_group()
    reference.add_argument(
        "--echo-channel",
        metavar="N",
        type=count_up_to(_MAX_CHANNEL),
        help="cancel the robot's own sound, which this channel of the input carries",
    )
    reference.add_argument(
        "--echo-device",
        metavar="NAME",
        help="cancel the robot's own sound, which this second input device carries",
    )


def add_json(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, one object a line")


def _grammar(text: str) -> object:
    from recognizer.grammar import grammar_source

    return grammar_source(text)


def word_list(text: str) -> tuple[str, ...]:
    from recognizer.storage.commands import read_commands

    try:
        return read_commands(text)
    except RecognizerError as error:
        raise argparse.ArgumentTypeError(str(error).removeprefix("words: ")) from None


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


def count_up_to(high: int, low: int = 1) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse

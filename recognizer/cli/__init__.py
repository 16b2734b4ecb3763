"""The `recognizer` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import io
import itertools
import logging
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import recognizer
from recognizer.cli.examples import EXAMPLES
from recognizer.errors import RecognizerError
from recognizer.wire.address import without_login

_SUBCOMMANDS = {
    "listen": "turn speech from a microphone or a file into commands",
    "demo": "run a synthetic recording through to a UDP socket; needs no microphone",
    "doctor": "check the microphone, model, configuration and outputs",
    "monitor": "show what a robot would receive over UDP or serial",
    "speed": "measure how much of this computer listening takes",
    "classify": "name the word in each of some recordings",
    "record": "record takes of your own words",
    "train": "train a model on recordings",
    "adapt": "fit a model to your voice, microphone or room",
    "enroll": "make a profile of the speaker who is to be obeyed",
    "evaluate": "measure a model on recordings",
    "inspect": "describe a model",
}
_EXIT_INTERRUPTED = 130
_FLAG_BY_SUFFIX = {
    **dict.fromkeys((".yaml", ".yml"), "--config"),
    **dict.fromkeys((".gram", ".jsgf"), "--grammar"),
    ".model": "--model",
}


class _Parser(argparse.ArgumentParser):
    example = ""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        super().error(" ".join(map(without_login, message.split(" "))))

    def format_help(self) -> str:
        return f"{super().format_help()}\nexample:\n  {self.example}\n"


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Returns 0 on success, 1 on failure and 2 on wrong usage."""
    # Before numpy loads: a pool of BLAS threads costs start-up time, memory and idle CPU.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper) and (
        sys.stdout.errors == "strict" or sys.stdout.encoding != "utf-8"
    ):
        sys.stdout.reconfigure(errors="backslashreplace")  # any word, in any locale
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("recognizer: %(message)s"))
    logger = logging.getLogger("recognizer")
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except RecognizerError as error:
        logger.error("%s", " ".join(str(error).splitlines()))
        return 1
    except BrokenPipeError:  # as in `recognizer ... | head`
        _discard_output()
        return 1
    except OSError as error:
        logger.error("%s", _explain(error))
        return 1
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED
    finally:
        logger.removeHandler(handler)


def _explain(error: OSError) -> str:
    try:
        sys.stdout.flush()
    except OSError as refusal:
        _discard_output()
        return f"standard output: cannot be written ({refusal.strerror}); check where it leads"
    subject = f"{error.filename}: " if error.filename else ""
    return f"{subject}{error.strerror or error}"


def _discard_output() -> None:
    """Or Python's last flush would fail again, with a message and a status of its own."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(argv: list[str]) -> int:
    parser = _Parser(prog="recognizer", description="Offline voice commands for robots.")
    parser.example = "recognizer listen --grammar drive"
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    subparsers = parser.add_subparsers(metavar="COMMAND")
    module, chosen = None, parser
    for name, summary in _SUBCOMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        subparser = subparsers.add_parser(name, help=summary, description=description)
        subparser.example = EXAMPLES[name]
        if argv[:1] == [name]:  # only this one is imported, to keep start-up short
            module = importlib.import_module(f"recognizer.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(usage_error=subparser.error)
            chosen = subparser
    try:
        args, strays = parser.parse_known_args(argv)
        if strays:
            # What follows an unknown flag is not shown: it may be a password.
            flags = [stray.partition("=")[0] for stray in strays if stray.startswith("--")]
            shown = " ".join(flags[:1] or strays)
            chosen.error(f"unrecognized arguments: {shown}{_hint(argv, strays)}")
        if module is not None:
            return int(module.run(args))
    except SystemExit as exit_request:  # argparse: --help, or wrong usage
        if not isinstance(exit_request.code, int):
            raise
        return exit_request.code
    if args.version:
        print(f"recognizer {recognizer.__version__}")
        return 0
    parser.print_help(sys.stderr)
    return 2


def _hint(argv: list[str], strays: list[str]) -> str:
    """What was probably meant by arguments that belong to no flag."""
    bare = list(itertools.takewhile(lambda stray: not stray.startswith("--"), strays))
    if not bare:
        return ""
    suffix = Path(bare[0]).suffix.lower()
    for flag, value, after in zip(argv, argv[1:], argv[2:], strict=False):
        if flag == "--words" and after == bare[0] and not suffix:
            words = ",".join(word.strip(",") for word in (value, *bare) if word.strip(","))
            return f"; put commas between words: --words {shlex.quote(words)}"
    if argv[0] != "listen":
        return ""
    other = "--input" if suffix or bare[0] == "-" or "/" in bare[0] else "--grammar"
    return f"; did you mean {_FLAG_BY_SUFFIX.get(suffix, other)} {shlex.quote(bare[0])}?"

"""The `recognizer` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import io
import logging
import os
import sys
from collections.abc import Sequence

from recognizer.errors import RecognizerError

_SUBCOMMANDS = {
    "listen": "turn speech from a microphone or a file into commands",
    "demo": "run a synthetic recording through to a UDP socket; needs no microphone",
    "doctor": "check the microphone, model, configuration and outputs",
    "monitor": "show what a robot would receive over UDP or serial",
    "classify": "name the word in each of some recordings",
    "record": "record takes of your own words",
    "train": "train a model on recordings",
    "adapt": "fit a model to your voice, microphone or room",
    "enroll": "make a profile of the speaker who is to be obeyed",
    "evaluate": "measure a model on recordings",
    "inspect": "describe a model",
}
_EXIT_INTERRUPTED = 130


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
    parser = argparse.ArgumentParser(
        prog="recognizer", description="Offline voice commands for robots.", allow_abbrev=False
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    subparsers = parser.add_subparsers(metavar="COMMAND")
    module = None
    for name, summary in _SUBCOMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        subparser = subparsers.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        if argv[:1] == [name]:  # only this one is imported, to keep start-up short
            module = importlib.import_module(f"recognizer.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(usage_error=subparser.error)
    try:
        args = parser.parse_args(argv)
        if module is not None:
            return int(module.run(args))
    except SystemExit as exit_request:  # argparse: --help, or wrong usage
        if not isinstance(exit_request.code, int):
            raise
        return exit_request.code
    if args.version:
        from importlib.metadata import version

        print(f"recognizer {version('recognizer')}")
        return 0
    parser.print_help(sys.stderr)
    return 2

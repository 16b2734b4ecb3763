"""`recognizer doctor`"""

import argparse

from recognizer.cli.listen import add_setup_arguments, config_flags
from recognizer.outputs.text_format import printable
from recognizer.service.doctor.examination import examine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setup_arguments(parser)
    parser.epilog = "Give it the flags that you give `listen`, and stop any running listener first."


def run(args: argparse.Namespace) -> int:
    has_failed = False
    for verdict, subject, text in examine(args.config, config_flags(args)):
        print(f"{verdict:<5} {subject:<14} {printable(text)}", flush=True)
        has_failed |= verdict == "FAIL"
    return int(has_failed)

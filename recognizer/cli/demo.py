"""`recognizer demo`"""

import argparse

from recognizer.errors import RecognizerError
from recognizer.outputs.text_format import describe
from recognizer.service.demo import COMMANDS, GRAMMAR, SCRIPT, run_demo


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The demo has no flags."""


def run(args: argparse.Namespace) -> int:
    print("A synthetic voice says: " + ", ".join(f'"{line}"' for line in SCRIPT), flush=True)
    address, arrived = run_demo()
    print(f"A robot listening on UDP {address} received:")
    for event in arrived:
        print(describe(event))
    if tuple(event.command for event in arrived) != COMMANDS:
        raise RecognizerError(f"{', '.join(COMMANDS)} should have arrived; run `recognizer doctor`")
    print(f"Now try your own voice: recognizer listen --grammar {GRAMMAR}")
    return 0

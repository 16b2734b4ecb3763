"""Make a profile of the speaker who is to be obeyed."""

import argparse
import shlex
from pathlib import Path

from recognizer.cli import arguments
from recognizer.dataset import scan_dataset
from recognizer.model_file import load_model
from recognizer.speaker.enrollment import enroll
from recognizer.speaker.profile import Profile
from recognizer.storage.container import write_container
from recognizer.storage.replacing import check_container_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        help="one person's recordings: a folder for each word, or a CSV file",
    )
    parser.add_argument(
        "-o", "--output", metavar="PROFILE", type=Path, required=True, help="the file to write"
    )
    arguments.add_model(parser)
    arguments.add_language(parser)
    parser.add_argument(
        "--strictness",
        metavar="0..1",
        type=arguments.number_between(0, 1),
        default=0.5,
        help="higher refuses more commands, other people's and your own (default: 0.5)",
    )


def run(args: argparse.Namespace) -> int:
    model = load_model(args.model)
    check_container_output(args.output, Profile, "speaker profile")
    profile = enroll(scan_dataset(args.data), model, args.strictness, args.language)
    write_container(profile, args.output, private=True)
    print(f"Wrote {args.output} from your takes of: {', '.join(profile.words)}")
    flag = f"--speaker {shlex.quote(str(args.output))}"
    print(f"To obey only this voice, add {flag} to your `recognizer listen` command.")
    return 0

"""Fit a model to your voice, microphone or room, and add the words that it lacks."""

import argparse
import shlex
from pathlib import Path

from recognizer.cli import arguments
from recognizer.dataset import scan_dataset
from recognizer.model import Model
from recognizer.model_file import load_model, save_model
from recognizer.storage.replacing import check_container_output
from recognizer.training.adaptation.adapter import adapt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="the model to start from: a file, or a name such as en"
    )
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        help="your recordings: a folder for each word, or a CSV file",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="MODEL",
        type=Path,
        required=True,
        help="the file to write; it may be the one that you start from",
    )
    parser.add_argument(
        "--priority",
        metavar="a,b",
        type=arguments.word_list,
        default=(),
        help="words that must never be missed, besides the model's own",
    )


def run(args: argparse.Namespace) -> int:
    model = load_model(args.model)
    check_container_output(args.output, Model, "model")
    adapted = adapt(model, scan_dataset(args.data), args.priority)
    save_model(adapted, args.output)
    given = adapted.training["adaptations"][-1]["words"]
    print(f"Wrote {args.output} with {len(adapted.words)} words")
    for title, words in (
        ("Fitted to your recordings", [word for word in given if word in model.word_names]),
        ("Added", [word for word in given if word not in model.word_names]),
        ("Listens for", adapted.default_words),
    ):
        if words:
            print(f"{title}: {', '.join(words)}")
    print(f"Try it: recognizer listen --model {shlex.quote(str(args.output))}")
    return 0

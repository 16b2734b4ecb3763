"""Train a model from recordings of your own words."""

import argparse
import logging
import shlex
from dataclasses import replace
from pathlib import Path

from recognizer.cli import arguments
from recognizer.dataset import scan_dataset
from recognizer.model import Model
from recognizer.model_file import save_model
from recognizer.storage.replacing import check_container_output
from recognizer.training.recipe import NamedPair, load_recipe
from recognizer.training.trainer import train

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        help="your recordings: a folder for each word, or a CSV file",
    )
    parser.add_argument(
        "-o", "--output", metavar="MODEL", type=Path, required=True, help="the file to write"
    )
    parser.add_argument(
        "--recipe",
        metavar="NAME|FILE",
        default="default",
        help="how to train: default, paper, or a YAML file of your own",
    )
    parser.add_argument(
        "--priority",
        metavar="a,b",
        type=arguments.word_list,
        help='words that must never be missed (default: "stop", if it is among the words)',
    )
    parser.add_argument(
        "--pair",
        metavar="WORD,HEARD_AS",
        type=_named_pair,
        action="append",
        default=[],
        help='check for a mistake that you have noticed: five,nine if "five" is heard as "nine"',
    )


def run(args: argparse.Namespace) -> int:
    recipe = load_recipe(args.recipe)
    if args.priority:
        recipe = replace(recipe, priority=args.priority)
    recipe = replace(recipe, named_pairs=(*recipe.named_pairs, *args.pair))
    check_container_output(args.output, Model, "model")
    model = train(scan_dataset(args.data), recipe)
    save_model(model, args.output)
    if not model.priority_words:
        _log.warning(
            "the model has no word for stopping, which would be heard sooner and missed less; "
            "name yours with --priority, as in --priority halt"
        )
    count = f"{len(model.words)} words" if len(model.words) > 1 else "one word"
    print(f"Wrote {args.output} with {count}: {', '.join(model.word_names)}")
    print(f"Try it: recognizer listen --model {shlex.quote(str(args.output))}")
    return 0


def _named_pair(text: str) -> NamedPair:
    words = arguments.word_list(text)
    if len(words) != 2:
        raise argparse.ArgumentTypeError("give two words, such as five,nine")
    return NamedPair(words[0], words[1])

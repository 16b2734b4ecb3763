"""Fit a model to your voice, microphone or room, and add the words that it lacks."""

import argparse
import json
import shlex
from pathlib import Path

from recognizer.cli import arguments
from recognizer.dataset import scan_dataset
from recognizer.decision.settings import ListenSettings
from recognizer.model import Model
from recognizer.model_file import load_model, save_model
from recognizer.storage.replacing import check_container_output
from recognizer.training.adaptation.adapter import teach
from recognizer.training.adaptation.comparison import Comparison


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
    arguments.add_words(parser)
    arguments.add_grammar(parser)
    arguments.add_language(parser)
    arguments.add_pronounce(parser)
    parser.add_argument("--wake-word", metavar="W", help="the wake word that you listen with")
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    def progress(done: float, step: str) -> None:
        if args.json:
            print(json.dumps({"type": "progress", "done": done, "step": step}), flush=True)

    model = load_model(args.model)
    check_container_output(args.output, Model, "model")
    settings = ListenSettings(
        args.words,
        args.grammar,
        wake_word=args.wake_word,
        pronounce=args.pronounce,
        language=args.language,
    )
    adapted, comparison = teach(model, scan_dataset(args.data), settings, progress, args.priority)
    save_model(adapted, args.output)
    note = adapted.training["adaptations"][-1]
    fitted, added = [word for word in note["words"] if word not in note["added"]], note["added"]
    if args.json:
        result = {"type": "result", "output": str(args.output), "fitted": fitted, "added": added}
        print(json.dumps(result | comparison.as_json()))
        return 0
    print(f"Wrote {args.output} with {len(adapted.words)} words")
    is_default = not (args.words or args.grammar)
    for title, words in (
        ("Fitted to your recordings", fitted),
        ("Added", added),
        ("Listens for", adapted.default_words if is_default else ()),
    ):
        if words:
            print(f"{title}: {', '.join(words)}")
    _print_comparison(comparison)
    has_more = not is_default or args.wake_word or args.language or args.pronounce
    more = ", with the same commands and settings" if has_more else ""
    print(f"Try it{more}: recognizer listen --model {shlex.quote(str(args.output))}")
    return 0


def _print_comparison(comparison: Comparison) -> None:
    if comparison.takes:
        print(f"{len(comparison.takes)} takes, each heard by a model that had not learnt from it:")
        for when in ("before", "after"):
            counts = ", ".join(f"{n} {result}" for result, n in comparison.counts(when).items())
            print(f"  {when + ':':<8}{counts}")
    else:
        print("To compare before and after, give two or more takes of a command that is in use.")
    if comparison.stop_is_worse:
        print("A stop is now missed more often. Record more takes of it before you use this model.")
    elif comparison.counts("after")["right"] < comparison.counts("before")["right"]:
        print("Fewer commands are obeyed now. Check the takes' folders before you use this model.")

"""Name the word or the phrase in each recording."""

import argparse
import json
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from recognizer.arrays import Float32s
from recognizer.audio.files import read_audio
from recognizer.cli import arguments
from recognizer.decision.classifier import Classifier
from recognizer.decision.detection import Command, Miss
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.model import Model
from recognizer.model_file import load_model

_log = logging.getLogger(__name__)


class _Answer(NamedTuple):
    best: str | None = None
    command: str | None = None
    confidence: float = 0.0
    is_stranger: bool = False
    slots: Mapping[str, str] = {}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="a recording of one command")
    arguments.add_model(parser)
    arguments.add_words(parser)
    arguments.add_grammar(parser)
    arguments.add_language(parser)
    arguments.add_pronounce(parser)
    arguments.add_speaker(parser)
    arguments.add_sensitivity(parser)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    settings = ListenSettings(
        args.words,
        args.grammar,
        args.speaker,
        ListenSettings.sensitivity if args.sensitivity is None else args.sensitivity,
        pronounce=args.pronounce,
        language=args.language,
    )
    answers_to = (_phrases if args.grammar else _words)(load_model(args.model), settings)
    status = 0
    for file in args.files:
        try:
            answers = answers_to(read_audio(Path(file)))
        except RecognizerError as error:
            status = 1
            is_word = args.words and file.isalpha() and not Path(file).exists()  # --words go stop
            hint = f", or if it is a word, write --words {','.join(args.words or ())},{file}"
            _log.error("%s%s", error, hint if is_word else "")
            if args.json:
                print(json.dumps({"file": file, "error": str(error)}))
            continue
        for answer in answers:
            fields = {"file": file, "best": answer.best, "command": answer.command}
            fields["confidence"] = round(answer.confidence, 3)
            if args.grammar:
                fields["slots"] = answer.slots
            print(json.dumps(fields) if args.json else f"{file}: {_verdict(answer)}")
    return status


def _words(model: Model, settings: ListenSettings) -> Callable[[Float32s], list[_Answer]]:
    classifier = Classifier(model, settings)

    def answers(samples: Float32s) -> list[_Answer]:
        found = classifier.classify(samples)
        return [_Answer(found.best, found.command, found.confidence, found.is_stranger)]

    return answers


def _phrases(model: Model, settings: ListenSettings) -> Callable[[Float32s], list[_Answer]]:
    compiled = Listener(model, settings)

    def answers(samples: Float32s) -> list[_Answer]:
        """Every command that would be sent, or else the nearest."""
        listener = compiled.anew()
        listener.explains = True
        detections = listener.feed(samples) + listener.finish()
        obeyed = [
            _Answer(" ".join(each.words), each.command, each.confidence, slots=each.slots)
            for each in detections
            if isinstance(each, Command)
        ]
        misses = [
            _Answer(each.nearest, None, each.confidence, each.reason == "speaker")
            for each in listener.take_notices()
            if isinstance(each, Miss)
        ]
        return obeyed or [max(misses, key=lambda miss: miss.confidence, default=_Answer())]

    return answers


def _verdict(answer: _Answer) -> str:
    if answer.is_stranger:
        return f"no command; {answer.best}, but not in the enrolled voice"
    if not answer.best:
        return "no command"
    slots = "".join(f" {name}={value}" for name, value in answer.slots.items())
    verdict = answer.command + slots if answer.command else f"no command; nearest is {answer.best}"
    return f"{verdict} ({answer.confidence:.0%} sure)"

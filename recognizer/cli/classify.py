"""Name the word in each recording."""

import argparse
import json
import logging
from pathlib import Path

from recognizer.audio.files import read_audio
from recognizer.cli import arguments
from recognizer.decision.classifier import Classifier
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.model_file import load_model

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="a recording of one word")
    arguments.add_model(parser)
    arguments.add_words(parser)
    arguments.add_pronounce(parser)
    arguments.add_speaker(parser)
    arguments.add_sensitivity(parser)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    sensitivity = ListenSettings.sensitivity if args.sensitivity is None else args.sensitivity
    settings = ListenSettings(
        words=args.words, speaker=args.speaker, sensitivity=sensitivity, pronounce=args.pronounce
    )
    classifier = Classifier(load_model(args.model), settings)
    status = 0
    for file in args.files:
        try:
            answer = classifier.classify(read_audio(Path(file)))
        except RecognizerError as error:
            status = 1
            is_word = args.words and file.isalpha() and not Path(file).exists()  # --words go stop
            hint = f", or if it is a word, write --words {','.join(args.words or ())},{file}"
            _log.error("%s%s", error, hint if is_word else "")
            if args.json:
                print(json.dumps({"file": file, "error": str(error)}))
            continue
        if args.json:
            fields = {"file": file, "best": answer.best, "command": answer.command}
            print(json.dumps({**fields, "confidence": round(answer.confidence, 3)}))
        elif answer.is_stranger:
            print(f"{file}: no command; {answer.best}, but not in the enrolled voice")
        else:
            verdict = answer.command or f"no command; nearest is {answer.best}"
            print(f"{file}: {verdict} ({answer.confidence:.0%} sure)")
    return status

"""Makes the shipped models from the corpora of a list."""

import argparse
import logging
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from recognizer.base.arabic import build_arabic
from recognizer.base.calibration import tunings
from recognizer.base.corpora import read_corpus_list
from recognizer.base.english import build_english
from recognizer.base.fit import train_base
from recognizer.base.labelled import Labelled
from recognizer.base.lexicon import build_lexicon
from recognizer.base.word_lists import write_word_lists
from recognizer.errors import RecognizerError
from recognizer.model import Base
from recognizer.model_file import load_base, load_model, save_model
from recognizer.speaker.enrollment import WORLD_FILE
from recognizer.speaker.voices.build import build_voices
from recognizer.storage.container import write_container
from recognizer.storage.shipped import SHIPPED


class _Recipe:
    """Each step replaces the installed files that it makes."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args, self._listed = args, read_corpus_list(args.corpora, args.speech)

    @cached_property
    def _trained(self) -> tuple[Labelled, Base]:
        self._args.work.mkdir(parents=True, exist_ok=True)
        return train_base(self._listed, self._args.work, load_base(), afresh=self._args.afresh)

    def lexicon(self) -> None:
        build_lexicon(self._args.speech / "cmudict.dict")

    def words(self) -> None:
        write_word_lists()

    def base(self) -> None:
        labelled, base = self._trained
        base, work = replace(base, tuning=tunings.BASE), self._args.work
        if not (draft := work / "en.model").exists():
            save_model(build_english(base, labelled), draft)
        english = load_model(draft)
        tuning = tunings.fit_for_phones(english, labelled, work / "base.examples")
        write_container(replace(base, tuning=tuning), SHIPPED / "base" / "base.bin")
        save_model(replace(english, tuning=tuning), SHIPPED / "en" / "model.bin")

    def tunings(self) -> None:
        """For features other than the base's. The model `ar` has those of format 1."""
        labelled, releases = self._trained[0], self._args.speech / "releases"
        first, arabic, second = (load_model(releases / name) for name in ("1/en", "1/ar", "2/en"))
        for name, fit in (
            ("mfcc", tunings.fit_for_mfccs),
            ("format1", partial(tunings.fit_for_format_1, first, arabic)),
            ("format2", partial(tunings.fit_for_phones, second)),
        ):
            tuning = fit(labelled, self._args.work / f"{name}.examples")
            write_container(tuning, SHIPPED / "base" / f"{name}.tuning")
        save_model(load_model(releases / "1/ar"), SHIPPED / "ar" / "model.bin")

    def arabic(self) -> None:
        save_model(build_arabic(self._args.speech, load_base()), SHIPPED / "ar" / "model.bin")

    def voices(self) -> None:
        write_container(build_voices(self._listed.corpora, afresh=self._args.afresh), WORLD_FILE)


_STEPS: dict[str, Callable[[_Recipe], None]] = {
    name: step for name, step in vars(_Recipe).items() if not name.startswith("_")
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m recognizer.base", description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of the corpora")
    parser.add_argument("work", metavar="WORK", type=Path, help="for caches and the checkpoint")
    parser.add_argument(
        "--steps",
        nargs="+",
        choices=_STEPS,
        default=["base"],
        help="default: base",
    )
    parser.add_argument(
        "--corpora", metavar="LIST", type=Path, default=SHIPPED / "base/corpora.yaml"
    )
    parser.add_argument(
        "--afresh", action="store_true", help="do not go on from the installed weights"
    )
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        recipe = _Recipe(args)
        for name in filter(args.steps.__contains__, _STEPS):
            _STEPS[name](recipe)
    except RecognizerError as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()

"""Rebuilds base/voices.bin: the voice encoder, and the world's voiceprints. Needs PyTorch."""

import argparse
import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from recognizer.base.corpora import read_corpus_list
from recognizer.dataset import Take, read_takes
from recognizer.speaker.enrollment.world import WORLD_FILE, World, load_world
from recognizer.speaker.voices.corpus import shortened, voice_takes
from recognizer.speaker.voices.crops import Crops
from recognizer.speaker.voices.fit import fit_voice_encoder
from recognizer.speaker.voices.world import make_world
from recognizer.storage.container import write_container
from recognizer.storage.replacing import check_container_output
from recognizer.training.augment import Augmenter
from recognizer.training.utterances import Utterance


def read(takes: Iterable[Take]) -> list[Utterance]:
    return [Utterance(take, shortened(sound)) for take, sound in read_takes(takes) if sound.any()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of corpora")
    parser.add_argument("-o", "--output", type=Path, default=WORLD_FILE, help="default: in place")
    parser.add_argument("--steps", type=int, default=2400, help="of training (default: 2400)")
    parser.add_argument("--afresh", action="store_true", help="ignore the shipped weights")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    check_container_output(args.output, World, "world of voices")
    corpora = read_corpus_list(Path(__file__).parent / "base/corpora.yaml", args.speech).corpora
    speech = read(voice_takes(corpora))
    noises = [one for corpus in corpora if corpus.use == "noise" for one in corpus.recordings()]
    augmenter = Augmenter(
        [
            one.samples
            for one in read(Take(one.path, (), "") for one in noises if not one.is_held_out)
        ],
        [one.samples for one in speech if one.take.speaker.startswith("books/")],
    )
    start = None if args.afresh else load_world().encoder
    crops = Crops(speech, augmenter, np.random.default_rng(0))
    encoder = fit_voice_encoder(crops, args.steps, start)
    write_container(make_world(encoder, speech, augmenter, np.random.default_rng(1)), args.output)


if __name__ == "__main__":
    main()

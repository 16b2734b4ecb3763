"""Rebuilds base/voices.bin: the voice encoder, and the world's voiceprints. Needs PyTorch."""

import argparse
import logging
from pathlib import Path

import numpy as np

from recognizer.dataset import Take
from recognizer.storage.container import write_container
from recognizer.training.augment import Augmenter
from recognizer.training.speakers.corpus import world_takes
from recognizer.training.speakers.crops import Crops
from recognizer.training.speakers.network import fit_voice_encoder
from recognizer.training.speakers.world import WORLD_FILE, make_world
from recognizer.training.utterances import read_utterances

STEPS = 1200

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path)
    folder = parser.parse_args().speech
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    speech = read_utterances(world_takes(folder), "Reading")
    noise_takes = [Take(path, (), "") for path in sorted(folder.glob("noise/train/*/*.opus"))]
    augmenter = Augmenter(
        [noise.samples for noise in read_utterances(noise_takes, "Reading noise")],
        [each.samples for each in speech if each.take.speaker.startswith("read-en/")],
    )
    encoder = fit_voice_encoder(Crops(speech, augmenter, np.random.default_rng(0)), STEPS)
    write_container(make_world(encoder, speech, augmenter, np.random.default_rng(1)), WORLD_FILE)

"""The world: everybody who is not the owner. It ships with the package."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Float64s
from recognizer.checks import require_array
from recognizer.speaker.voiceprint import VoiceEncoder
from recognizer.storage.container import read_container
from recognizer.storage.shipped import SHIPPED
from recognizer.training.augment import Augmenter, Random, rms

WORLD_FILE = SHIPPED / "base" / "voices.bin"
MARGIN_SAMPLES = 1600  # the listener gives the check this much on each side of a command
_LOWEST_SNR_DB = 5


@dataclass(frozen=True, eq=False)
class World:
    encoder: VoiceEncoder
    rounded_voiceprints: NDArray[np.int8]

    def __post_init__(self) -> None:
        shape = (len(self.rounded_voiceprints), self.encoder.dimension)
        require_array(self.rounded_voiceprints, "a voiceprint", shape, np.int8)

    @property
    def voiceprints(self) -> Float64s:
        rounded = self.rounded_voiceprints.astype(np.float64)
        return np.asarray(rounded / np.linalg.norm(rounded, axis=1, keepdims=True))


def load_world() -> World:
    return read_container(World, WORLD_FILE, "world of voices", "install recognizer again")


def elsewhere(random: Random, augmenter: Augmenter, samples: Float32s) -> Float32s:
    """The same voice in another room, with other noise, through another microphone."""
    return augmenter.distort(random, samples, rms(samples), lowest_snr_db=_LOWEST_SNR_DB)

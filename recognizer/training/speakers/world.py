"""The world: everybody who is not the owner. It ships with the package."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.checks import require_array
from recognizer.decision.voiceprint import VoiceEncoder
from recognizer.model_file import SHIPPED
from recognizer.storage.container import read_container
from recognizer.training.augment import Augmenter, Random, rms
from recognizer.training.endpoints import word_span
from recognizer.training.utterances import Utterance

WORLD_FILE = SHIPPED / "base" / "voices.bin"
MARGIN_SAMPLES = 1600  # the listener gives the check this much on each side of a command
_LOWEST_SNR_DB = 5
_PIECE_SAMPLES = 3 * SAMPLE_RATE_HZ // 4
_LONGEST_CLIP_SAMPLES = 5 * SAMPLE_RATE_HZ // 4
_RECORDINGS_A_VOICEPRINT = 12
_VOICEPRINTS_OF_A_TALKER = 3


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


def make_world(
    encoder: VoiceEncoder, speech: Sequence[Utterance], augmenter: Augmenter, random: Random
) -> World:
    """Half of the voiceprints are of distorted speech, like half of an owner's."""
    speakers: dict[str, list[Float32s]] = {}
    for utterance in speech:
        speakers.setdefault(utterance.take.speaker, []).append(utterance.samples)
    voiceprints = []
    for recordings in speakers.values():
        fewest = _VOICEPRINTS_OF_A_TALKER if len(recordings[0]) > _LONGEST_CLIP_SAMPLES else 1
        for _ in range(max(fewest, len(recordings) // _RECORDINGS_A_VOICEPRINT)):
            samples = _piece(random, recordings[random.integers(len(recordings))])
            if random.random() < 0.5:
                samples = elsewhere(random, augmenter, samples)
            voiceprint = encoder.voiceprint(samples)
            voiceprints.append(np.round(127 * voiceprint / np.abs(voiceprint).max()))
    return World(encoder, np.array(voiceprints, np.int8))


def _piece(random: Random, samples: Float32s) -> Float32s:
    """About as much speech as a command holds."""
    first, end = word_span(samples)
    if len(samples) <= _LONGEST_CLIP_SAMPLES:
        return samples[max(0, first - MARGIN_SAMPLES) : end + MARGIN_SAMPLES]
    start = random.integers(first, max(first + 1, end - _PIECE_SAMPLES))
    return samples[start : start + _PIECE_SAMPLES]

"""Takes the voiceprints that stand for everybody who is not the owner."""

from collections.abc import Sequence

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.speaker.enrollment import MARGIN_SAMPLES, World, elsewhere
from recognizer.speaker.voiceprint import VoiceEncoder
from recognizer.training.augment import Augmenter, Random
from recognizer.training.endpoints import word_span
from recognizer.training.utterances import Utterance

_PIECE_SAMPLES = 3 * SAMPLE_RATE_HZ // 4
_LONGEST_CLIP_SAMPLES = 5 * SAMPLE_RATE_HZ // 4
_RECORDINGS_A_VOICEPRINT = 12
_VOICEPRINTS_OF_A_TALKER = 3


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
        for _ in range(
            max(min(fewest, len(recordings)), len(recordings) // _RECORDINGS_A_VOICEPRINT)
        ):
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

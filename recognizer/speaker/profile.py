"""Whether a command came from the enrolled speaker."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from recognizer.arrays import Float32s
from recognizer.checks import require_array
from recognizer.errors import RecognizerError
from recognizer.model import Model
from recognizer.speaker.voiceprint import VoiceEncoder
from recognizer.storage.container import read_container
from recognizer.words import word_key


@dataclass(frozen=True, eq=False)
class Profile:
    """Planes that part the owner's voiceprints from the world's: one for each enrolled word, and
    a last one for any other word. It uses nothing of a model, so it outlives retraining."""

    encoder: VoiceEncoder
    words: tuple[str, ...]
    weights: Float32s  # planes x the voiceprint's dimension
    offsets: Float32s
    threshold: float

    def __post_init__(self) -> None:
        require_array(self.weights, "a plane", (len(self.words) + 1, self.encoder.dimension))
        require_array(self.offsets, "an offset", (len(self.words) + 1,))

    def accepts(self, samples: Float32s, words: Sequence[str]) -> bool:
        if not (samples.any() and np.isfinite(samples).all()):
            return False
        return self.likeness(self.encoder.voiceprint(samples), words) >= self.threshold

    def likeness(self, voiceprint: Float32s, words: Sequence[str]) -> float:
        """About 0 for the average stranger, and 1 for the enrolled takes."""
        phrase = word_key(" ".join(words))  # "turn left" may have been enrolled whole
        keys = [phrase] if phrase in self._planes else map(word_key, words)
        planes = [self._planes.get(key, -1) for key in keys]
        return float((self.weights[planes] @ voiceprint + self.offsets[planes]).mean())

    @cached_property
    def _planes(self) -> dict[str, int]:
        return {word_key(word): plane for plane, word in enumerate(self.words)}


def load_speaker_check(path: Path, model: Model) -> Profile:
    """`model` must include the typed words that are listened for."""
    remedy = "make one with `recognizer enroll`"
    profile = read_container(Profile, Path(path), "speaker profile", remedy)
    if _single_words(profile.words).isdisjoint(_single_words(model.word_names)):
        raise RecognizerError(
            f"{path}: this profile was enrolled with none of the model's words; "
            "give the --model, --words or --grammar that it was made for, or enroll again"
        )
    return profile


def _single_words(names: Sequence[str]) -> set[str]:
    return {word for name in names for word in word_key(name).split()}

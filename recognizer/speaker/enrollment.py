"""From one person's takes to a speaker profile."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Float64s
from recognizer.audio.levels import rms
from recognizer.checks import require_array
from recognizer.dataset import Dataset
from recognizer.decision.settings import ListenSettings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.errors import RecognizerError
from recognizer.model import Model
from recognizer.speaker.profile import Profile
from recognizer.speaker.voiceprint import VoiceEncoder
from recognizer.storage.container import read_container
from recognizer.storage.shipped import SHIPPED
from recognizer.training.augment import Augmenter, Random
from recognizer.training.parallel import in_parallel
from recognizer.training.trainer import make_augmenter, read_words
from recognizer.words import word_key

_log = logging.getLogger(__name__)

WORLD_FILE = SHIPPED / "base" / "voices.bin"
MARGIN_SAMPLES = 1600  # the listener gives the check this much on each side of a command
_LOWEST_SNR_DB = 5
_MOST_STEPS, _SHORTEST_STRIDE = 50, 1e-3
# Chosen on training speakers that the world has not heard.
_THRESHOLD = 0.68
STRICTNESS_RANGE = 0.4  # of likeness, between strictness 0 and 1
_COST = 300.0  # of a side's takes falling short of the margin, all together
_OWN_WORD_SHARE = 0.7  # of the owner's side, in a word's plane
_COPIES = 6
_FEWEST_TAKES, _ENOUGH_TAKES = 3, 15


@dataclass(frozen=True, eq=False)
class World:
    """Everybody who is not the owner. It ships with the package."""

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


def enroll(
    dataset: Dataset, model: Model, strictness: float = 0.5, language: str | None = None
) -> Profile:
    """The model only finds the words in the takes."""
    names = sorted({word for take in dataset.takes for word in take.words})
    _check_words(names, model, language)
    speakers = sorted({take.speaker for take in dataset.takes} - {""})
    if len(speakers) > 1:
        _log.warning(
            "the takes name %d speakers (%s) and all count as the owner; enroll only one person",
            *(len(speakers), ", ".join(speakers[:5])),
        )
    takes = [
        (word, utterance.samples[max(0, first - MARGIN_SAMPLES) : end + MARGIN_SAMPLES])
        for utterance in read_words(dataset, names, model.front_end, model.filler)
        for word, first, end in utterance.spoken
    ]
    if len(takes) < _FEWEST_TAKES:
        raise RecognizerError(
            f"{dataset.takes[0].path.parent}: under {_FEWEST_TAKES} usable takes in all; "
            "record three of each word"
        )
    if len(takes) < _ENOUGH_TAKES:
        _log.warning(
            "with only %d takes, your own commands may often be refused; record at least %d",
            len(takes),
            _ENOUGH_TAKES,
        )
    return fit_profile(takes, load_world(), make_augmenter(dataset), strictness)


def fit_profile(
    takes: Sequence[tuple[str, Float32s]], world: World, augmenter: Augmenter, strictness: float
) -> Profile:
    """Each take is a word and its samples."""

    def voiceprints_of(take: int) -> list[Float32s]:
        samples, random = takes[take][1], np.random.default_rng(take)
        copies = [elsewhere(random, augmenter, samples) for _ in range(_COPIES)]
        return [world.encoder.voiceprint(each) for each in (samples, *copies)]

    owner = np.concatenate(in_parallel(voiceprints_of, range(len(takes)), "Voiceprints"))
    strangers = world.voiceprints
    said = np.repeat([word for word, _ in takes], 1 + _COPIES)
    # The takes as they are count as much as all their copies.
    even = np.tile([_COPIES] + [1] * _COPIES, len(takes)) / (2 * _COPIES * len(takes))
    words = tuple(dict.fromkeys(word for word, _ in takes))
    owns = [even * (said == word) for word in words]
    emphases = [(1 - _OWN_WORD_SHARE) * even + _OWN_WORD_SHARE * own / own.sum() for own in owns]
    planes = np.array([_plane(owner, shares, strangers) for shares in (*emphases, even)], "f4")
    threshold = _THRESHOLD + (strictness - 0.5) * STRICTNESS_RANGE
    return Profile(world.encoder, words, planes[:, :-1].copy(), planes[:, -1].copy(), threshold)


def _plane(owner: Float32s, shares: Float64s, strangers: Float64s) -> Float64s:
    """Weights and then the offset, scaled to give the strangers 0 and the owner 1 on average."""
    weights, _ = widest_margin(
        np.concatenate([owner, strangers]),
        np.repeat([1.0, -1.0], [len(owner), len(strangers)]),
        _COST * np.r_[shares, np.full(len(strangers), 1 / len(strangers))],
    )
    low, high = (strangers @ weights).mean(), shares @ owner @ weights
    return np.asarray(np.r_[weights, -low] / (high - low))


def widest_margin(points: Float64s, signs: Float64s, costs: Float64s) -> tuple[Float64s, float]:
    """A linear support vector machine: the least `|weights|^2 + sum(costs * shortfalls^2)`, where a
    point falls short if `sign * (point @ weights + offset)` is under 1. By Newton's method."""
    rows = np.column_stack([points, np.ones(len(points))]) * signs[:, None]
    pulls = np.r_[np.ones(points.shape[1]), 1e-9]

    def loss(plane: Float64s) -> float:
        return float(pulls @ plane**2 + costs @ np.maximum(0, 1 - rows @ plane) ** 2)

    plane = np.zeros(rows.shape[1])
    for _ in range(_MOST_STEPS):
        is_short = rows @ plane < 1
        weighted = rows[is_short].T * costs[is_short]
        goal = np.linalg.solve(weighted @ rows[is_short] + np.diag(pulls), weighted.sum(axis=1))
        if np.array_equal(rows @ goal < 1, is_short):
            plane = goal
            break
        stride, before = 1.0, loss(plane)
        while stride > _SHORTEST_STRIDE and loss(plane + stride * (goal - plane)) > before:
            stride /= 2
        plane += stride * (goal - plane)
    return plane[:-1], float(plane[-1])


def _can_hear(model: Model, word: str, language: str | None) -> bool:
    """Whether the model has the word, or takes it typed."""
    try:
        Vocabulary(model, ListenSettings(words=(word,), language=language))
    except RecognizerError:
        return False
    return True


def _check_words(names: Sequence[str], model: Model, language: str | None) -> None:
    keys = set(map(word_key, names))
    if not any(_can_hear(model, name, language) for name in names):
        raise RecognizerError(
            f"the takes hold none of the model's words ({', '.join(model.default_words[:8])}); "
            "record those, or give your own --model or --language"
        )
    if not keys <= set(map(word_key, model.word_names)):
        return  # the user has commands of their own, and may not want the default ones
    checked = [word for word in model.default_words if word not in model.priority_words]
    if missing := [word for word in checked if word_key(word) not in keys]:
        more = f" and {len(missing) - 8} more" if len(missing) > 8 else ""
        _log.warning(
            "no takes of %s%s, so you will be refused more often on those; "
            "if you use them, record them too",
            *(", ".join(missing[:8]), more),
        )

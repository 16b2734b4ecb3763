"""Plays takes and talk to a model, and records the evidence for each right or wrong candidate."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Take
from recognizer.decision.fit import Fit
from recognizer.decision.hearing import Hearing
from recognizer.decision.settings import ListenSettings
from recognizer.decision.surroundings import Surroundings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.model import Model
from recognizer.training.augment import Augmenter, Random, change_speed, decibels, excerpt, rms
from recognizer.training.endpoints import word_span
from recognizer.training.parallel import in_parallel
from recognizer.training.utterances import Spoken, Utterance

_SCENE_S = 10
_CLEAN_SHARE = 0.25
_OVERDRIVEN_SHARE = 0.1
_LOWEST_SNR_DB = 7
_RUN_PAUSE_S = (0.2, 0.5)
_TALK_PIECE_SAMPLES = 20 * SAMPLE_RATE_HZ

Place = Literal["after a pause", "first", "last"]


class Trial(NamedTuple):
    word: str
    fit: Fit
    around: Surroundings | None  # None for a priority word before it settled
    frames: Float32s
    is_right: bool
    is_alone: bool  # right, and not joined to talk; only then is it a command
    is_last: bool  # right, and no talk is joined to its end


def without_words(model: Model, dropped: Sequence[str]) -> Model:
    """The model as if it had never been taught some words, which then stand for other words."""
    words = tuple(word for word in model.words if word.name not in dropped)
    kept = [word.name for word in words]
    return replace(
        model,
        words=words,
        default_words=tuple([name for name in model.default_words if name in kept] or kept),
        priority_words=tuple(name for name in model.priority_words if name in kept),
        pairs=tuple(pair for pair in model.pairs if {pair.first, pair.second} <= set(kept)),
    )


def talk_pieces(other: Sequence[Utterance]) -> list[Utterance]:
    return [
        replace(utterance, samples=utterance.samples[first : first + _TALK_PIECE_SAMPLES])
        for utterance in other
        for first in range(0, len(utterance.samples), _TALK_PIECE_SAMPLES)
    ]


def noises_alone(augmenter: Augmenter | None, seed: int) -> list[Utterance]:
    """The recorded noises, at two other speeds, to be played as loud as speech."""
    random, take = np.random.default_rng(seed), Take(Path("_noise"), (), "")
    noises = list(augmenter.noises) * 2 if augmenter else []
    return talk_pieces(
        [Utterance(take, change_speed(noise, random.uniform(0.75, 1.3))) for noise in noises]
    )


def beside_talk(
    takes: Sequence[Utterance], talk: Sequence[Utterance], seed: int, place: Place
) -> list[Utterance]:
    """Takes with a scrap of speech: before a pause, or joined as in "don't go" and "go away".
    Takes played backwards stand in when there is no talk."""
    random, joined = np.random.default_rng(seed), place != "after a pause"
    sources = [one.samples for one in talk] or [_spoken_part(take)[::-1] for take in takes]
    made = []
    for take in takes:
        word, name = _spoken_part(take), take.spoken[0].word
        length = int(random.uniform(*((0.25, 0.6) if joined else (0.5, 2))) * SAMPLE_RATE_HZ)
        scrap = max((excerpt(random, sources, length) for _ in range(3)), key=rms)
        scrap = scrap * (rms(word) / rms(scrap) * decibels(random, -4, 2))
        if joined:
            word = word[slice(*word_span(word))]
        pause_s = 0 if joined else random.uniform(0.5, 1.5)
        pause = np.zeros(int(pause_s * SAMPLE_RATE_HZ), np.float32)
        parts = [word, scrap] if place == "first" else [scrap, pause, word]
        first = 0 if place == "first" else len(scrap) + len(pause)
        samples = np.concatenate(parts, dtype=np.float32)
        spoken = (Spoken(name, first, first + len(word)),)
        # A sentence follows silence, not the sentence before it.
        made.append(Utterance(take.take, np.pad(samples, (0, 2 * SAMPLE_RATE_HZ * joined)), spoken))
    return made


def in_runs(takes: Sequence[Utterance], seed: int) -> list[Utterance]:
    """Commands in threes, with short pauses."""
    random = np.random.default_rng(seed)
    order, made = random.permutation(len(takes)), []
    for run in order[: len(order) // 3 * 3].reshape(-1, 3):
        pieces, spoken, position = [], [], 0
        for take in (takes[index] for index in run):
            word = _spoken_part(take)
            word = word * (0.05 * decibels(random, -3, 3) / rms(word))
            pieces.append(np.pad(word, (0, int(random.uniform(*_RUN_PAUSE_S) * SAMPLE_RATE_HZ))))
            spoken.append(Spoken(take.spoken[0].word, position, position + len(word)))
            position += len(pieces[-1])
        made.append(Utterance(take.take, np.concatenate(pieces), tuple(spoken)))
    return made


def _spoken_part(take: Utterance) -> Float32s:
    return take.samples[take.spoken[0].first : take.spoken[0].end]


def run_trials(
    model: Model,
    utterances: Sequence[Utterance],
    augmenter: Augmenter | None,
    plays: int,
    seed: int,
) -> list[Trial]:
    """Listens for the model's default words in `plays` differently distorted streams."""
    vocabulary = Vocabulary(model, ListenSettings())
    order = np.random.default_rng(seed)
    scenes: list[list[Utterance]] = []
    for _ in range(plays):
        filled = np.inf
        for index in order.permutation(len(utterances)):
            if filled > _SCENE_S * SAMPLE_RATE_HZ:
                scenes.append([])
                filled = 0
            scenes[-1].append(utterances[index])
            filled += len(utterances[index].samples)

    def play(number: int) -> list[Trial]:
        sound, truth = _stage(np.random.default_rng([seed, number]), scenes[number], augmenter)
        trials = []
        hearing = Hearing(model, vocabulary)
        for heard in hearing.feed(np.pad(sound, (0, SAMPLE_RATE_HZ))):
            (name,), ((first, end),) = vocabulary.names(heard.words), heard.bounds
            is_right = any(w.word == name and w.first < end and first < w.end for w in truth)
            if is_right and heard.around:
                hearing.mark_as_command()
            frames = heard.frames.copy()
            trials.append(Trial(name, heard.fits[0], heard.around, frames, *[is_right] * 3))
        return trials

    return [t for trials in in_parallel(play, range(len(scenes)), "Calibration") for t in trials]


def _stage(
    random: Random, utterances: Sequence[Utterance], augmenter: Augmenter | None
) -> tuple[Float32s, list[Spoken]]:
    is_clean = augmenter is None or random.random() < _CLEAN_SHARE
    is_overdriven = augmenter is not None and random.random() < _OVERDRIVEN_SHARE
    pieces, truth, position = [], [], 0
    for utterance in utterances:
        samples = utterance.samples
        if is_overdriven:
            limit = np.abs(samples).max() * decibels(random, -16, -6)
            samples = np.clip(samples, -limit, limit)
        if not is_clean:
            first, end = utterance.spoken[0][1:] if utterance.spoken else (0, len(samples))
            samples = samples - samples.mean()
            samples = samples * (decibels(random, -3, 3) / rms(samples[first:end]))
        pieces.append(np.pad(samples, (0, int(random.uniform(0.1, 0.6) * SAMPLE_RATE_HZ))))
        truth += [Spoken(w.word, position + w.first, position + w.end) for w in utterance.spoken]
        position += len(pieces[-1])
    sound = np.concatenate(pieces)
    if augmenter and not is_clean:
        sound = augmenter.distort(random, sound, 1.0, lowest_snr_db=_LOWEST_SNR_DB)
    return sound, truth

"""Synthetic words for tests of training: runs of sung vowels, and takes drawn as features."""

import numpy as np
import soundfile

from recognizer.binding import padded
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.training.filter_bank import mfcc_front_end
from recognizer.training.training_set import TrainingSet

RATE_HZ = 16_000
FORMANTS_HZ = {"a": (750, 1200), "e": (450, 1950), "i": (280, 2400), "o": (480, 850)}
FRONT_END = mfcc_front_end(cepstra=3, voicing=False, deltas=False)  # four features


def sing(word, random):
    """Each letter of the word is a vowel. Faint noise lies around it."""
    pitch_hz, parts = random.uniform(110, 150), []
    for letter in word.lower():
        times_s = np.arange(int(random.uniform(0.12, 0.16) * RATE_HZ)) / RATE_HZ
        harmonics_hz = pitch_hz * np.arange(1, 25)
        gains = sum(1 / (1 + ((harmonics_hz - hz) / 90) ** 2) for hz in FORMANTS_HZ[letter])
        parts.append(0.08 * gains @ np.sin(2 * np.pi * harmonics_hz[:, None] * times_s))
    sound = np.pad(np.concatenate(parts), RATE_HZ // 3)
    return (sound + random.normal(0, 1e-3, len(sound))).astype(np.float32)


def write_words(folder, words=("aia", "oeo", "ieo"), speakers=3, takes=2):
    random = np.random.default_rng(0)
    for word in words:
        (folder / word).mkdir(parents=True)
        for speaker, take in np.ndindex(speakers, takes):
            soundfile.write(folder / word / f"s{speaker}_{take}.wav", sing(word, random), RATE_HZ)
    return folder


def training_set(takes_by_word, speakers=1, held_out=0):
    """From each word's takes, as arrays of frames. Speakers take turns; the first are held out."""
    flat = [take for takes in takes_by_word for take in takes]
    width = flat[0].shape[1]
    packed = Takes.pack([np.pad(take, ((0, 0), (0, padded(width) - width))) for take in flat])
    labels = np.repeat(np.arange(len(takes_by_word), dtype=np.int32), list(map(len, takes_by_word)))
    voices = np.concatenate([np.arange(len(takes)) % speakers for takes in takes_by_word])
    return TrainingSet(
        tuple(f"w{label}" for label in range(len(takes_by_word))),
        packed,
        packed,
        labels,
        voices.astype(np.int32),
        np.arange(len(flat), dtype=np.int32),
        np.ones(len(flat), bool),
        voices < held_out,
    )


def draw_takes(random, levels, count, noise=1.0, frames_a_level=4):
    """Takes of four features that step through `levels`."""
    track = np.repeat(np.asarray(levels, float), frames_a_level)[:, None] * [1, 0.5, 0, 0]
    return [track + random.normal(0, noise, track.shape) for _ in range(count)]


def lopsided_words(seed, count=120):
    """A few far takes widen the first word's Gaussian, so that likelihood misplaces the border."""
    random = np.random.default_rng(seed)
    first = draw_takes(random, [0], count - count // 10) + draw_takes(random, [-12], count // 10)
    return training_set([first, draw_takes(random, [2], count)], 8, held_out=2)


def errors(hmms, data):
    return (Scorer(hmms).score(data.takes).argmax(axis=1) != data.labels).sum()

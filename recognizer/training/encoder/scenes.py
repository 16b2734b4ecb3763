"""Random stretches of words, talk, pauses and noise, with their frame classes."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Int32s
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.training.augment import Augmenter, Random, change_speed, decibels, excerpt, rms
from recognizer.training.encoder.corpus import DIGITS, QUIET, Corpus, Piece

SCENE_HOPS = 760
_SHARES = {
    "commands-en": 0.37,
    "commands-ar": 0.12,
    "spliced": 0.05,
    "cut from read-en": 0.10,
    "cut from connected-en": 0.02,
    "cut digit": 0.06,
    "synthetic": 0.04,
    "read-en": 0.06,
    "untranscribed": 0.035,
    "connected-en": 0.025,
    "digit strings": 0.02,
    "sound": 0.02,
    "event": 0.08,
}
_TALK = ("read-en", "untranscribed", "connected-en", "digit strings")


class SceneMaker:
    def __init__(self, corpus: Corpus, random: Random) -> None:
        self._corpus = corpus
        self._random = random
        noises = [noise for noise in corpus.noises if rms(noise) > 1e-4]
        self._sounds = noises + [_music(random) for _ in range(60)]
        self._events = noises * 3 + self._sounds
        talk = [p.samples for kind in ("read-en", "untranscribed") for p in corpus.pieces[kind]]
        self._augmenter = Augmenter(self._sounds, talk)

    def make(self) -> tuple[Float32s, Int32s]:
        random = self._random
        sound = np.zeros(SCENE_HOPS * HOP_SAMPLES, np.float32)
        classes = np.zeros(SCENE_HOPS, np.int32)
        hop = int(random.integers(0, 100)) if random.random() < 0.97 else SCENE_HOPS
        while hop < SCENE_HOPS:
            piece = self._vary(self._next_piece())
            hops = min(len(piece.classes), SCENE_HOPS - hop)
            classes[hop : hop + hops] = piece.classes[:hops]
            sound[hop * HOP_SAMPLES :][: hops * HOP_SAMPLES] = piece.samples[: hops * HOP_SAMPLES]
            hop += hops + int(random.choice([0, 0, 8, 20, 40, 70, 140]) * random.uniform(0.5, 1.5))
        if random.random() < 0.07:
            return np.clip(sound * decibels(random, -50, -14), -1, 1), classes
        return self._augmenter.distort(random, sound, 1.0), classes

    def _pick(self, kind: str) -> Piece:
        pieces = self._corpus.pieces[kind]
        return pieces[self._random.integers(len(pieces))]

    def _next_piece(self) -> Piece:
        random = self._random
        kind = str(random.choice(list(_SHARES), p=list(_SHARES.values())))
        if kind == "sound":
            hops = int(random.integers(15, 120))
            noise = self._augmenter.noise(random, hops * HOP_SAMPLES) * decibels(random, -8, 4)
            return Piece(noise, np.zeros(hops, np.int32))
        if kind == "event":
            return self._event()
        if kind == "spliced":
            # Halves of two words teach sounds, where whole words could be learnt by heart.
            head, tail = self._word("commands-ar"), self._word("commands-ar")
            head = _cut(head, 0, self._inside(head))
            tail = _cut(tail, self._inside(tail), len(tail.classes))
            return Piece(np.r_[head.samples, tail.samples], np.r_[head.classes, tail.classes])
        if kind in _TALK:
            piece, hops = self._pick(kind), int(random.integers(100, 320))
            first = int(random.integers(max(1, len(piece.classes) - hops)))
            return _levelled(_cut(piece, first, first + hops))
        return self._word(f"cut {random.choice(DIGITS)}" if kind == "cut digit" else kind)

    def _event(self) -> Piece:
        """One bark, sneeze, tick or note: as short and loud as a word."""
        hops = int(self._random.integers(25, 90))
        tries = [excerpt(self._random, self._events, hops * HOP_SAMPLES) for _ in range(4)]
        samples = max(tries, key=lambda sound: float(sound.reshape(hops, -1).std(axis=1).std()))
        return Piece(
            samples / rms(samples) * decibels(self._random, -10, 2), np.zeros(hops, np.int32)
        )

    def _inside(self, piece: Piece) -> int:
        spoken = np.flatnonzero(piece.classes)
        return int(spoken[int(len(spoken) * self._random.uniform(0.25, 0.75))])

    def _word(self, kind: str) -> Piece:
        piece = self._pick(kind)
        spoken = np.flatnonzero(piece.classes)
        before, after = self._random.choice([0, 3, 10, 30, 50], 2)
        piece = _cut(piece, max(0, spoken[0] - before), spoken[-1] + 1 + after)
        if self._random.random() < 0.15:  # overdriven, which also lifts breaths and clicks
            limit = np.abs(piece.samples).max() * decibels(self._random, -20, -6)
            piece = Piece(np.clip(piece.samples, -limit, limit), piece.classes)
        return _levelled(piece)

    def _vary(self, piece: Piece) -> Piece:
        factor = float(np.exp(np.clip(self._random.normal(0, 0.09), -0.2, 0.2)))
        samples = change_speed(piece.samples, factor) * decibels(self._random, -4, 4)
        sources = ((np.arange(len(samples) // HOP_SAMPLES) + 0.5) * factor).astype(int)
        return Piece(samples, piece.classes[np.minimum(sources, len(piece.classes) - 1)])


def _cut(piece: Piece, first: int, end: int) -> Piece:
    return Piece(piece.samples[first * HOP_SAMPLES : end * HOP_SAMPLES], piece.classes[first:end])


def _levelled(piece: Piece) -> Piece:
    samples = piece.samples - piece.samples.mean()
    spoken = samples.reshape(-1, HOP_SAMPLES)[piece.classes != QUIET]
    return Piece(samples / max(rms(spoken), rms(samples)), piece.classes)


def _music(random: Random) -> Float32s:
    """Five seconds of made-up tunes: plucked or held notes, with drums or bursts of noise."""
    tune = np.zeros(6 * SAMPLE_RATE_HZ, np.float32)
    for _ in range(random.integers(1, 4)):
        beat = int(random.uniform(0.12, 0.7) * SAMPLE_RATE_HZ)
        time_s = np.arange(beat, dtype=np.float32) / SAMPLE_RATE_HZ
        envelope = np.exp(-time_s * random.uniform(0, 15)) * np.minimum(1, time_s * 200)
        timbre = random.random(12) * np.arange(1, 13) ** -random.uniform(0.3, 2)
        lowest_hz, is_drum = random.uniform(60, 500), random.random() < 0.25
        for first in range(0, 5 * SAMPLE_RATE_HZ, beat):
            pitch_hz = lowest_hz * 2 ** (random.integers(14) / 12)
            phases = np.outer(2 * np.pi * pitch_hz * time_s, np.arange(1, 13, dtype=np.float32))
            note = np.sin(phases) @ (timbre * (np.arange(1, 13) * pitch_hz < 7500))
            if is_drum:
                note = envelope * random.standard_normal(beat)
            tune[first : first + beat] += note * envelope * (random.random() < 0.85)
    return np.asarray(tune[: 5 * SAMPLE_RATE_HZ] / 10, np.float32)

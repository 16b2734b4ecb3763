"""Random stretches of words, talk, pauses and noise, with their frame classes."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Int32s
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.training.augment import Augmenter, Random, change_speed, decibels, excerpt, rms
from recognizer.training.encoder.corpus import DIGITS, QUIET, Corpus, Piece

SCENE_HOPS = 760
_SHARES = {
    "commands-en": 0.32,
    "run": 0.05,
    "commands-ar": 0.12,
    "spliced": 0.05,
    "cut from read-en": 0.09,
    "cut from connected-en": 0.02,
    "cut digit": 0.06,
    "synthetic": 0.04,
    "read-en": 0.06,
    "untranscribed": 0.035,
    "connected-en": 0.025,
    "digit strings": 0.02,
    "sound": 0.02,
    "event": 0.09,
}
_RUN_SHARES = {"stop": 0.4, "commands-en": 0.3, "cut digit": 0.15, "cut from read-en": 0.15}
_TALK = ("read-en", "untranscribed", "connected-en", "digit strings")


class SceneMaker:
    def __init__(self, corpus: Corpus, random: Random) -> None:
        self._random = random
        stop = [number for name, number in corpus.classes.items() if name[0] == "stop"]
        stops = [p for p in corpus.pieces["commands-en"] if np.isin(p.classes, stop).any()]
        self._pieces = {**corpus.pieces, "stop": stops}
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
        pieces = self._pieces[f"cut {self._random.choice(DIGITS)}" if kind == "cut digit" else kind]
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
        if kind == "run":
            return self._run()
        if kind == "spliced":
            # Halves of two words teach sounds, where whole words could be learnt by heart.
            head, tail = self._word("commands-ar"), self._word("commands-ar")
            head = _cut(head, 0, self._inside(head))
            tail = _cut(tail, self._inside(tail), len(tail.classes))
            return _joined([head, tail])
        if kind in _TALK:
            piece, hops = self._pick(kind), int(random.integers(100, 320))
            first = int(random.integers(max(1, len(piece.classes) - hops)))
            return _levelled(_cut(piece, first, first + hops))
        return self._word(kind)

    def _run(self) -> Piece:
        """Words in one breath, as in "left three" and "no no stop"."""
        random, words = self._random, []
        for kind in random.choice(list(_RUN_SHARES), 3, p=list(_RUN_SHARES.values())):
            word = self._pick(str(kind))
            spoken = np.flatnonzero(word.classes)
            lost = random.uniform(0, (0.08, 0.2)) * len(spoken)  # run-on words lose their edges
            words.append(
                _levelled(_cut(word, spoken[0] + int(lost[0]), spoken[-1] + 1 - int(lost[1])))
            )
        return _joined(words)

    def _event(self) -> Piece:
        """One bark, sneeze, tick or note: as short and loud as a word."""
        random, hops = self._random, int(self._random.integers(25, 90))
        length = hops * HOP_SAMPLES
        if random.random() < 0.2:
            samples = _burst(random, length)
        else:
            tries = [excerpt(random, self._events, length) for _ in range(4)]
            samples = max(tries, key=lambda sound: float(sound.reshape(hops, -1).std(axis=1).std()))
            # The recordings are few, so they also stand for larger and smaller animals.
            samples = samples[:: -1 if random.random() < 0.2 else 1].copy()
            samples = change_speed(samples, float(np.exp(random.normal(0, 0.25))))
        hops = len(samples) // HOP_SAMPLES
        samples = samples[: hops * HOP_SAMPLES] / rms(samples) * decibels(random, -10, 2)
        return Piece(samples, np.zeros(hops, np.int32))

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


def _joined(pieces: list[Piece]) -> Piece:
    samples, classes = zip(*((piece.samples, piece.classes) for piece in pieces), strict=True)
    return Piece(np.concatenate(samples), np.concatenate(classes))


def _levelled(piece: Piece) -> Piece:
    samples = piece.samples - piece.samples.mean()
    spoken = samples.reshape(-1, HOP_SAMPLES)[piece.classes != QUIET]
    return Piece(samples / max(rms(spoken), rms(samples)), piece.classes)


def _burst(random: Random, length: int) -> Float32s:
    """A made-up knock, clap or cough: noise that rings in a few resonances and dies away."""
    frequencies_hz = np.fft.rfftfreq(length, 1 / SAMPLE_RATE_HZ)
    centres_hz = np.exp(random.uniform(np.log(120), np.log(5000), (random.integers(2, 7), 1)))
    widths_hz = centres_hz * np.exp(random.uniform(-4, -0.5, centres_hz.shape))
    gains = (1 / np.hypot(1, (frequencies_hz - centres_hz) / widths_hz)).sum(axis=0)
    ringing = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * gains, length)
    time_s = np.arange(length) / SAMPLE_RATE_HZ
    rise_s, fall_s = random.uniform(0.001, 0.03), random.uniform(0.01, 0.15)
    return np.asarray(
        ringing * np.minimum(1, time_s / rise_s) * np.exp(-time_s / fall_s), np.float32
    )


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

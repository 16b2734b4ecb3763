"""Random stretches of sentences, words, pauses and noise, with their frame classes."""

from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.audio.levels import rms
from recognizer.base.alignment import QUIET, UNKNOWN
from recognizer.base.cache import as_floats, as_int16s
from recognizer.base.effects import HomeAugmenter, burst, music, stretch
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.splicing import Splicer
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.training.augment import Random, change_speed, decibels, excerpt

SCENE_HOPS = 760
# From labelled commands, the encoder would learn that a word said alone is one of those few. So
# foreign ones are spliced. English ones have no labels, and only keep it true to its teacher.
_SHARES = {
    "sentences": {"sentences": 0.42, "cut": 0.3, "synthetic": 0.07, "words": 0.2},
    "foreign-sentences": {"sentences": 0.5, "cut": 0.42},
    "foreign-words": {"spliced": 0.9},
}
_SOUND_SHARES = {"sound": 0.015, "event": 0.065}
_SCENE_SHARES = {"sentences": 0.56, "foreign-sentences": 0.4, "foreign-words": 0.04}
SHORTEST_CUT_HOPS = 22
_TALKER_SHARE = 0.14
_REMEMBERED_HOPS = 60  # after so long, nothing shows that a faint voice is in the background
_BABBLE_CLIPS = 1500


class Piece(NamedTuple):
    samples: Float32s
    classes: Int32s  # one for each hop


class SceneMaker:
    def __init__(self, labelled: Labelled, random: Random, *, held_out: bool = False) -> None:
        self._random = random
        self._reserved = labelled.reserved_words
        groups: dict[tuple[str, str | None], list[tuple[float, Clip]]] = {}
        for use, corpora in (labelled.held_out if held_out else labelled.training).items():
            for weight, clips in corpora:
                for clip in clips:
                    for language in (None, clip.language) if clip.classes.any() else ():
                        groups.setdefault((use, language), []).append((weight, clip))
        self._clips: dict[tuple[str, str | None], tuple[list[Clip], Float32s]] = {}
        for key, pairs in groups.items():
            shares = np.cumsum([weight * np.count_nonzero(clip.classes) for weight, clip in pairs])
            self._clips[key] = [clip for _, clip in pairs], shares / shares[-1]
        words = [clip for _, clip in groups.get(("foreign-words", None), ())]
        reserved = labelled.reserved_phones({clip.language for clip in words})
        self._splicer = Splicer(words, labelled.phone_of_class, reserved)
        noises = [as_floats(clip.samples) for clip in labelled.clips("noise", held_out=held_out)]
        self._events = [noise for noise in noises if rms(noise) > 1e-4]
        self._events += [music(random) for _ in range(len(noises) // 20 + 1)]
        foreign = labelled.clips("talk", held_out=held_out)
        talk = labelled.clips("sentences", held_out=held_out) + foreign
        chosen = random.integers(len(talk), size=min(len(talk), _BABBLE_CLIPS))
        self._talk = [as_floats(talk[index].samples) for index in chosen]
        rooms = [as_floats(clip.samples) for clip in labelled.clips("rooms")]
        # A long recording is more likely to be a steady noise, so it is drawn oftener.
        steady = [noise for noise in self._events for _ in range(1 + 3 * (len(noise) > 64_000))]
        self.augmenter = HomeAugmenter(steady, self._talk, rooms)

    def make(self) -> tuple[Piece, str]:
        """A scene, and the one language that is labelled in it."""
        use = self._drawn({u: s for u, s in _SCENE_SHARES.items() if (u, None) in self._clips})
        language = self.pick(use).language
        return self._scene(use, language), language

    def _drawn(self, shares: dict[str, float]) -> str:
        chances = np.array(list(shares.values()))
        return list(shares)[self._random.choice(len(shares), p=chances / chances.sum())]

    def _scene(self, use: str, language: str) -> Piece:
        random = self._random
        sound = np.zeros(SCENE_HOPS * HOP_SAMPLES, np.float32)
        classes = np.zeros(SCENE_HOPS, np.int32)
        hop = int(random.integers(0, 70)) if random.random() < 0.985 else SCENE_HOPS
        while hop < SCENE_HOPS:
            piece = self._next_piece(use, language)
            hops = min(len(piece.classes), SCENE_HOPS - hop)
            classes[hop : hop + hops] = piece.classes[:hops]
            sound[hop * HOP_SAMPLES :][: hops * HOP_SAMPLES] = piece.samples[: hops * HOP_SAMPLES]
            hop += hops + int(random.choice([0, 0, 6, 15, 30, 50, 100]) * random.uniform(0.5, 1.5))
        if random.random() < _TALKER_SHARE:
            sound += self.talker(len(sound)) * decibels(random, -27, -11)
            is_near = np.convolve(classes > QUIET, np.ones(_REMEMBERED_HOPS))[:SCENE_HOPS] > 0
            classes[~is_near] = UNKNOWN
        if random.random() < 0.1:
            return Piece(np.clip(sound * decibels(random, -50, -14), -1, 1), classes)
        return Piece(self.augmenter.distort(random, sound, 1.0), classes)

    def talker(self, length: int) -> Float32s:
        """One voice, with an RMS near 1."""
        return excerpt(self._random, self._talk, length)

    def pick(self, use: str, language: str | None = None) -> Clip:
        clips, shares = self._clips[use, language]
        return clips[np.searchsorted(shares, self._random.random())]

    def in_another_voice(self, piece: Piece, slow_share: float, quick_share: float = 0) -> Piece:
        """Higher or lower, as from a child or a large man, and perhaps drawn out or hurried."""
        random = self._random
        pitch = float(np.exp(np.clip(random.normal(0, 0.08), -0.2, 0.2)))
        if random.random() < 0.35:  # as it is, with the top treble that resampling loses
            pitch = 1.0
        length = 1 / pitch
        if random.random() < 0.12:
            pitch, length = random.uniform(1.15, 1.5), random.uniform(0.9, 1.25)
        if random.random() < slow_share:
            length = float(np.exp(random.uniform(np.log(1.2), np.log(2.8))))
        elif random.random() < quick_share:
            length = random.uniform(0.68, 0.92)
        samples = piece.samples if pitch == 1 else change_speed(piece.samples, pitch)
        if length != 1 / pitch:
            samples = stretch(samples, length * pitch)
        hops = len(samples) // HOP_SAMPLES
        sources = np.minimum((np.arange(hops) + 0.5) / length, len(piece.classes) - 1).astype(int)
        samples = samples[: hops * HOP_SAMPLES] * decibels(random, -4, 4)
        return Piece(samples, piece.classes[sources])

    def _next_piece(self, use: str, language: str) -> Piece:
        random, kind = self._random, self._drawn(_SHARES[use] | _SOUND_SHARES)
        if kind == "sound":
            hops = int(random.integers(15, 120))
            noise = self.augmenter.noise(random, hops * HOP_SAMPLES) * decibels(random, -8, 4)
            return Piece(noise, np.zeros(hops, np.int32))
        if kind == "event":
            return self.event()
        if kind == "sentences":
            clip = self.pick(use, language)
            first = int(random.integers(-3, len(clip.words))) if len(clip.words) > 6 else 0
            words = clip.words[max(0, first) :][: random.integers(4, 15)]
            piece = cut(
                clip,
                words[0][1] - 15 * (first <= 0),
                words[-1][2] + 15 * (words[-1] == clip.words[-1]),
            )
            return self.in_another_voice(piece, 0.03, 0.25)  # people read slower than they talk
        if kind == "spliced":
            return self.in_another_voice(self._spliced(self.pick(use, language)), 0.05)
        if kind in ("synthetic", "words") and (kind, None) in self._clips:
            word = self.in_another_voice(self._word(self.pick(kind)), 0.12)
            if kind == "words":
                word.classes[word.classes > QUIET] = UNKNOWN
            return word
        return self.in_another_voice(self._cut_words(use, language), 0.35)

    def _spliced(self, clip: Clip) -> Piece:
        fading = np.linspace(1, 0, HOP_SAMPLES, dtype=np.float32)
        samples, classes, overhang = [], [], np.zeros(0, np.float32)
        for take, first, end in self._splicer.splices(clip, self._random):
            whole = cut(take, 0, len(take.classes)).samples
            part = whole[first * HOP_SAMPLES : end * HOP_SAMPLES]
            if len(overhang):
                part[:HOP_SAMPLES] += fading * (overhang - part[:HOP_SAMPLES])
            overhang = whole[end * HOP_SAMPLES :][:HOP_SAMPLES]
            samples.append(part)
            classes.append(take.classes[first:end])
        pcm = as_int16s(np.concatenate(samples))
        return self._word(clip._replace(samples=pcm, classes=np.concatenate(classes)))

    def _cut_words(self, use: str, language: str) -> Piece:
        """A word or two from a sentence. One before a pause is said most like a command."""
        while True:
            clip = self.pick(use, language)
            nexts = [first for _, first, _ in clip.words[1:]] + [np.inf]
            ends = [i for i, word in enumerate(clip.words) if nexts[i] - word[2] > 8]
            last = self._random.choice(ends if self._random.random() < 0.7 else len(clip.words))
            words = clip.words[max(0, last - (self._random.random() < 0.25)) : last + 1]
            is_reserved = any(word in self._reserved for word, _, _ in words)
            if words[-1][2] - words[0][1] >= SHORTEST_CUT_HOPS and not is_reserved:
                return cut(clip, words[0][1], words[-1][2] + 8 * (last in ends))

    def event(self) -> Piece:
        """One bark, sneeze, tick or note: as short and loud as a word."""
        random, hops = self._random, int(self._random.integers(25, 90))
        length = hops * HOP_SAMPLES
        if random.random() < 0.2:
            samples = burst(random, length)
        else:
            tries = [excerpt(random, self._events, length) for _ in range(4)]
            samples = max(tries, key=lambda sound: float(sound.reshape(hops, -1).std(axis=1).std()))
            # The recordings are few, so they also stand for larger and smaller animals.
            samples = samples[:: -1 if random.random() < 0.2 else 1].copy()
            samples = change_speed(samples, float(np.exp(random.normal(0, 0.25))))
        hops = len(samples) // HOP_SAMPLES
        samples = samples[: hops * HOP_SAMPLES] / rms(samples) * decibels(random, -10, 2)
        return Piece(samples, np.zeros(hops, np.int32))

    def _word(self, clip: Clip) -> Piece:
        spoken = np.flatnonzero(clip.classes)
        before, after = self._random.choice([0, 3, 10, 25], 2)
        piece = cut(clip, spoken[0] - before, spoken[-1] + 1 + after)
        if self._random.random() < 0.12:  # overdriven, which also lifts breaths and clicks
            limit = np.abs(piece.samples).max() * decibels(self._random, -20, -6)
            piece = _levelled(Piece(np.clip(piece.samples, -limit, limit), piece.classes))
        return piece


def cut(clip: Clip, first_hop: int, end_hop: int) -> Piece:
    """Its speech has an RMS of 1."""
    first_hop, end_hop = max(0, first_hop), min(end_hop, len(clip.classes))
    samples = as_floats(clip.samples[first_hop * HOP_SAMPLES : end_hop * HOP_SAMPLES])
    return _levelled(Piece(samples, clip.classes[first_hop:end_hop]))


def _levelled(piece: Piece) -> Piece:
    samples = piece.samples - piece.samples.mean()
    spoken = samples.reshape(-1, HOP_SAMPLES)[piece.classes != QUIET]
    return Piece(samples / max(rms(spoken), rms(samples)), piece.classes)

"""Puts recordings in a row with pauses, talk and noise, and keeps the time of each word."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.base.labelled import Clip
from recognizer.base.scenes import SceneMaker, cut
from recognizer.decision.settings import ListenSettings
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.model import Model
from recognizer.training.augment import Random, decibels


class Said(NamedTuple):
    word: str
    first: int  # samples
    end: int


class Item(NamedTuple):
    samples: Float32s
    words: list[Said]
    kind: str  # "command"; "joined" to talk; a "reply" within it; or "talk"
    pause_s: float | None = None  # after it; None leaves that to chance


class Stream(NamedTuple):
    model: Model
    settings: ListenSettings
    sound: Float32s
    items: list[Item]  # their words are timed in `sound`
    kind: str = ""  # for the report


class Stager:
    def __init__(self, maker: SceneMaker, random: Random) -> None:
        self._maker = maker
        self._random = random

    def stage(
        self,
        model: Model,
        settings: ListenSettings,
        items: list[Item],
        is_english: bool = True,
        *,
        talker_db: tuple[float, float] | None = None,
        lowest_snr_db: float = 6,
    ) -> Stream:
        """Commands stand alone, or follow talk after a pause, or are run together with talk."""
        random, timed, position = self._random, [], SAMPLE_RATE_HZ // 2
        for item in items:
            pause_s = random.uniform(0.15, 0.8) if item.kind == "talk" else random.uniform(0.7, 1.8)
            pause_s = pause_s if item.pause_s is None else item.pause_s
            row, kind = [(item, pause_s)], random.random() if item.kind == "command" else 1
            if kind < 0.1:
                joined, scrap = trimmed(item._replace(kind="joined")), self.talk(60, is_english)
                both = [joined, trimmed(scrap)][:: random.choice([1, -1])]
                row = [(both[0], random.uniform(0, 0.08)), (both[1], pause_s + 1)]
            elif kind < 0.13:
                row.insert(0, (self.talk(300, is_english), random.uniform(0.7, 2.5)))
            elif kind < 0.23 and not settings.grammar:
                row = [(trimmed(item), random.uniform(0.3, 0.5))]
            for part, after_s in row:
                words = [
                    Said(word, first + position, end + position) for word, first, end in part.words
                ]
                samples = np.pad(part.samples, (0, int(after_s * SAMPLE_RATE_HZ)))
                timed.append(Item(samples, words, part.kind))
                position += len(samples)
        sound = np.pad(np.concatenate([item.samples for item in timed]), (SAMPLE_RATE_HZ // 2, 0))
        # A robot is noisiest while it is being driven, and mostly still while people talk.
        is_talk = all(item.kind == "talk" and item.words for item in items)
        if talker_db or random.random() < (0.05 if is_talk else 0.3):
            sound += self._maker.talker(len(sound)) * decibels(random, *talker_db or (-25, -16))
        if random.random() < (0.8 if is_talk else 0.3):
            sound = np.clip(sound * decibels(random, -45, -18), -1, 1)
        else:
            sound = self._maker.augmenter.distort(random, sound, 1.0, lowest_snr_db=lowest_snr_db)
        return Stream(model, settings, sound, [item._replace(samples=sound[:0]) for item in timed])

    def take(self, clip: Clip, varied: bool = True) -> Item:
        return self.item(clip, clip.words, 30, "command", varied)

    def talk(self, most_hops: int, with_words: bool) -> Item:
        clip = self._maker.pick("sentences")
        first = int(self._random.integers(len(clip.words))) if most_hops < 1000 else 0
        words = clip.words[first:]
        words = [words[0], *(word for word in words[1:] if word[2] < words[0][1] + most_hops)]
        item = self.item(clip, words, 15 * (most_hops >= 1000), "talk", varied=False)
        return (
            item if with_words else item._replace(words=[w._replace(word="") for w in item.words])
        )

    def item(
        self,
        clip: Clip,
        words: Sequence[tuple[str, int, int]],
        margin_hops: int,
        kind: str,
        varied: bool = True,
    ) -> Item:
        earlier_ends = (end for _, _, end in clip.words if end <= words[0][1])
        first = max(0, words[0][1] - margin_hops, *earlier_ends)
        piece = plain = cut(clip, first, words[-1][2] + margin_hops)
        if varied and self._random.random() < 0.6:
            piece = self._maker.in_another_voice(plain, 0.15)
        scale = HOP_SAMPLES * len(piece.samples) / len(plain.samples)
        timed = [
            Said(word, int((a - first) * scale), int((b - first) * scale)) for word, a, b in words
        ]
        return Item(piece.samples, timed, kind)


def trimmed(item: Item) -> Item:
    start = item.words[0].first
    words = [Said(word, first - start, end - start) for word, first, end in item.words]
    return Item(item.samples[start : item.words[-1].end], words, item.kind)


def parted(item: Item, word_count: int) -> tuple[Item, Item]:
    """Its first words, and the rest."""
    start = item.words[word_count].first
    rest = [Said(word, first - start, end - start) for word, first, end in item.words[word_count:]]
    head = Item(item.samples[:start], item.words[:word_count], item.kind)
    return head, Item(item.samples[start:], rest, item.kind)


def in_a_row(first: Item, second: Item, pause_s: float) -> Item:
    head = np.pad(first.samples, (0, int(pause_s * SAMPLE_RATE_HZ)))
    later = [Said(word, start + len(head), end + len(head)) for word, start, end in second.words]
    return Item(np.concatenate([head, second.samples]), first.words + later, first.kind)


def finished_from_afar(item: Item, gain: float) -> Item:
    """The last word is so faint that it must be someone else's."""
    samples = item.samples.copy()
    samples[item.words[-1].first :] *= gain
    return Item(samples, item.words[:-1], item.kind)

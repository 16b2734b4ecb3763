"""Streams of commands, near misses, talk and noise from held-out speakers, with what was said."""

import math
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import soundfile

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.base.cache import as_floats
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.scenes import Piece, SceneMaker, cut
from recognizer.dataset import scan_dataset
from recognizer.decision.grammar import grammar_source
from recognizer.decision.settings import ListenSettings
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.lexicon import Lexicon
from recognizer.lexicon.distance import phonetic_distance
from recognizer.model import Base, Model
from recognizer.training.augment import decibels
from recognizer.training.recipe import load_recipe
from recognizer.training.trainer import train

_PAUSE_HOPS = 14  # a stretch between two such pauses is said much as a command is
_SHORTEST_HOPS = 22
_STREAMS = 300  # of each kind
_DRILLS = 300
_OWN_MODELS = 12
_ITEMS = 9  # in a stream
_COMMON_WORDS = 3000

Thing = TypeVar("Thing")


class Said(NamedTuple):
    word: str
    first: int  # samples
    end: int


class Item(NamedTuple):
    samples: Float32s
    words: list[Said]
    kind: str  # "command"; "joined" to talk; or "talk"


class Rehearsal(NamedTuple):
    model: Model
    settings: ListenSettings
    sound: Float32s
    items: list[Item]  # their words are timed in `sound`


def rehearsals(
    labelled: Labelled, model: Model, recipe: str, share: float, arabic: Sequence[Model] = ()
) -> Iterator[Rehearsal]:
    """`share` of the whole mix, for the English `model` and for models that users train on its
    base with the `recipe`. With cepstral features there are only those."""
    rehearser, count = _Rehearser(labelled, seed=round(100 * share)), round(share * _STREAMS)
    for _ in range(count if recipe == "default" else 0):
        yield rehearser.single_words(model)
        yield rehearser.no_commands(model)
        yield rehearser.phrases(model)
        if model.phones:
            yield rehearser.phrases(model)
            yield rehearser.talk_beside_a_large_grammar(model)
    for _ in range(count if recipe == "default" and model.phones else 0):
        yield rehearser.long_phrases(model)
    base = Base(model.front_end, model.filler, model.tuning, model.phones)
    own = rehearser.few_take_models(base, recipe, max(2, round(share * _OWN_MODELS)))
    foreign = labelled.clips("foreign-words", held_out=True)
    for other, clips in (*own, *[(one, foreign) for one in arabic] * round(3 * share)):
        for _ in range(_STREAMS // 20):
            yield rehearser.recorded_words(other, clips)
        for _ in range(_STREAMS // 30):
            yield rehearser.no_commands(other, is_english=False)


def drills(labelled: Labelled, model: Model) -> Iterator[Rehearsal]:
    """From the training speakers: the model's default words, and all that may pass for them.
    Each corpus of English gives both, or a verifier would only learn to tell corpora apart."""
    rehearser = _Rehearser(labelled, seed=0, held_out=False)
    for _ in range(_DRILLS):
        for use in ("words", "words", "words", "cut", "cut", "talk", "sentences", "events"):
            yield rehearser.drill(model, use)


class _Rehearser:
    def __init__(self, labelled: Labelled, seed: int, *, held_out: bool = True) -> None:
        self._labelled = labelled
        self._random = np.random.default_rng(seed)
        self._maker = SceneMaker(labelled, self._random, held_out=held_out)
        self._lexicon = lexicon = Lexicon()
        counts = Counter(word for clip in labelled.clips("sentences") for word, _, _ in clip.words)
        self._common = {
            word: lexicon.pronounce(word)[0]
            for word, _ in counts.most_common(_COMMON_WORDS)
            if word.isalpha() and word.isascii() and word not in labelled.reserved_words
            if lexicon.source(word) == "dictionary"
        }
        self._stretches = [
            (clip, words)
            for clip in labelled.clips("sentences", held_out=True)
            for words in _between_pauses(clip)
            if len(words) <= 14 and words[-1][2] - words[0][1] > _SHORTEST_HOPS
            if all(word in self._common for word, _, _ in words)
        ]
        self._neighbours = cache(self._find_neighbours)
        self._fitting = cache(self._find_fitting)
        self._in_sentences = cache(self._find_in_sentences)

    def single_words(self, model: Model) -> Rehearsal:
        """Real commands. Some are not listened for, and words that sound like them are."""
        random = self._random
        clips = [self._maker.pick("words") for _ in range(_ITEMS)]
        said = list(dict.fromkeys(clip.words[0][0] for clip in clips))
        words = [word for word in said if random.random() < 0.72 and _can_hear(model, word)]
        for word in said if model.phones else ():
            if random.random() < (0.12 if word in words else 0.8):
                words.append(self._like(word, model))
        words += [self._any_word(model) for _ in range(random.integers(1, 6))]
        return self._stage(model, self._listening_for(words), [self._take(c) for c in clips])

    def phrases(self, model: Model) -> Rehearsal:
        """Stretches of sentences. The grammar has each as it is, or nearly, or in part."""
        random, items, phrases = self._random, [], []
        stretches, shares = self._fitting(model)
        for index in random.choice(len(stretches), _ITEMS - 3, p=shares):
            clip, timed = stretches[index]
            items.append(self._item(clip, timed, 7, "command"))
            if len(timed) > 1 and random.random() < 0.15:
                items[-1] = _finished_from_afar(items[-1], decibels(random, -42, -26))
            words = [word for word, _, _ in timed]
            place = int(np.argmax([len(word) * random.uniform(0.3, 1) for word in words]))
            other = (
                self._like(words[place], model) if random.random() < 0.4 else self._any_word(model)
            )
            split, extra = (
                int(random.integers(1, max(2, min(len(words), 3)))),
                self._any_word(model),
            )
            variants = [
                [*words[:place], other, *words[place + 1 :]],
                words[:-split],
                words[split:],
                [*words, extra] if random.random() < 0.6 else [extra, *words],
            ]
            is_there = random.random() < 0.58
            phrases += [words] * is_there
            chance = 0.12 if is_there else 0.4
            phrases += [variant for variant in variants if variant and random.random() < chance]
        texts = [" ".join(words) for words in phrases] or [self._any_word(model)]
        if model.phones and max(map(len, texts)) < 60 and random.random() < 0.5:
            return self._stage(model, self._listening_for(texts), items)
        grammar = grammar_source(f"public <phrase> = {' | '.join(texts)};")
        return self._stage(model, ListenSettings(grammar=grammar, priority=()), items)

    def long_phrases(self, model: Model) -> Rehearsal:
        """Fluent sentences, in a grammar that has other words for each of their parts."""
        chosen = self._some([one for one in self._stretches if len(one[1]) >= 6], 5)
        phrases = []
        for _, timed in chosen:
            words = [word for word, _, _ in timed]
            parts = (" ".join(words[first : first + 2]) for first in range(0, len(words), 2))
            others = (f"{self._any_word(model)} {self._any_word(model)}" for _ in words)
            phrases.append(" ".join(f"({a} | {b})" for a, b in zip(parts, others, strict=False)))
        grammar = grammar_source(f"public <phrase> = {' | '.join(phrases)};")
        items = [self._item(clip, timed, 7, "command") for clip, timed in chosen]
        return self._stage(model, ListenSettings(grammar=grammar, priority=()), items)

    def no_commands(self, model: Model, is_english: bool = True) -> Rehearsal:
        """Talk, or the sounds of a home."""
        random = self._random
        if random.random() < 0.35:
            items = [Item(self._maker.event().samples, [], "talk") for _ in range(2 * _ITEMS)]
        else:
            items = [self._talk(1000, is_english) for _ in range(4)]
        words = [*model.default_words]
        if model.phones and is_english:
            words += [self._any_word(model) for _ in range(10)]
            # In hours of talk any word stands alone now and then, as "yes" does in a dialogue.
            words += [
                word for item in items[1:] for word in _lone_words(item) if word in self._common
            ]
            words += [f"{random.choice(words)} {self._any_word(model)}" for _ in range(4)]
        return self._stage(model, self._listening_for(words), items)

    def talk_beside_a_large_grammar(self, model: Model) -> Rehearsal:
        """Among thousands of phrases, one is bound to be a little like any stretch of talk."""
        slots = [
            " | ".join(self._any_word(model) for _ in range(self._random.integers(2, most)))
            for most in (5, 12, 30, 8)
        ]
        grammar = grammar_source("public <phrase> = [{}] ({}) [({}) [{}]];".format(*slots))
        items = [self._talk(int(self._random.choice([150, 300, 1000])), True) for _ in range(5)]
        return self._stage(model, ListenSettings(grammar=grammar, priority=()), items)

    def drill(self, model: Model, use: str) -> Rehearsal:
        if use == "events":
            items = [Item(self._maker.event().samples, [], "talk") for _ in range(2 * _ITEMS)]
        elif use == "sentences":
            items = [self._talk(1000, with_words=True) for _ in range(4)]
        elif use == "talk":  # in other languages
            items = [Item(self._maker.foreign_talk(), [], "talk") for _ in range(4)]
        elif use == "cut":
            clips = [self._maker.pick("sentences") for _ in range(_ITEMS - 3)]
            cuts = [(clip, self._some(list(_between_pauses(clip)), 1)[0][-1]) for clip in clips]
            for word in self._some(model.default_words, 4):
                cuts += self._some(self._in_sentences(word), 1)
            items = [
                self._item(clip, [timed], 0, "command")
                for clip, timed in self._some(cuts, len(cuts))
                if timed[0] not in self._labelled.reserved_words
            ]
            items += [self._take(self._maker.pick("foreign-words")) for _ in range(2)]
        else:
            items = [self._take(self._maker.pick(use)) for _ in range(_ITEMS)]
        return self._stage(model, ListenSettings(), items)

    def recorded_words(self, model: Model, clips: Sequence[Clip]) -> Rehearsal:
        """Takes of a model's own words, and of words that it was never taught."""
        known = [clip for clip in clips if model.find_word(clip.words[0][0])]
        chosen = [*self._some(known, _ITEMS - 3), *self._some(clips, 3)]
        items = [self._take(clip, varied=False) for clip in self._some(chosen, _ITEMS)]
        return self._stage(model, self._listening_for(model.default_words), items, False)

    def few_take_models(
        self, base: Base, recipe: str, count: int
    ) -> Iterator[tuple[Model, list[Clip]]]:
        """Models as users make them, from one person or five, each with takes to try it on.
        Words played backwards stand for words that the encoder never met."""
        random = self._random
        for number in range(count):
            use = "words" if number % 4 == 3 else "foreign-words"
            tried = self._labelled.clips(use, held_out=True)
            if number % 4 < 2:
                speaker = tried[random.integers(len(tried))].speaker
                teachers = tried = [clip for clip in tried if clip.speaker == speaker]
            else:
                teachers = self._labelled.clips(use)
            names = self._some(sorted({clip.words[0][0] for clip in tried}), 8)
            takes = 3 if teachers is tried else int(random.choice([5, 25]))
            given = [
                clip
                for name in names
                for clip in self._some([c for c in teachers if c.words[0][0] == name], takes)
            ]
            tried = [clip for clip in tried if all(clip is not one for one in given)]
            if number % 3 == 0:
                given, tried = ([_backwards(clip) for clip in some] for some in (given, tried))
            with tempfile.TemporaryDirectory() as folder:
                for index, clip in enumerate(given):
                    path = Path(folder, clip.words[0][0], f"{Path(clip.speaker).name}_{index}.wav")
                    path.parent.mkdir(exist_ok=True)
                    soundfile.write(path, as_floats(clip.samples), SAMPLE_RATE_HZ)
                yield train(scan_dataset(Path(folder)), load_recipe(recipe), base), tried

    def _stage(
        self, model: Model, settings: ListenSettings, items: list[Item], is_english: bool = True
    ) -> Rehearsal:
        """Commands stand alone, or follow talk after a pause, or are run together with talk."""
        random, timed, position = self._random, [], SAMPLE_RATE_HZ // 2
        for item in items:
            pause_s = random.uniform(0.15, 0.8) if item.kind == "talk" else random.uniform(0.7, 1.8)
            row, kind = [(item, pause_s)], random.random() if item.kind == "command" else 1
            if kind < 0.1:
                joined, scrap = _trimmed(item._replace(kind="joined")), self._talk(60, is_english)
                both = [joined, _trimmed(scrap)][:: random.choice([1, -1])]
                row = [(both[0], random.uniform(0, 0.08)), (both[1], pause_s + 1)]
            elif kind < 0.14:
                row.insert(0, (self._talk(300, is_english), random.uniform(0.7, 2.5)))
            elif kind < 0.24 and not settings.grammar:
                row = [(_trimmed(item), random.uniform(0.3, 0.5))]
            for part, after_s in row:
                words = [
                    Said(word, first + position, end + position) for word, first, end in part.words
                ]
                samples = np.pad(part.samples, (0, int(after_s * SAMPLE_RATE_HZ)))
                timed.append(Item(samples, words, part.kind))
                position += len(samples)
        sound = np.pad(np.concatenate([item.samples for item in timed]), (SAMPLE_RATE_HZ // 2, 0))
        if random.random() < 0.13:
            sound += self._maker.talker(len(sound)) * decibels(random, -25, -16)
        if random.random() < 0.25:
            sound = np.clip(sound * decibels(random, -45, -18), -1, 1)
        else:
            sound = self._maker.augmenter.distort(random, sound, 1.0, lowest_snr_db=6)
        return Rehearsal(
            model, settings, sound, [item._replace(samples=sound[:0]) for item in timed]
        )

    def _listening_for(self, texts: Sequence[str]) -> ListenSettings:
        """Any word may be a priority word."""
        words = tuple(dict.fromkeys(texts))
        priority = tuple(word for word in words if word == "stop" or self._random.random() < 0.1)
        return ListenSettings(words=words, priority=priority)

    def _take(self, clip: Clip, varied: bool = True) -> Item:
        return self._item(clip, clip.words, 30, "command", varied)

    def _talk(self, most_hops: int, with_words: bool) -> Item:
        clip = self._maker.pick("sentences")
        first = int(self._random.integers(len(clip.words))) if most_hops < 1000 else 0
        words = clip.words[first:]
        words = [words[0], *(word for word in words[1:] if word[2] < words[0][1] + most_hops)]
        item = self._item(clip, words, 15 * (most_hops >= 1000), "talk", varied=False)
        return (
            item if with_words else item._replace(words=[w._replace(word="") for w in item.words])
        )

    def _item(
        self,
        clip: Clip,
        words: Sequence[tuple[str, int, int]],
        margin_hops: int,
        kind: str,
        varied: bool = True,
    ) -> Item:
        first = max(0, words[0][1] - margin_hops)
        piece = plain = cut(clip, first, words[-1][2] + margin_hops)
        if varied and self._random.random() < 0.6:
            piece = self._maker.in_another_voice(Piece(*plain), 0.15)
        scale = HOP_SAMPLES * len(piece.samples) / len(plain.samples)
        timed = [
            Said(word, int((a - first) * scale), int((b - first) * scale)) for word, a, b in words
        ]
        return Item(piece.samples, timed, kind)

    def _any_word(self, model: Model) -> str:
        words = list(self._common)[60:] if model.phones else model.word_names
        return words[int(len(words) * self._random.random() ** (2 if model.phones else 1))]

    def _like(self, word: str, model: Model) -> str:
        near = self._neighbours(word) if model.phones else []
        return near[self._random.integers(len(near))] if near else self._any_word(model)

    def _find_neighbours(self, word: str) -> list[str]:
        own = self._lexicon.pronounce(word)[0]
        distances = {
            other: phonetic_distance(own[0], variants[0], 1.6)
            for other, variants in self._common.items()
            if len({*own[0]} ^ {*variants[0]}) <= 3 and not {*own} & {*variants}
        }
        return [other for other, distance in distances.items() if 0.55 <= distance <= 1.6]

    def _find_in_sentences(self, word: str) -> list[tuple[Clip, tuple[str, int, int]]]:
        return [
            (clip, timed)
            for clip in self._labelled.clips("sentences")
            for timed in clip.words
            if timed[0] == word and timed[2] - timed[1] > _SHORTEST_HOPS
        ]

    def _find_fitting(
        self, model: Model
    ) -> tuple[list[tuple[Clip, list[tuple[str, int, int]]]], Float32s]:
        """Short stretches are drawn oftener, since most commands are short."""
        stretches = [one for one in self._stretches if all(_can_hear(model, w[0]) for w in one[1])]
        shares = np.array([len(words) ** -0.7 for _, words in stretches])
        return stretches, shares / shares.sum()

    def _some(self, things: Sequence[Thing], count: int) -> list[Thing]:
        return [things[index] for index in self._random.permutation(len(things))[:count]]


def _can_hear(model: Model, word: str) -> bool:
    return bool(model.phones or model.find_word(word))


def _between_pauses(clip: Clip) -> Iterator[list[tuple[str, int, int]]]:
    first = 0
    for end in range(1, len(clip.words) + 1):
        if end == len(clip.words) or clip.words[end][1] - clip.words[end - 1][2] >= _PAUSE_HOPS:
            yield clip.words[first:end]
            first = end


def _lone_words(item: Item) -> Iterator[str]:
    ends = [-math.inf, *(said.end for said in item.words)]
    firsts = [*(said.first for said in item.words), math.inf]
    for index, said in enumerate(item.words):
        pause = min(said.first - ends[index], firsts[index + 1] - said.end)
        if pause >= _PAUSE_HOPS * HOP_SAMPLES:
            yield said.word


def _finished_from_afar(item: Item, gain: float) -> Item:
    """The last word is so faint that it must be someone else's."""
    samples = item.samples.copy()
    samples[item.words[-1].first :] *= gain
    return Item(samples, item.words[:-1], item.kind)


def _trimmed(item: Item) -> Item:
    start = item.words[0].first
    words = [Said(word, first - start, end - start) for word, first, end in item.words]
    return Item(item.samples[start : item.words[-1].end], words, item.kind)


def _backwards(clip: Clip) -> Clip:
    hops = len(clip.classes)
    words = [(word, hops - end, hops - first) for word, first, end in clip.words]
    return Clip(clip.samples[: hops * HOP_SAMPLES][::-1], clip.classes[::-1], words, clip.speaker)

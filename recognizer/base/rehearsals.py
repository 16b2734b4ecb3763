"""Streams of commands, near misses, talk and noise from held-out speakers, with what was said."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

import numpy as np

from recognizer.arrays import Float32s
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.own_models import few_take_models
from recognizer.base.scenes import SHORTEST_CUT_HOPS, SceneMaker
from recognizer.base.staging import Item, Rehearsal, Stager, in_a_row, parted, trimmed
from recognizer.decision.settings import ListenSettings
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.grammar import grammar_source
from recognizer.lexicon import Lexicon
from recognizer.lexicon.distance import phonetic_distance
from recognizer.lexicon.phones import VOWELS
from recognizer.model import Base, Model
from recognizer.training.augment import decibels

_PAUSE_HOPS = 14  # a stretch between two such pauses is said much as a command is
_LONGEST_STRETCH = 14  # words
_STREAMS = 300  # of each kind
_DRILLS = 300
_OWN_MODELS = 12
_ITEMS = 9  # in a stream
_COMMON_WORDS = 3000
_LONG_LETTERS = 8  # one odd sound in so long a phrase is an accent, and not another phrase

Thing = TypeVar("Thing")
Stretch = tuple[Clip, list[tuple[str, int, int]]]  # words between two pauses


def rehearsals(
    labelled: Labelled, model: Model, recipe: str, share: float, arabic: Sequence[Model] = ()
) -> Iterator[Rehearsal]:
    """`share` of the whole mix, for the English `model` and for models that users train on its
    base with the `recipe`. With cepstral features there are only those."""
    rehearser, count = _Rehearser(labelled, seed=round(100 * share)), round(share * _STREAMS)
    for number in range(count if recipe == "default" else 0):
        yield rehearser.after_talk(model, model.default_words)
        if number % 2 == 0:
            yield rehearser.after_talk(model, model.priority_words)
        yield rehearser.single_words(model)
        yield rehearser.no_commands(model)
        yield rehearser.no_commands(model)
        yield rehearser.phrases(model)
        yield rehearser.urgent_words(model)
        yield rehearser.half_phrases(model)
        if model.phones:
            yield rehearser.typed_after_talk(model)
            yield rehearser.beside_television(model)
            yield from (rehearser.talk_like_priority_words(model) for _ in range(2))
            yield rehearser.urgent_in_phrases(model, comes_first=False)
            yield rehearser.urgent_in_phrases(model, comes_first=True)
            yield rehearser.unfinished_phrases(model)
            yield rehearser.phrases(model)
            yield rehearser.talk_beside_a_large_grammar(model)
            yield from (rehearser.long_phrases(model) for _ in range(2))
        else:  # the first release's model, which must hear as it did
            yield rehearser.no_commands(model)
            yield rehearser.urgent_words(model)
    base = Base(model.front_end, model.filler, model.tuning, model.phones)
    own = few_take_models(labelled, base, recipe, max(2, round(share * _OWN_MODELS)))
    foreign = labelled.clips("foreign-words", held_out=True)
    for other, clips in (*own, *[(one, foreign) for one in arabic] * round(3 * share)):
        for _ in range(_STREAMS // 10):
            yield rehearser.recorded_words(other, clips)
        for _ in range(_STREAMS // 30):
            yield rehearser.no_commands(other, is_english=False)
        for _ in range(_STREAMS // 60):
            yield rehearser.urgent_words(other, clips)


def drills(labelled: Labelled, model: Model) -> Iterator[Rehearsal]:
    """From the training speakers: the model's default words, and all that may pass for them.
    Each corpus of English gives both, or a verifier would only learn to tell corpora apart."""
    rehearser = _Rehearser(labelled, seed=0, held_out=False)
    for _ in range(_DRILLS):
        for use in ("words", "words", "words", "cut", "cut", "talk", "sentences", "events"):
            yield rehearser.drill(model, use)
        yield rehearser.urgent_words(model)


class _Rehearser:
    def __init__(self, labelled: Labelled, seed: int, *, held_out: bool = True) -> None:
        self._labelled = labelled
        self._held_out = held_out
        self._random = np.random.default_rng(seed)
        self._maker = SceneMaker(labelled, self._random, held_out=held_out)
        self._stager = Stager(self._maker, self._random)
        self._lexicon = Lexicon()
        self._common = labelled.common_words(
            _COMMON_WORDS, self._lexicon, without=labelled.reserved_words
        )
        self._stretches = [
            (clip, words)
            for clip in labelled.clips("sentences", held_out=True)
            for words in _between_pauses(clip)
            if len(words) <= _LONGEST_STRETCH and words[-1][2] - words[0][1] > SHORTEST_CUT_HOPS
            if all(word in self._common for word, _, _ in words)
        ]
        self._stretches_of = cache(self._find_stretches_of)
        self._neighbours = cache(self._find_neighbours)
        self._fitting = cache(self._find_fitting)
        self._takes_of = cache(self._find_takes_of)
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
        return self._stager.stage(
            model, self._listening_for(model, words), [self._stager.take(c) for c in clips]
        )

    def urgent_words(self, model: Model, clips: Sequence[Clip] = ()) -> Rehearsal:
        """A priority word said again and again, after another word, into talk, or over it."""
        random, items = self._random, []
        word = "stop"
        if model.phones and random.random() < 0.4:
            word = str(random.choice(model.default_words))
        if clips:  # of a model's own words
            word = str(
                random.choice(sorted({c.words[0][0] for c in clips} & {*model.default_words}))
            )
        takes = (
            [clip for clip in clips if clip.words[0][0] == word] if clips else self._takes_of(word)
        )
        for clip in self._some(takes, 4):
            take, kind = trimmed(self._stager.take(clip))._replace(kind="joined"), random.random()
            if kind < 0.2:
                row = [take] * int(random.integers(2, 4))
            elif kind < 0.5:
                other = self._stager.take(self._maker.pick("words"))
                row = [trimmed(other)._replace(kind="joined"), take]
            elif kind < 0.75:
                talk = trimmed(self._stager.talk(int(random.choice([60, 600])), True))
                row = [talk._replace(samples=talk.samples * decibels(random, -8, 5)), take]
            else:
                row = [take, trimmed(self._stager.talk(60, True))] if kind < 0.85 else [take]
            longest_s = 1.5 if row[0].kind == "talk" and random.random() < 0.4 else 0.12
            items += [one._replace(pause_s=random.uniform(0, longest_s)) for one in row[:-1]]
            items.append(row[-1]._replace(pause_s=random.uniform(1, 2.5)))
        settings = ListenSettings(words=model.default_words, priority=(word,))
        talker_db = (-20, -8) if random.random() < 0.3 else None
        return self._stager.stage(model, settings, items, talker_db=talker_db)

    def urgent_in_phrases(self, model: Model, *, comes_first: bool) -> Rehearsal:
        """A priority word is run together with a few others, as in "stop now" or "no no stop"."""
        items = []
        for clip, timed in self._some(self._stretches_of(2, 4), 2):
            whole = self._stager.item(clip, timed, 7, "talk", varied=False)
            head, tail = parted(whole, 1 if comes_first else len(timed) - 1)
            items += [
                head._replace(kind="joined" if comes_first else "talk", pause_s=0.0),
                tail._replace(kind="talk" if comes_first else "joined", pause_s=2.0),
            ]
        words = dict.fromkeys(item.words[0].word for item in items if item.kind == "joined")
        return self._stager.stage(model, ListenSettings(priority=tuple(words)), items)

    def talk_like_priority_words(self, model: Model) -> Rehearsal:
        """Talk in which words sound like the priority words, as "way" sounds like "weight"."""
        items = [self._stager.talk(1000, True)._replace(pause_s=0.8) for _ in range(4)]
        said = [one.word for item in items for one in item.words]
        known = [word for word in said if word in self._common and len(word) > 2]
        words = {self._like(word, model) for word in self._some(known, 12)} - {*said}
        long_enough = sorted(word for word in words if len(self._common[word][0]) > 2)
        return self._stager.stage(model, ListenSettings(priority=(*long_enough, "stop")), items)

    def beside_television(self, model: Model) -> Rehearsal:
        """A voice that never stops, well under the commands."""
        clips = [self._maker.pick("words") for _ in range(_ITEMS)]
        items = [self._stager.take(clip)._replace(pause_s=1.5) for clip in clips]
        return self._stager.stage(model, ListenSettings(), items, talker_db=(-24, -15))

    def after_talk(self, model: Model, words: Sequence[str]) -> Rehearsal:
        word = str(self._random.choice(words))
        talk = self._stager.talk(500, True)._replace(pause_s=self._random.uniform(0.7, 2))
        take = self._stager.take(self._some(self._takes_of(word), 1)[0])
        return self._stager.stage(model, ListenSettings(), [talk, take])

    def typed_after_talk(self, model: Model) -> Rehearsal:
        """From the same corpora as the talk, or only their microphones would tell the two apart."""
        stager = self._stager
        ((clip, timed),) = self._some(self._stretches_of(1, 1), 1)
        pauses_s = 0.1, self._random.uniform(0.6, 1.8)
        items = [stager.talk(1000, True)._replace(pause_s=pause_s) for pause_s in pauses_s]
        items.append(stager.item(clip, timed, 7, "command"))
        return stager.stage(model, ListenSettings(words=(timed[0][0],), priority=()), items)

    def half_phrases(self, model: Model) -> Rehearsal:
        """The grammar wants two words. Often one is said, and a scrap may pass for the other."""
        random, stager = self._random, self._stager
        firsts, seconds = np.array_split(random.permutation(model.default_words), 2)
        short = [w for w, ways in self._common.items() if len(ways[0]) < 4 and _can_hear(model, w)]
        # Where a word may come twice, as a digit may, one slow word can pass for both.
        others = dict.fromkeys([*seconds, *firsts, *self._some(short, 10)])
        sides = [" | ".join(firsts), " | ".join(others)]
        order, items = random.choice([1, 1, -1]), []
        for _ in range(_ITEMS - 2):
            clips = [self._some(self._takes_of(random.choice(w)), 1)[0] for w in (firsts, seconds)]
            if random.random() < 0.45:
                items.append(stager.take(clips[0]))
            else:
                both = [trimmed(stager.take(clip, varied=False)) for clip in clips[::order]]
                items.append(in_a_row(both[0], both[1], random.uniform(0, 0.3)))
                if random.random() < 0.35:
                    items[-1] = _finished_from_afar(items[-1], decibels(random, -45, -26))
        if model.phones and random.random() < 0.4:
            endings = [*seconds, *(self._any_word(model) for _ in range(3))]
            texts = (" ".join([first, last][::order]) for first in firsts for last in endings)
            return stager.stage(model, ListenSettings(words=tuple(texts), priority=()), items)
        grammar = grammar_source("public <phrase> = ({}) ({});".format(*sides[::order]))
        return stager.stage(model, ListenSettings(grammar=grammar, priority=()), items)

    def phrases(self, model: Model) -> Rehearsal:
        """Stretches of sentences. The grammar has each as it is, or nearly, or in part."""
        random, items, phrases = self._random, [], []
        accents: dict[str, str] = {}
        stretches, shares = self._fitting(model)
        for index in random.choice(len(stretches), _ITEMS - 3, p=shares):
            clip, timed = stretches[index]
            items.append(self._stager.item(clip, timed, 7, "command"))
            if len(timed) > 1 and random.random() < 0.15:
                items[-1] = _finished_from_afar(items[-1], decibels(random, -42, -26))
            words = [word for word, _, _ in timed]
            place = int(np.argmax([len(word) * random.uniform(0.3, 1) for word in words]))
            is_long = len("".join(words)) >= _LONG_LETTERS
            is_alike = random.random() < 0.4 and not is_long
            other = self._like(words[place], model) if is_alike else self._any_word(model)
            if is_long and model.phones and random.random() < 0.35:
                accents[words[place]] = self._with_another_vowel(words[place])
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
            is_there = random.random() < min(
                0.9, 0.52 + 0.06 * len(words)
            )  # long ones are read off
            phrases += [words] * is_there
            chance = 0.12 if is_there else 0.4
            phrases += [variant for variant in variants if variant and random.random() < chance]
        texts = [" ".join(words) for words in phrases] or [self._any_word(model)]
        if model.phones and max(map(len, texts)) < 60 and random.random() < 0.5:
            settings = self._listening_for(model, texts)
        else:
            grammar = grammar_source(f"public <phrase> = {' | '.join(texts)};")
            settings = ListenSettings(grammar=grammar, priority=())
        return self._stager.stage(model, replace(settings, pronounce=accents), items)

    def unfinished_phrases(self, model: Model) -> Rehearsal:
        """Each stretch is only the start or the end of a command."""
        random, texts = self._random, []
        chosen = self._some(self._stretches_of(1, 4), _ITEMS - 3)
        for _, timed in chosen:
            parts = [" ".join(word for word, _, _ in timed), self._any_word(model)]
            texts.append(" ".join(parts[:: random.choice([1, 1, -1])]))
        items = [self._stager.item(clip, timed, 7, "command") for clip, timed in chosen]
        return self._stager.stage(model, ListenSettings(words=tuple(texts), priority=()), items)

    def long_phrases(self, model: Model) -> Rehearsal:
        """Fluent sentences, in a grammar that has other words for each of their parts."""
        chosen = self._some(self._stretches_of(6, _LONGEST_STRETCH), 5)
        phrases = []
        for _, timed in chosen:
            words = [word for word, _, _ in timed]
            parts = (" ".join(words[first : first + 2]) for first in range(0, len(words), 2))
            others = (f"{self._any_word(model)} {self._any_word(model)}" for _ in words)
            phrases.append(" ".join(f"({a} | {b})" for a, b in zip(parts, others, strict=False)))
        grammar = grammar_source(f"public <phrase> = {' | '.join(phrases)};")
        items = [self._stager.item(clip, timed, 7, "command") for clip, timed in chosen]
        settings = ListenSettings(grammar=grammar, priority=())
        return self._stager.stage(model, settings, items, lowest_snr_db=0)

    def no_commands(self, model: Model, is_english: bool = True) -> Rehearsal:
        """Talk, or the sounds of a home."""
        random = self._random
        if random.random() < 0.35:
            items = [Item(self._maker.event().samples, [], "talk") for _ in range(2 * _ITEMS)]
        else:
            items = [self._stager.talk(1000, is_english) for _ in range(4)]
            items = [item._replace(pause_s=random.exponential(1.0) + 0.15) for item in items]
        words = [*model.default_words]
        if model.phones and is_english:
            words += [self._any_word(model) for _ in range(10)]
            # In hours of talk any word stands alone now and then, as "yes" does in a dialogue.
            words += [
                word for item in items[1:] for word in _lone_words(item) if word in self._common
            ]
            words += [f"{random.choice(words)} {self._any_word(model)}" for _ in range(4)]
        return self._stager.stage(model, self._listening_for(model, words), items)

    def talk_beside_a_large_grammar(self, model: Model) -> Rehearsal:
        """Among thousands of phrases, one is bound to be a little like any stretch of talk."""
        slots = [
            " | ".join(self._any_word(model) for _ in range(self._random.integers(2, most)))
            for most in (5, 12, 30, 8)
        ]
        grammar = grammar_source("public <phrase> = [{}] ({}) [({}) [{}]];".format(*slots))
        items = [
            self._stager.talk(int(self._random.choice([150, 300, 1000])), True) for _ in range(5)
        ]
        return self._stager.stage(model, ListenSettings(grammar=grammar, priority=()), items)

    def drill(self, model: Model, use: str) -> Rehearsal:
        if use == "events":
            items = [Item(self._maker.event().samples, [], "talk") for _ in range(2 * _ITEMS)]
        elif use == "sentences":
            items = [self._stager.talk(1000, with_words=True) for _ in range(4)]
        elif use == "talk":  # in other languages
            items = [Item(self._maker.foreign_talk(), [], "talk") for _ in range(4)]
        elif use == "cut":
            clips = [self._maker.pick("sentences") for _ in range(_ITEMS - 3)]
            cuts = [(clip, self._some(list(_between_pauses(clip)), 1)[0][-1]) for clip in clips]
            for word in self._some(model.default_words, 4):
                cuts += self._some(self._in_sentences(word), 1)
            items = [
                self._stager.item(clip, [timed], 0, "command")
                for clip, timed in self._some(cuts, len(cuts))
                if timed[0] not in self._labelled.reserved_words
            ]
            items += [self._stager.take(self._maker.pick("foreign-words")) for _ in range(2)]
        else:
            items = [self._stager.take(self._maker.pick(use)) for _ in range(_ITEMS)]
        return self._stager.stage(model, ListenSettings(), items)

    def recorded_words(self, model: Model, clips: Sequence[Clip]) -> Rehearsal:
        """Takes of a model's own words, and of words that it was never taught."""
        known = [clip for clip in clips if model.find_word(clip.words[0][0])]
        chosen = [*self._some(known, _ITEMS - 3), *self._some(clips, 3)]
        items = [self._stager.take(clip, varied=False) for clip in self._some(chosen, _ITEMS)]
        settings = self._listening_for(model, model.default_words)
        return self._stager.stage(model, settings, items, False)

    def _listening_for(self, model: Model, texts: Sequence[str]) -> ListenSettings:
        """Any word may be a priority word."""
        words, chance = tuple(dict.fromkeys(texts)), 0.1 if model.phones else 0.03
        priority = tuple(word for word in words if word == "stop" or self._random.random() < chance)
        return ListenSettings(words=words, priority=priority)

    def _any_word(self, model: Model) -> str:
        words = list(self._common)[60:] if model.phones else model.word_names
        return words[int(len(words) * self._random.random() ** (2 if model.phones else 1))]

    def _like(self, word: str, model: Model) -> str:
        near = self._neighbours(word) if model.phones else []
        return near[self._random.integers(len(near))] if near else self._any_word(model)

    def _with_another_vowel(self, word: str) -> str:
        """As an accent, or a guessed pronunciation, differs from what is really said."""
        phones = list(self._common[word][0])
        for place in self._some([i for i, phone in enumerate(phones) if phone in VOWELS], 1):
            phones[place] = str(self._random.choice(sorted(VOWELS)))
        return " ".join(phones)

    def _find_stretches_of(self, fewest_words: int, most_words: int) -> list[Stretch]:
        return [one for one in self._stretches if fewest_words <= len(one[1]) <= most_words]

    def _find_neighbours(self, word: str) -> list[str]:
        own = self._lexicon.pronounce(word)[0]
        distances = {
            other: phonetic_distance(own[0], variants[0], 1.6)
            for other, variants in self._common.items()
            if len({*own[0]} ^ {*variants[0]}) <= 3 and not {*own} & {*variants}
        }
        return [other for other, distance in distances.items() if 0.55 <= distance <= 1.6]

    def _find_takes_of(self, word: str) -> list[Clip]:
        clips = self._labelled.clips("words", held_out=self._held_out)
        return [clip for clip in clips if clip.words[0][0] == word]

    def _find_in_sentences(self, word: str) -> list[tuple[Clip, tuple[str, int, int]]]:
        return [
            (clip, timed)
            for clip in self._labelled.clips("sentences")
            for timed in clip.words
            if timed[0] == word and timed[2] - timed[1] > SHORTEST_CUT_HOPS
        ]

    def _find_fitting(self, model: Model) -> tuple[list[Stretch], Float32s]:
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

"""Streams of commands, near misses, talk and noise from held-out speakers, with what was said."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from recognizer.base.calibration.material import Material, some
from recognizer.base.calibration.staging import (
    Item,
    Stager,
    Stream,
    finished_from_afar,
    in_a_row,
    parted,
    trimmed,
)
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.scenes import SceneMaker
from recognizer.decision.settings import ListenSettings
from recognizer.decision.small_words import small_words
from recognizer.grammar import grammar_source
from recognizer.lexicon.languages import ENGLISH
from recognizer.model import Model
from recognizer.training.augment import decibels

_ITEMS = 9  # in a stream
_LONG_LETTERS = 8  # one odd vowel in so long a phrase is an accent, and not another phrase
UNSEEN = "unseen languages"  # the kind of stream that is checked, but not fitted on
_FEWEST_CLIPS = 6  # of a language


class Streams:
    """Each method makes one kind, at random."""

    def __init__(self, labelled: Labelled, seed: int) -> None:
        self._labelled, self._random = labelled, np.random.default_rng(seed)
        self._maker = SceneMaker(labelled, self._random, held_out=True)
        self._stager = Stager(self._maker, self._random)
        self._takes: dict[str, list[Clip]] = {}
        for clip in labelled.clips("words", held_out=True):
            self._takes.setdefault(clip.words[0][0], []).append(clip)
        self._sentences: dict[str, list[Clip]] = {}
        for use in ("sentences", "foreign-sentences"):
            for clip in labelled.clips(use, held_out=True):
                self._sentences.setdefault(clip.language, []).append(clip)
        self._material = cache(lambda code: Material(code, self._sentences[code], self._random))
        self._english = self._material(ENGLISH)

    def typed(self, model: Model, rounds: int) -> Iterator[Stream]:
        """The whole mix for a model that has phones."""
        english = self._english
        clear = english.synthesised(12 * rounds, self._labelled.reserved_words)
        heard = {clip.language for clip in self._labelled.clips("foreign-sentences")}
        others = [code for code, clips in self._sentences.items() if len(clips) >= _FEWEST_CLIPS]
        trained, unseen = (
            [*filter(heard.__contains__, others)],
            sorted({*others} - heard - {ENGLISH}),
        )
        plain = [self.single_words] * 3 + [self.after_talk, self.long_phrases] * 2
        plain += [self.urgent_words, self.half_phrases, self.dialogue, self.beside_television]
        plain += [
            self.talk_like_priority_words,
            self.urgent_in_phrases,
            self.talk_beside_a_large_grammar,
        ]
        for _ in range(rounds):
            yield from (make(model)._replace(kind=make.__name__) for make in plain)
            yield from (
                self.phrases(model, clear, 0.9)._replace(kind="synthetic") for _ in range(4)
            )
            spoken = [("English", english)] * 2
            for kind, codes in (*[("other languages", trained)] * 4, (UNSEEN, unseen)):
                spoken += [(kind, self._material(code)) for code in some(self._random, codes, 1)]
            for kind, material in spoken:
                yield self.phrases(model, material)._replace(kind=kind)
                yield self.typed_words(model, material)._replace(kind=f"{kind}, words")
                yield self.no_commands(model, material)._replace(kind=f"{kind}, talk")

    def recorded(self, model: Model, clips: Sequence[Clip], rounds: int) -> Iterator[Stream]:
        """For a model's own words, with takes of them and of words that it was never taught."""
        known = [clip for clip in clips if model.find_word(clip.words[0][0])]
        for number in range(rounds):
            chosen = [*some(self._random, known, _ITEMS - 3), *some(self._random, clips, 3)]
            items = [self._stager.take(c, varied=False) for c in some(self._random, chosen, _ITEMS)]
            settings = self._listening_for(model.default_words)
            yield self._stager.stage(model, settings, items, False)
            if number % 3 == 0:
                yield self._stager.stage(model, settings, self._talk_or_sounds(False))
            if number % 5 == 0:
                yield self.urgent_words(model, known)

    def single_words(self, model: Model) -> Stream:
        """Real commands. Some are not listened for, and words that sound like them are."""
        random, english = self._random, self._english
        clips = [self._maker.pick("words") for _ in range(_ITEMS)]
        said = list(dict.fromkeys(clip.words[0][0] for clip in clips))
        words = [word for word in said if random.random() < 0.75]
        words += [english.like(w) for w in said if random.random() < (0.1 if w in words else 0.7)]
        words += [english.any_word() for _ in range(random.integers(1, 6))]
        return self._stager.stage(
            model, self._listening_for(words), [*map(self._stager.take, clips)]
        )

    def typed_words(self, model: Model, material: Material) -> Stream:
        """A list of words that the encoder never heard as commands. Some are left off it."""
        random, chosen = self._random, material.last_words(_ITEMS)
        said = [timed[0][0] for _, timed in chosen]
        words = [word for word in said if random.random() < 0.65]
        words += [material.like(word) for word in said if random.random() < 0.15]
        words += [material.any_word() for _ in range(random.integers(2, 9))]
        items = [self._stager.item(clip, timed, 7, "command") for clip, timed in chosen]
        settings = replace(self._listening_for(words), language=material.language)
        return self._stager.stage(model, settings, items)

    def urgent_words(self, model: Model, clips: Sequence[Clip] = ()) -> Stream:
        """A priority word said again and again, after another word, into talk, or over it."""
        random, stager, items = self._random, self._stager, []
        word = "stop" if random.random() < 0.6 else str(random.choice(model.default_words))
        word = some(random, clips, 1)[0].words[0][0] if clips else word
        for clip in some(
            random, [c for c in clips if c.words[0][0] == word] or self._takes[word], 4
        ):
            take, kind = trimmed(stager.take(clip))._replace(kind="joined"), random.random()
            if kind < 0.2:
                row = [take] * int(random.integers(2, 4))
            elif kind < 0.45:
                row = [
                    trimmed(stager.take(self._maker.pick("words")))._replace(kind="joined"),
                    take,
                ]
            elif kind < 0.65:
                talk = trimmed(stager.talk(int(random.choice([60, 600])), True))
                row = [talk._replace(samples=talk.samples * decibels(random, -8, 5)), take]
            else:
                row = [take, trimmed(stager.talk(60, True))] if kind < 0.8 else [take]
            longest_s = 1.5 if row[0].kind == "talk" and random.random() < 0.4 else 0.12
            items += [one._replace(pause_s=random.uniform(0, longest_s)) for one in row[:-1]]
            items.append(row[-1]._replace(pause_s=random.uniform(1, 2.5)))
        settings = ListenSettings(priority=(word,))
        talker_db = (-20, -8) if random.random() < 0.3 else None
        return stager.stage(model, settings, items, talker_db=talker_db)

    def urgent_in_phrases(self, model: Model) -> Stream:
        """A priority word is run together with a few others, as in "stop now" or "no no stop"."""
        items = []
        for clip, timed in self._english.stretches(4, 2, 4):
            is_first = len(timed[0][0]) > len(timed[-1][0])
            whole = self._stager.item(clip, timed, 7, "talk", varied=False)
            head, tail = parted(whole, 1 if is_first else len(timed) - 1)
            items += [
                head._replace(kind="joined" if is_first else "talk", pause_s=0.0),
                tail._replace(kind="talk" if is_first else "joined", pause_s=2.0),
            ]
        words = dict.fromkeys(item.words[0].word for item in items if item.kind == "joined")
        return self._stager.stage(model, ListenSettings(priority=tuple(words)), items)

    def talk_like_priority_words(self, model: Model) -> Stream:
        """Talk in which words sound like the priority words, as "way" sounds like "wait"."""
        items = [self._stager.talk(1000, True)._replace(pause_s=0.8) for _ in range(4)]
        said, english = [one.word for item in items for one in item.words], self._english
        known = [word for word in said if word in english.common and len(word) > 2]
        words = {english.like(word) for word in some(self._random, known, 8)} - {*said}
        long_enough = sorted(word for word in words if len(english.common[word]) > 2)
        return self._stager.stage(model, ListenSettings(priority=(*long_enough, "stop")), items)

    def beside_television(self, model: Model) -> Stream:
        """A voice that never stops, well under the commands."""
        clips = [self._maker.pick("words") for _ in range(_ITEMS)]
        items = [self._stager.take(clip)._replace(pause_s=1.5) for clip in clips]
        return self._stager.stage(model, ListenSettings(), items, talker_db=(-24, -15))

    def after_talk(self, model: Model) -> Stream:
        """One word is from the talk's corpora, or only microphones would tell the two apart."""
        random, stager, items = self._random, self._stager, []
        ((clip, timed),) = self._english.stretches(1, 1, 1)
        for command in (
            stager.item(clip, timed, 7, "command"),
            stager.take(self._maker.pick("words")),
        ):
            items += [stager.talk(600, True)._replace(pause_s=random.uniform(0.7, 2)), command]
        return stager.stage(model, self._listening_for([timed[0][0], *model.default_words]), items)

    def dialogue(self, model: Model) -> Stream:
        """A word such as "right" is said alone, but between other people's sentences."""
        random, stager, items = self._random, self._stager, []
        for _ in range(4):
            reply = trimmed(stager.take(self._maker.pick("words")))._replace(kind="reply")
            talk = trimmed(stager.talk(200, True))._replace(pause_s=random.uniform(0.15, 0.9))
            items += [talk, reply._replace(pause_s=random.uniform(0.1, 0.45))]
        return stager.stage(model, ListenSettings(), [*items, trimmed(stager.talk(200, True))])

    def half_phrases(self, model: Model) -> Stream:
        """The grammar wants two words. Often one is said, and a scrap may pass for the other."""
        random, stager = self._random, self._stager
        firsts, seconds = np.array_split(random.permutation(model.default_words), 2)
        short = [word for word, phones in self._english.common.items() if len(phones) < 4]
        # Where a word may come twice, as a digit may, one slow word can pass for both.
        sides = [" | ".join(firsts), " | ".join({*seconds, *firsts, *some(random, short, 10)})]
        order, items = random.choice([1, 1, -1]), []
        for _ in range(_ITEMS - 2):
            clips = [some(random, self._takes[random.choice(w)], 1)[0] for w in (firsts, seconds)]
            if random.random() < 0.45:
                items.append(stager.take(clips[0]))
                continue
            both = [trimmed(stager.take(clip, varied=False)) for clip in clips[::order]]
            items.append(in_a_row(both[0], both[1], random.uniform(0, 0.3)))
            if random.random() < 0.35:
                items[-1] = finished_from_afar(items[-1], decibels(random, -45, -26))
        return stager.stage(model, _grammar("({}) ({})".format(*sides[::order])), items)

    def phrases(self, model: Model, material: Material, alike_share: float = 0.6) -> Stream:
        """Stretches of sentences. The commands hold each as it is, or nearly, or in part."""
        random, items, phrases, accents = self._random, [], [], {}
        for clip, timed in material.stretches(_ITEMS - 3, 1, 8):
            items.append(self._stager.item(clip, timed, 3, "command"))
            if len(timed) > 1 and random.random() < 0.1:
                items[-1] = finished_from_afar(items[-1], decibels(random, -42, -26))
            words = [word for word, _, _ in timed]
            place = int(np.argmax([len(word) * random.uniform(0.3, 1) for word in words]))
            is_long = len("".join(words)) >= _LONG_LETTERS and material.language == ENGLISH
            if is_long and len(words[place]) > 6 and random.random() < 0.1:
                accents[words[place]] = material.in_an_accent(words[place])
            extra, is_there = material.any_word(), random.random() < 0.5
            other = (
                material.like(words[place])
                if random.random() < alike_share
                else material.any_word()
            )
            variants = [[*words[:place], other, *words[place + 1 :]], words[:-1], words[1:]]
            variants.append([*words, extra] if random.random() < 0.6 else [extra, *words])
            phrases += _as_chain(words, material.language) * is_there
            chances = (0.1,) * 4 if is_there else (0.9, 0.25, 0.25, 0.25)
            phrases += [
                v for v, c in zip(variants, chances, strict=True) if v and random.random() < c
            ]
        texts = [" ".join(words) for words in phrases] or [material.any_word()]
        is_list = max(map(len, texts)) < 50 and random.random() < 0.6
        settings = self._listening_for(texts) if is_list else _grammar(" | ".join(texts))
        settings = replace(settings, pronounce=accents, language=material.language)
        return self._stager.stage(model, settings, items)

    def long_phrases(self, model: Model) -> Stream:
        """Fluent sentences, in a grammar that has other words for each of their longer ones, and
        sometimes lacks one that is said."""
        random, english, phrases = self._random, self._english, []
        chosen = english.stretches(5, 6)
        for _, timed in chosen:
            slots = [
                [w, *(english.any_word() for _ in range(3 * (len(w) > 3)))] for w, _, _ in timed
            ]
            for slot in some(random, [s for s in slots if s[1:]], int(random.random() < 0.35)):
                slot[0] = english.like(slot[0]) if random.random() < 0.3 else english.any_word()
            phrases.append(" ".join(f"({' | '.join(slot)})" for slot in slots))
        items = [self._stager.item(clip, timed, 7, "command") for clip, timed in chosen]
        return self._stager.stage(model, _grammar(" | ".join(phrases)), items, lowest_snr_db=2)

    def no_commands(self, model: Model, material: Material) -> Stream:
        """Talk, or the sounds of a home."""
        is_english = material.language == ENGLISH
        items = self._talk_or_sounds(is_english)
        if not is_english and self._random.random() < 0.6:
            clips = some(self._random, self._sentences[material.language], 4)
            items = [self._stager.item(clip, clip.words, 15, "talk", False) for clip in clips]
        words = [*model.default_words * is_english, *(material.any_word() for _ in range(12))]
        # In hours of talk, any word begins or ends a sentence now and then.
        said = [one.word for item in items for one in item.words[:1] + item.words[-1:]]
        words += [word for word in some(self._random, said, 2) if word in material.common]
        words += [f"{self._random.choice(words)} {material.any_word()}" for _ in range(4)]
        settings = self._listening_for(words)
        if self._random.random() < 0.2:  # as digits may be, so that talk makes long candidates
            settings = _grammar(f"({' | '.join(words)})+")
        return self._stager.stage(model, replace(settings, language=material.language), items)

    def talk_beside_a_large_grammar(self, model: Model) -> Stream:
        """Among thousands of phrases, one is bound to be a little like any stretch of talk."""
        slots = [
            " | ".join(self._english.any_word() for _ in range(self._random.integers(2, most)))
            for most in (5, 12, 30, 8)
        ]
        items = [self._stager.talk(int(self._random.choice([150, 300])), True) for _ in range(6)]
        return self._stager.stage(model, _grammar("[{}] ({}) [({}) [{}]]".format(*slots)), items)

    def _talk_or_sounds(self, with_words: bool) -> list[Item]:
        if self._random.random() < 0.35:
            return [Item(self._maker.event().samples, [], "talk") for _ in range(2 * _ITEMS)]
        items = [self._stager.talk(1000, with_words) for _ in range(4)]
        return [item._replace(pause_s=self._random.exponential(1.0) + 0.15) for item in items]

    def _listening_for(self, texts: Iterable[str]) -> ListenSettings:
        """Any word may be a priority word."""
        words = tuple(dict.fromkeys(texts))
        priority = tuple(word for word in words if word == "stop" or self._random.random() < 0.06)
        return ListenSettings(words=words, priority=priority)


def _as_chain(words: list[str], language: str) -> list[list[str]]:
    """Two commands where a word such as "and" joins them, or else one."""
    joins = [i for i, word in enumerate(words[1:-1], 1) if word in small_words(language).between]
    return [words[: joins[0]], words[joins[0] + 1 :]] if joins else [words]


def _grammar(rule: str) -> ListenSettings:
    return ListenSettings(grammar=grammar_source(f"public <phrase> = {rule};"), priority=())

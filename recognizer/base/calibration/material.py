"""One language's common words, and what its held-out speakers said between two pauses."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import TypeVar

import numpy as np

from recognizer.arrays import Float32s
from recognizer.audio.levels import frame_levels_dbfs
from recognizer.base.alignment import pronunciations
from recognizer.base.cache import as_int16s
from recognizer.base.labelled import Clip
from recognizer.base.scenes import SHORTEST_CUT_HOPS
from recognizer.base.synthetic import speak_all
from recognizer.errors import RecognizerError
from recognizer.lexicon import Lexicon
from recognizer.lexicon.common_words import common_words, shipped_list
from recognizer.lexicon.distance import phonetic_distance
from recognizer.lexicon.phones import VOWELS, Pronunciation
from recognizer.training.augment import Random

PAUSE_HOPS = 14  # a stretch between two such pauses is said much as a command is
_LONGEST_STRETCH = 14  # words
_SLOW_WORD_HOPS = 30
_FUNCTION_WORDS = 60  # the commonest, which nobody takes for commands

Thing = TypeVar("Thing")
Timed = list[tuple[str, int, int]]
Stretch = tuple[Clip, Timed]


class Material:
    def __init__(self, language: str, clips: Sequence[Clip], random: Random) -> None:
        self.language, self._random = language, random
        self._lexicon = Lexicon({}, language)
        known = _listed_words(language) if shipped_list(language) else _words_in(clips, language)
        self.common = {
            word: phones
            for word, phones in known
            if word.isalpha() and len(word) > 1 and self._can_read(word)
        }
        self._content_words = list(self.common)[min(_FUNCTION_WORDS, len(self.common) // 4) :]
        self._stretches = [
            (clip, words)
            for clip in clips
            for words in _between_pauses(clip)
            if len(words) <= _LONGEST_STRETCH and words[-1][2] - words[0][1] > SHORTEST_CUT_HOPS
            if all(self._can_read(word) for word, _, _ in words)
        ]
        self._lexicon.prefetch(word for _, words in self._stretches for word, _, _ in words)
        self._neighbours = cache(self._find_neighbours)

    def stretches(self, count: int, fewest_words: int = 1, most_words: int = 99) -> list[Stretch]:
        """Short ones are drawn oftener, since most commands are short."""
        fitting = [s for s in self._stretches if fewest_words <= len(s[1]) <= most_words]
        fitting = fitting or self._stretches
        shares = np.array([len(words) ** -0.7 for _, words in fitting])
        return [
            fitting[i] for i in self._random.choice(len(fitting), count, p=shares / shares.sum())
        ]

    def last_words(self, count: int) -> list[Stretch]:
        """Few words stand alone, but a slow one before a pause is said much as if it did."""
        ends = [(clip, timed[-1:]) for clip, timed in self._stretches]
        slow = [(clip, [word]) for clip, (word,) in ends if word[2] - word[1] >= _SLOW_WORD_HOPS]
        return some(self._random, slow or ends, count)

    def synthesised(self, count: int, reserved: Collection[str]) -> "Material":
        """Stretches that flite says. People give commands more clearly than they read books."""
        texts = [[word for word, _, _ in timed] for _, timed in self.stretches(count, 1, 8)]
        texts = [words for words in texts if not {*words} & {*reserved}]
        clips = map(_synthetic_clip, texts, speak_all(map(" ".join, texts)))
        return Material(self.language, list(clips), self._random)

    def any_word(self) -> str:
        return self._content_words[int(len(self._content_words) * self._random.random() ** 3)]

    def like(self, word: str) -> str:
        return some(self._random, self._neighbours(word) or [self.any_word()], 1)[0]

    def in_an_accent(self, word: str) -> str:
        """Its phones with another vowel, as a guessed pronunciation may also have."""
        phones = list(self._lexicon.pronounce(word)[0][0])
        for place in some(self._random, [i for i, one in enumerate(phones) if one in VOWELS], 1):
            near = [
                v
                for v in sorted(VOWELS)
                if v.isupper() and phonetic_distance((v,), (phones[place],)) < 0.7
            ]
            phones[place] = str(self._random.choice(near))
        return " ".join(phones)

    def _can_read(self, word: str) -> bool:
        try:
            return self._lexicon.source(word) != "guessed"
        except RecognizerError:  # such as a name in another script
            return False

    def _find_neighbours(self, word: str) -> list[str]:
        ways = self._lexicon.pronounce(word)[0]
        return [
            other
            for other, phones in self.common.items()
            if len({*ways[0]} ^ {*phones}) <= 4
            if 0.4 <= min(phonetic_distance(way, phones, 1.6) for way in ways) <= 1.6
        ]


def some(random: Random, things: Sequence[Thing], count: int) -> list[Thing]:
    return [things[index] for index in random.permutation(len(things))[:count]]


def _listed_words(language: str) -> Iterator[tuple[str, Pronunciation]]:
    """The commonest first."""
    listed = common_words(language)
    sounds = np.split(np.array(listed.phone_names)[listed.phones], np.cumsum(listed.phone_counts))
    entries = zip(listed.rarities.tolist(), listed.spellings.split(), sounds, strict=False)
    for _, word, phones in sorted(entries, key=lambda entry: entry[0]):
        yield word, tuple(phones.tolist())


def _words_in(clips: Sequence[Clip], language: str) -> Iterator[tuple[str, Pronunciation]]:
    """The commonest first."""
    counts = Counter(word for clip in clips for word, _, _ in clip.words)
    said = pronunciations(counts, language)
    return ((word, said[word][0]) for word, _ in counts.most_common())


def _synthetic_clip(words: Sequence[str], samples: Float32s) -> Clip:
    """The words are timed by their letters, which is near enough to tell which were heard."""
    levels_dbfs = frame_levels_dbfs(samples)
    first, last = np.flatnonzero(levels_dbfs > levels_dbfs.max() - 40)[[0, -1]]
    letters = np.cumsum([0, *map(len, words)])
    hops = (first + (last + 1 - first) * letters // letters[-1]).tolist()
    classes = np.zeros(len(levels_dbfs), np.int32)
    classes[first : last + 1] = 1
    timed = list(zip(words, hops, hops[1:], strict=False))
    return Clip(as_int16s(samples), classes, timed, "synthetic")


def _between_pauses(clip: Clip) -> Iterator[Timed]:
    first = 0
    for end in range(1, len(clip.words) + 1):
        if end == len(clip.words) or clip.words[end][1] - clip.words[end - 1][2] >= PAUSE_HOPS:
            yield clip.words[first:end]
            first = end

"""The commonest words of a language, with their phones. They compete with the commands."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from recognizer.checks import require, require_array
from recognizer.lexicon.phones import VOWELS, Pronunciation
from recognizer.storage.container import read_container
from recognizer.storage.shipped import SHIPPED

_STEPS_A_NAT = 8


@dataclass(frozen=True, eq=False)
class CommonWords:
    """One entry for each pronunciation of each word."""

    spellings: str  # with spaces between
    rarities: NDArray[np.int8]  # negative log frequencies, in eighths
    phone_counts: NDArray[np.int8]
    phone_names: tuple[str, ...]
    phones: NDArray[np.int8]  # of every entry in turn, as places in `phone_names`

    def __post_init__(self) -> None:
        require_array(self.rarities, "a word's frequency", self.phone_counts.shape, np.int8)
        require_array(self.phones, "a word's phones", (int(self.phone_counts.sum()),), np.int8)
        require(self.phone_counts.min() > 0 and len(self.rarities) < 2**15, "a list is impossible")

    @classmethod
    def of(cls, entries: Iterable[tuple[str, float, Pronunciation]]) -> "CommonWords":
        """From each word, its frequency and its phones."""
        words, frequencies, sounds = zip(*sorted(entries, key=lambda entry: entry[2]), strict=True)
        names = tuple(sorted({phone for sound in sounds for phone in sound}))
        return cls(
            " ".join(words),
            np.array([min(127, round(-_STEPS_A_NAT * math.log(f))) for f in frequencies], np.int8),
            np.array(list(map(len, sounds)), np.int8),
            names,
            np.array([names.index(phone) for sound in sounds for phone in sound], np.int8),
        )

    @property
    def log_frequencies(self) -> NDArray[np.float32]:
        return np.asarray(self.rarities / -_STEPS_A_NAT, np.float32)


def list_path(language: str) -> Path:
    return SHIPPED / "words" / f"{language}.bin"


def shipped_list(language: str) -> Path | None:
    """An accent that has none takes its language's."""
    return next(filter(Path.exists, map(list_path, (language, language.partition("-")[0]))), None)


def common_words(language: str) -> CommonWords:
    """A language that has no list gets every syllable that its sounds can make."""
    if path := shipped_list(language):
        return read_container(CommonWords, path, "word list", "install recognizer again")
    return _syllables(language)


def _syllables(language: str) -> CommonWords:
    from recognizer.lexicon.espeak import pronounce_words

    # Numbers and the names of letters are the only text that we know every voice to read.
    texts = [*map(str, [*range(21), *range(30, 101, 10), 1000]), *"abcdefghijklmnopqrstuvwxyz"]
    sounds = {phone for ways in pronounce_words(texts, language) for way in ways for phone in way}
    vowels, consonants = sorted(sounds & VOWELS), [(), *((one,) for one in sorted(sounds - VOWELS))]
    shapes = itertools.product(consonants, vowels, consonants)
    syllables = [(*before, vowel, *after) for before, vowel, after in shapes]
    return CommonWords.of(
        ("".join(phones).lower(), 1 / (3 * len(sounds) ** (len(phones) - 1)) / len(vowels), phones)
        for phones in syllables
    )

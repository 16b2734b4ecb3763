"""Guesses how a word that is not in the dictionary is said.

Each letter makes a sound of no, one or two phones. A small neural network predicts it from the
letters around it and the sounds already chosen, and a beam search joins the predictions. The
search runs from the end of the word, because an English ending decides which vowels are stressed.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s
from recognizer.lexicon.phones import VOWELS, Pronunciation, Variants
from recognizer.storage.container import read_container
from recognizer.storage.shipped import SHIPPED

LETTER_TO_SOUND_FILE = SHIPPED / "lexicon" / "letter_to_sound.bin"
LETTERS = " 'abcdefghijklmnopqrstuvwxyz"  # a space lies beyond the word's ends
LETTERS_AROUND = 6  # on each side
SOUNDS_BEHIND = 4
_BEAM = 6
_CLOSE_SECOND = math.log(0.4)  # a second guess this likely, against the first, is kept as well


@dataclass(frozen=True, eq=False)
class Layer:
    weights: NDArray[np.int8]  # (inputs, outputs)
    scales: Float32s  # (outputs,), of the weights
    biases: Float32s  # (outputs,)


@dataclass(frozen=True, eq=False)
class LetterToSound:
    sounds: tuple[str, ...]  # phones with spaces between; the first is "" for a silent letter
    layers: tuple[Layer, ...]  # with rectifiers between; the first has one-hot inputs

    def guess(self, word: str) -> Variants:
        """One or two pronunciations of a word of LETTERS, or () if none has a vowel."""
        first = self.layers[0]
        paths = np.zeros((1, SOUNDS_BEHIND), np.intp)  # (beam, sounds), the newest first
        scores = np.zeros(1)
        for letter_rows in letter_inputs(word)[::-1]:
            sound_rows = sound_inputs(paths[:, :SOUNDS_BEHIND], len(self.sounds))
            sums = first.weights[letter_rows].sum(0) + first.weights[sound_rows].sum(1)
            values = sums.astype(np.float32) * first.scales + first.biases
            for weights, biases in self._dense_layers:
                values = np.maximum(values, 0) @ weights + biases
            values -= values.max(1, keepdims=True)
            totals = values + (scores - np.log(np.exp(values).sum(1)))[:, None]
            best = np.argsort(-totals, axis=None, kind="stable")[:_BEAM]
            parents, sounds = np.divmod(best, len(self.sounds))
            paths, scores = np.column_stack([sounds, paths[parents]]), totals[parents, sounds]
        found: dict[Pronunciation, float] = {}
        for path, score in zip(paths.tolist(), scores.tolist(), strict=True):
            phones = tuple(" ".join(self.sounds[sound] for sound in path).split())
            if VOWELS.intersection(phones):
                found.setdefault(phones, score)
        return tuple(p for p in found if found[p] > max(found.values()) + _CLOSE_SECOND)[:2]

    @functools.cached_property
    def _dense_layers(self) -> list[tuple[Float32s, Float32s]]:
        return [(layer.weights * layer.scales, layer.biases) for layer in self.layers[1:]]


def letter_inputs(word: str) -> NDArray[np.intp]:
    """For each letter, the first layer's inputs that its neighbours turn on: (letters, window)."""
    margin, window = " " * LETTERS_AROUND, np.arange(2 * LETTERS_AROUND + 1)
    codes = np.array([LETTERS.index(letter) for letter in margin + word + margin])
    return np.asarray(codes[np.arange(len(word))[:, None] + window] + window * len(LETTERS))


def sound_inputs(behind: NDArray[np.intp], sound_count: int) -> NDArray[np.intp]:
    """The first layer's inputs that the following letters' sounds turn on: (n, SOUNDS_BEHIND)."""
    first = (2 * LETTERS_AROUND + 1) * len(LETTERS)
    return behind + first + np.arange(SOUNDS_BEHIND) * sound_count


@functools.cache
def load_letter_to_sound() -> LetterToSound:
    noun, remedy = "letter-to-sound model", "install recognizer again"
    return read_container(LetterToSound, LETTER_TO_SOUND_FILE, noun, remedy)

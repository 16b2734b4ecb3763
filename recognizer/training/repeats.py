"""Finds the takes in a file in which somebody says a word several times.

Pauses alone cannot tell "left ... left" from "turn ... left", so the pieces must also sound alike.
That is judged by dynamic time warping of their spectra, which suits any language.
"""

import functools
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.speaker.voiceprint import band_filters, spectrogram
from recognizer.training.endpoints import Span, sound_spans
from recognizer.words import word_key

_SHORTEST_PAUSE_BETWEEN_TWO_S = 0.4
_LONGEST_PAUSE_IN_WORD_S = 0.5
_LONGEST_PAUSE_IN_PHRASE_S = 1.5
# Spectral distances, chosen on training speakers. Two pieces could be the halves of one command,
# so they must be closer than the pieces of a longer row.
_ALIKE, _CLOSELY_ALIKE = 1.5, 1.15
_FINER_ALLOWANCE = 1.2  # a grouping into more takes wins, unless they differ this much more
_LENGTH_RANGE = (0.6, 1.7)  # of a take, against the file's median
_POOLED_BANDS = 4
_POWER_FLOOR = 3e-3  # against the mean band power

Distance = Callable[[Span, Span], float]


class Repeats(NamedTuple):
    takes: list[Span]  # none, or at least two
    strays: list[Span]  # the other sounds; all of them, if there are no repeats


def parts_of(word: str) -> list[str]:
    """The words that a label such as "turn left" or "bye-bye" is made of."""
    return re.split(r"[\s_-]+", word_key(word))


def longest_pause_s(word: str) -> float:
    """The longest pause that can lie inside one take."""
    return _LONGEST_PAUSE_IN_PHRASE_S if len(parts_of(word)) > 1 else _LONGEST_PAUSE_IN_WORD_S


def find_repeats(samples: Float32s, word: str) -> Repeats:
    sounds, parts = sound_spans(samples), parts_of(word)
    # The halves of "bye bye" would pass for takes.
    if len(sounds) < 2 or len(set(parts)) < len(parts) or _may_be_one_take(sounds, word):
        return Repeats([], sounds)
    spectra = functools.cache(lambda span: _log_spectra(samples[span[0] : span[1]]))

    @functools.cache
    def distance(one: Span, other: Span) -> float:
        return _warped_distance(spectra(one), spectra(other))

    most_sounds = max(2, len(parts))
    spreads = {
        pieces: float(np.median([distance(*neighbours) for neighbours in pairwise(pieces)]))
        for pieces in _groupings(sounds, most_sounds, longest_pause_s(word) * SAMPLE_RATE_HZ)
    }
    allowed = _FINER_ALLOWANCE * min(spreads.values())
    pieces = max((each for each in spreads if spreads[each] <= allowed), key=len)
    limit = _ALIKE if len(sounds) > most_sounds else _CLOSELY_ALIKE
    takes = _alike(pieces, distance, limit)
    if spreads[pieces] >= limit or 2 * len(takes) <= len(pieces):
        return Repeats([], sounds)
    return Repeats(takes, [piece for piece in pieces if piece not in takes])


def _may_be_one_take(sounds: list[Span], word: str) -> bool:
    count = len(parts_of(word))
    pause_s = max(after[0] - before[1] for before, after in pairwise(sounds)) / SAMPLE_RATE_HZ
    if count == 1:
        return len(sounds) == 2 and pause_s < _SHORTEST_PAUSE_BETWEEN_TWO_S
    return len(sounds) <= count and pause_s <= _LONGEST_PAUSE_IN_PHRASE_S


def _groupings(sounds: list[Span], most: int, longest_pause: float) -> Iterator[tuple[Span, ...]]:
    """Ways to join up to `most` sounds into each of several takes: across the shortest pauses,
    or by counting."""
    pauses = np.array([after[0] - before[1] for before, after in pairwise(sounds)])
    places = np.arange(1, len(sounds))
    choices = [pauses >= shortest for shortest in np.unique(pauses)]
    choices += [places % size == 0 for size in range(2, most + 1) if len(sounds) % size == 0]
    for is_cut in choices:
        bounds = [0, *places[is_cut | (pauses > longest_pause)], len(sounds)]
        if len(bounds) > 2 and max(np.diff(bounds)) <= most:
            yield tuple((sounds[first][0], sounds[end - 1][1]) for first, end in pairwise(bounds))


def _alike(pieces: tuple[Span, ...], distance: Distance, limit: float) -> list[Span]:
    """The pieces of a usual length that sound like at least half of their neighbours."""
    shortest, longest = np.median([end - first for first, end in pieces]) * np.array(_LENGTH_RANGE)
    alike = []
    for place, piece in enumerate(pieces):
        near = [*pieces[max(0, place - 3) : place], *pieces[place + 1 : place + 4]]
        close = sum(distance(*sorted((piece, other))) < limit for other in near)
        if 2 * close >= len(near) and shortest < piece[1] - piece[0] < longest:
            alike.append(piece)
    return alike


def _log_spectra(samples: Float32s) -> Float32s:
    """Frames x broad bands, whatever the loudness and the pitch."""
    powers = spectrogram(samples) @ band_filters()
    powers = powers.reshape(len(powers), -1, _POOLED_BANDS).mean(axis=2)
    return np.asarray(np.log(powers / (powers.mean() + 1e-30) + _POWER_FLOOR), np.float32)


def _warped_distance(one: Float32s, other: Float32s) -> float:
    """The mean RMS difference of frames along the best alignment."""
    longer, shorter = sorted((one, other), key=len, reverse=True)
    costs = np.full(len(shorter) + 2, np.inf)
    costs[1] = 0
    for frame in longer:
        best = np.minimum(np.minimum(costs[2:], costs[1:-1]), costs[:-2])
        costs = np.r_[np.inf, np.inf, best + np.sqrt(np.square(shorter - frame).mean(axis=1))]
    return float(costs[-1] / len(longer))

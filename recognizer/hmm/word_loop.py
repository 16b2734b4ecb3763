"""The binding to the loop over a language's common words."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from recognizer.arrays import Float32s
from recognizer.binding import ffi, lend, lib, owned
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import require_fit
from recognizer.hmm.phones import (
    SKIP_CHANCE,
    STATES_PER_PHONE,
    STEP_CHANCE,
    PhoneModel,
    Pronunciation,
)
from recognizer.lexicon.common_words import CommonWords

_LANGUAGE_WEIGHT = 2.0  # frames are not independent, so their scores are too sure
_WORD_PENALTY = 10.0  # else short words patch up any sound
_BEAM, _MOST_TOKENS = 40.0, 300

OwnWord = tuple[int, int, float]  # first row, end row, and score over quiet


class WordLoop:
    """Scores are log-likelihood ratios against quiet. A step to the next state costs nothing."""

    def __init__(self, words: CommonWords, phones: PhoneModel, filler: Filler) -> None:
        self._spellings, self._phones, self._filler = words.spellings, phones, filler
        self._costs = _WORD_PENALTY - _LANGUAGE_WEIGHT * words.log_frequencies
        # A candidate's own word costs no more, so no word that sounds the same can beat it.
        self.least_cost = float(self._costs.min())
        states = phones.tied_states_of_many(words.phone_names, words.phones, words.phone_counts)
        ends = np.cumsum(words.phone_counts, dtype=np.int32) * np.int32(STATES_PER_PHONE)
        tree = lend(states), lend(ends), lend(self._costs), len(ends)
        self._native = owned(
            lib.rec_word_loop_create(
                filler.native.pointer,
                *tree,
                math.log(STEP_CHANCE / SKIP_CHANCE),
                _BEAM,
                _MOST_TOKENS,
            ),
            lib.rec_word_loop_destroy,
        )

    def find(self, phones: Pronunciation) -> int:
        """The word that sounds exactly so, or -1."""
        states = self._phones.tied_states(phones)
        return int(lib.rec_word_loop_find(self._native, states, len(states)))

    def best_score(self, frames: Float32s, quiet: Float32s) -> float:
        return self._search(frames, quiet)[0]

    def margins(
        self, frames: Float32s, quiet: Float32s, own: Sequence[OwnWord], banned: Collection[int]
    ) -> tuple[list[float], float]:
        """By how much each of the `own` words beats the best other way to reach its end, and the
        score of what comes before the first."""
        words = ffi.new("rec_own_word[]", [(a, b, score - self.least_cost) for a, b, score in own])
        _, boundaries = self._search(frames, quiet, words, banned)
        return [word.margin for word in words], boundaries[own[0][0]].score

    def transcribe(self, frames: Float32s, quiet: Float32s) -> list[str]:
        boundaries, spellings = self._search(frames, quiet)[1], self._spellings.split()
        words, end = [], len(frames)
        while end:
            words += [spellings[boundaries[end].word]] if boundaries[end].word >= 0 else []
            end = boundaries[end].start
        return words[::-1]

    def _search(
        self, frames: Float32s, quiet: Float32s, own: Any = (), banned: Collection[int] = ()
    ) -> tuple[float, Any]:
        require_fit(self._filler.quiet, frames, quiet)
        boundaries = ffi.new("rec_boundary[]", len(frames) + 1)
        sound = lend(frames), lend(quiet), len(frames)
        score = lib.rec_word_loop_search(
            self._native, *sound, list(banned), len(banned), own, len(own), boundaries
        )
        if math.isnan(score):
            raise MemoryError
        return float(score), boundaries

"""What else may have been said: the language's common words, or without phones the filler."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recognizer.hmm.history import History
from recognizer.hmm.word_loop import OwnWord, WordLoop
from recognizer.lexicon.common_words import common_words
from recognizer.model import Model, Word

ADJOINING_S = 0.3  # on each side of a candidate, so that "un-" and "point five" are seen


class Contest(NamedTuple):
    margins: list[float]  # of each spoken word over the competitor
    adjoining: float  # by how much words beat quiet just before or after


class Competitor:
    def __init__(self, model: Model, language: str) -> None:
        self._adjoining_frames = model.front_end.frames_in(ADJOINING_S)
        self._loop = model.phones and WordLoop(common_words(language), model.phones, model.filler)
        self._homophones = lru_cache(256)(self._find_homophones)

    def contest(self, words: Sequence[Word], own: Sequence[OwnWord], history: History) -> Contest:
        """`own` has the rows of each spoken word of the `words`, with no gap between them."""
        first, end = own[0][0], own[-1][1]
        start, stop = history.unmuted_around(first, end, self._adjoining_frames)
        frames, quiet = history.frames, history.quiet
        if not self._loop:
            gains = np.logaddexp(history.speech[start:stop] - quiet[start:stop], 0)
            sums = [0.0, *np.cumsum(gains, dtype=float).tolist()]
            margins = [score - sums[b - start] + sums[a - start] for a, b, score in own]
            return Contest(margins, max(sums[first - start], sums[-1] - sums[end - start]))
        after = self._loop.best_score(frames[end:stop], quiet[end:stop])
        # The last word takes in what follows it, or "stop" would never meet "stopping".
        held = [(a - start, b - start, score) for a, b, score in own]
        held[-1] = held[-1][0], stop - start, held[-1][2] + after
        banned = {same for word in words for same in self._homophones(word.pronunciations)}
        margins, before = self._loop.margins(frames[start:stop], quiet[start:stop], held, banned)
        return Contest(margins, max(before, after))

    def transcribe(self, history: History) -> str:
        """Rough, and empty for a model that has no phones."""
        return " ".join(self._loop.transcribe(history.frames, history.quiet) if self._loop else ())

    def _find_homophones(self, pronunciations: tuple[str, ...]) -> set[int]:
        assert self._loop
        ways = {way for phrase in pronunciations for way in phrase.split(" / ")}
        return {self._loop.find(way.split()) for way in ways}

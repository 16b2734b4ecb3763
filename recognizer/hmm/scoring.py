"""Likelihoods and best paths, computed in C."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Float64s, Int32s
from recognizer.binding import ffi, lend, lib
from recognizer.checks import require
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm, emissions, require_fit
from recognizer.hmm.takes import Takes

__all__ = ["IMPOSSIBLE", "Alignment", "Scorer", "align", "emissions", "require_fit"]

# The score of a take that no path fits. It is finite, so differences of scores are never NaN.
IMPOSSIBLE = -1e9


class Alignment(NamedTuple):
    score: float
    states: Int32s  # -1 before and after the word
    emissions: Float32s  # the log-likelihood of each frame on the path


class Scorer:
    """Scores takes against a list of models, by forward sum or best path."""

    def __init__(
        self,
        hmms: Sequence[Hmm],
        *,
        forward: bool = False,
        beam: float = math.inf,
        filler: Filler | None = None,
    ):
        """Given the `filler`, `score_rivals` scores its tied states once for all the models."""
        self._hmms = tuple(hmms)
        self._pointers = ffi.new("rec_hmm *[]", [hmm.native.pointer for hmm in hmms])
        self._forward = forward
        self._beam = beam
        require(len({hmm.native.pointer.stride for hmm in hmms}) == 1, "the models differ in size")
        self._filler, self._shared = filler, (ffi.NULL, ffi.NULL)
        if filler and filler.tied_means is not None:
            tied = np.concatenate([filler.tied_states_of(hmm) for hmm in hmms])
            # A few words are quicker by themselves.
            if np.count_nonzero(tied >= 0) > len(filler.tied_means) // 4:
                self._shared = filler.native.pointer, lend(tied)

    def score(self, takes: Takes) -> Float64s:
        """Log-likelihoods, takes x models."""
        require_fit(self._hmms[0], takes.frames, takes.filler_scores)
        require(len(takes.firsts) == len(takes.ends), "a take has no end")
        scores = np.empty((len(takes), len(self._hmms)))
        all_inside = lib.rec_trellis_scores(
            self._pointers,
            len(self._hmms),
            lend(takes.frames),
            lend(takes.filler_scores),
            len(takes.frames),
            lend(takes.firsts),
            lend(takes.ends),
            len(takes),
            self._forward,
            self._beam,
            lend(scores),
        )
        require(all_inside, "a take lies outside the frames")
        return np.fmax(scores, IMPOSSIBLE)

    def score_rivals(self, take: Takes, likeliest: int) -> Float64s:
        """One take's log-likelihoods. A model that falls the beam behind another is given up, and
        scores too low. That is quickest when the index `likeliest` names the best model."""
        require_fit(self._hmms[0], take.frames, take.filler_scores)
        require(take.filler_scores is not None and likeliest >= 0, "rivals need a filler")
        scores = np.empty(len(self._hmms))
        if not lib.rec_trellis_rivals(
            self._pointers,
            len(scores),
            likeliest,
            *self._shared,
            lend(take.frames),
            lend(take.filler_scores),
            len(take.frames),
            self._forward,
            self._beam,
            lend(scores),
        ):
            raise MemoryError
        return np.fmax(scores, IMPOSSIBLE)


def align(
    hmm: Hmm, frames: Float32s, filler_scores: Float32s | None = None, beam: float = math.inf
) -> Alignment:
    require_fit(hmm, frames, filler_scores)
    states, emissions = np.empty(len(frames), np.int32), np.empty(len(frames), np.float32)
    score = lib.rec_trellis_align(
        hmm.native.pointer,
        lend(frames),
        lend(filler_scores),
        len(frames),
        beam,
        lend(states),
        lend(emissions),
    )
    if math.isnan(score):
        raise MemoryError
    return Alignment(max(IMPOSSIBLE, score), states, emissions)

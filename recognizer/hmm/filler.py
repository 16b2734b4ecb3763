"""The filler: models of what is heard when no command is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.binding import Struct, diagonal_layout, lend, lib
from recognizer.checks import require
from recognizer.features.encoder import Layer
from recognizer.hmm.densities import Densities, Mixtures
from recognizer.hmm.hmm import Hmm, emissions


@dataclass(frozen=True, eq=False)
class Filler:
    """Two models of one state each. In a model with phones, the Gaussians of `speech` are the tied
    phone states, so it stands for phones in any order."""

    quiet: Hmm  # silence and noise
    speech: Hmm
    speech_penalty: float  # per frame, for reading the sound beside a word as speech

    def __post_init__(self) -> None:
        require(len(self.quiet.densities) == len(self.speech.densities) == 1, "a filler has states")
        require(0 <= self.speech_penalty < 1e4, "the filler's penalty is impossible")

    def score(self, frames: Float32s) -> tuple[Float32s, Float32s]:
        """Each frame's log-likelihood as quiet, and as speech."""
        return emissions(self.quiet, frames)[:, 0], emissions(self.speech, frames)[:, 0]

    def beside_word(self, quiet: Float32s, speech: Float32s) -> Float32s:
        """Each frame's log-likelihood if it lies before or after a word."""
        return np.asarray(np.logaddexp(quiet, speech - np.float32(self.speech_penalty)))

    @cached_property
    def tied_means(self) -> Float32s | None:
        """The speech's means, if its Gaussians differ in nothing else."""
        speech = self.speech.densities
        if not isinstance(speech, Mixtures) or speech.is_full or speech.dimension % 16:
            return None
        is_tied = (speech.covariances == 1).all() and (speech.weights == speech.weights.max()).all()
        return speech.means[0] if is_tied else None

    @cached_property
    def state_means(self) -> Float32s:
        """Of the tied states, and last of quiet."""
        assert self.tied_means is not None and isinstance(self.quiet.densities, Mixtures)
        return np.vstack([self.tied_means, self.quiet.densities.means[0, :1]])

    @cached_property
    def shared_fields(self) -> dict[str, Any]:
        """Those states as C's models point to them."""
        means = self.state_means
        log_weights = np.full(len(means), -means.shape[1] / 2 * np.log(2 * np.pi), np.float32)
        gaussians = diagonal_layout(np.full(1, 0.5**0.5, np.float32), means)
        return {
            "kind": lib.REC_DIAGONAL,
            "gaussians": lend(gaussians),
            "log_weights": lend(log_weights),
        }

    def tied_states_of(self, hmm: Hmm) -> Int32s:
        """For each of its densities, the tied state that it equals, or -1."""
        if hmm.tied_states is not None:
            return hmm.tied_states
        densities = hmm.densities
        if (found := self._tied_states.get(densities)) is None:
            found = self._tied_states[densities] = np.full(len(densities), -1, np.int32)
            is_single = densities.weights.shape[1] == 1
            if isinstance(densities, Mixtures) and is_single and (densities.covariances == 1).all():
                found[:] = [self._numbers.get(hash(mean.tobytes()), -1) for mean in densities.means]
        return found

    @cached_property
    def _tied_states(self) -> WeakKeyDictionary[Densities, Int32s]:
        return WeakKeyDictionary()

    @cached_property
    def _numbers(self) -> dict[int, int]:
        means = () if self.tied_means is None else self.tied_means
        return {hash(mean.tobytes()): number for number, mean in enumerate(means)}

    @cached_property
    def native(self) -> Struct:
        if (means := self.tied_means) is None:
            return Struct("rec_filler", quiet=self.quiet.native, speech=self.speech.native)
        biases = -0.5 * (np.square(means).sum(axis=1) + means.shape[1] * np.log(2 * np.pi))
        tied = Layer.quantised(means, biases).native
        return Struct(
            "rec_filler", quiet=self.quiet.native, tied_states=tied, tied_count=len(means)
        )

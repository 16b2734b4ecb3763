"""A hidden Markov model with non-emitting entry and exit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.binding import KERNELS, Struct, lend, lib, padded
from recognizer.checks import require, require_array, require_probabilities
from recognizer.hmm.densities import Histograms, Mixtures

MAX_STATES = 768  # enough for a typed command of 200 characters


@dataclass(frozen=True, eq=False)
class Hmm:
    """Never change the arrays in place: `dataclasses.replace` makes a changed model."""

    startprob: Float32s
    transmat: Float32s  # source x target
    exitprob: Float32s  # all ones when a word may end in any state; else each row's remainder
    state_density: Int32s  # tied states name the same density
    densities: Mixtures | Histograms

    def __post_init__(self) -> None:
        count = self.state_count
        require(0 < count <= MAX_STATES, f"a model has more than {MAX_STATES} states, or none")
        require_probabilities(self.startprob, "an entry", (count,))
        require_probabilities(self.transmat, "a transition", (count, count))
        require_probabilities(self.exitprob, "an exit", (count,))
        require_array(self.state_density, "a state's density", (count,), np.int32)
        known = (self.state_density >= 0) & (self.state_density < len(self.densities))
        require(known.all(), "a state names a density that is not there")

    @property
    def state_count(self) -> int:
        return len(self.startprob)

    @property
    def tied_states(self) -> Int32s | None:
        """The filler's state that each state is, if the model has no Gaussians of its own."""
        return vars(self).get("_tied_states")

    @property
    def ends_anywhere(self) -> bool:
        return bool((self.exitprob == 1).all())

    @cached_property
    def native(self) -> Struct:
        targets, sources = np.nonzero(self.transmat.T)
        with np.errstate(divide="ignore"):
            log_entry, log_exit = np.log(self.startprob), np.log(self.exitprob)
        return Struct(
            "rec_hmm",
            kernels=KERNELS,
            state_count=self.state_count,
            density_count=len(self.densities),
            component_count=self.densities.weights.shape[1],
            dimension=self.densities.dimension,
            stride=padded(self.densities.dimension),
            state_density=self.state_density,
            log_entry=log_entry,
            log_exit=log_exit,
            transition_first=np.searchsorted(targets, np.arange(self.state_count + 1)).astype(
                np.int32
            ),
            transition_source=sources.astype(np.int32),
            transition_log_probability=np.log(self.transmat[sources, targets]),
            **self.densities.native_fields(),
        )


def emissions(hmm: Hmm, frames: Float32s) -> Float32s:
    """Log-likelihoods, frames x densities."""
    require_fit(hmm, frames)
    scores = np.empty((len(frames), len(hmm.densities)), np.float32)
    lib.rec_hmm_emissions(hmm.native.pointer, lend(frames), len(frames), lend(scores))
    return scores


def require_fit(hmm: Hmm, frames: Float32s, filler_scores: Float32s | None = None) -> None:
    require(
        filler_scores is None or len(filler_scores) == len(frames),
        "the filler scores do not fit the frames",
    )
    require(frames.shape[1] == hmm.native.pointer.stride, "the frames do not fit the model")

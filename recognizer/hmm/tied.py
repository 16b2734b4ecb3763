"""A typed word's HMM, which names the filler's Gaussians and holds none of its own."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.binding import KERNELS, Struct, lend, padded
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import MAX_STATES, Hmm

PAUSE = -1  # in place of a tied state: the Gaussian of quiet
Link = tuple[int, int, float]  # target, source, chance


class TiedHmm(Hmm):
    """It takes a tenth of a plain model's memory. To train, change or save it, use `expanded`."""

    _tied_states: Int32s
    _links: Int32s  # targets and sources, in the order of the targets
    _chances: Float32s
    _filler: Filler

    def __init__(
        self,
        states: Sequence[int],
        links: Sequence[Link],
        startprob: Float32s,
        exitprob: Float32s,
        filler: Filler,
    ) -> None:
        table = np.array(sorted(links), np.float32).T
        vars(self).update(startprob=startprob, exitprob=exitprob, _filler=filler)
        vars(self).update(_tied_states=np.array(states, np.int32))
        vars(self).update(_links=table[:2].astype(np.int16), _chances=table[2].copy())

    def expanded(self) -> Hmm:
        count = self.state_count
        transmat = np.zeros((count, count), np.float32)
        transmat[self._links[1], self._links[0]] = self._chances
        means = self._filler.state_means[self._tied_states, None]
        densities = Mixtures(np.ones((count, 1), np.float32), means, np.ones_like(means))
        return Hmm(self.startprob, transmat, self.exitprob, _STATES[:count].copy(), densities)

    @cached_property
    def native(self) -> Struct:
        count, (rows, dimension) = self.state_count, self._filler.state_means.shape
        firsts = np.searchsorted(self._links[0], _STATES[: count + 1])
        with np.errstate(divide="ignore"):
            logs = np.log(np.concatenate([self.startprob, self.exitprob, self._chances]))
        places = np.concatenate([self._tied_states % rows, firsts, self._links[1]], dtype=np.int32)
        # Two arrays, since a thousand words would feel the weight of each one's wrappers.
        native = Struct(
            "rec_hmm",
            kernels=KERNELS,
            state_count=count,
            density_count=count,
            component_count=1,
            dimension=dimension,
            stride=padded(dimension),
            state_density=_STATE_DENSITIES,
            log_entry=logs,
            density_rows=places,
            **self._filler.shared_fields,
        )
        hmm = native.pointer
        hmm.log_exit, hmm.transition_log_probability = (hmm.log_entry + n * count for n in (1, 2))
        hmm.transition_first = hmm.density_rows + count
        hmm.transition_source = hmm.transition_first + count + 1
        return native


_STATES = np.arange(MAX_STATES + 1, dtype=np.int32)
_STATE_DENSITIES = lend(_STATES)

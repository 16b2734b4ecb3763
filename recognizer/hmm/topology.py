"""Which moves between states a model allows."""

import numpy as np

from recognizer.hmm.densities import Densities
from recognizer.hmm.hmm import Hmm

TOPOLOGIES = ("ergodic", "bakis", "bakis-end", "chain", "chain-end")


def build_hmm(
    densities: Densities, topology: str = "chain-end", *, skips: bool = False, stay: float = 0.6
) -> Hmm:
    """A model with one state per density. With `skips`, a chain may jump over one state."""
    count = len(densities)
    jumps = np.arange(count)[None, :] - np.arange(count)[:, None]
    if topology == "ergodic":
        allowed = jumps != 0
    elif topology.startswith("bakis"):
        allowed = jumps > 0
    else:
        allowed = (jumps > 0) & (jumps <= (2 if skips else 1))
    # Far jumps start unlikely, so that early training uses every state.
    transmat = allowed * np.where(jumps == 1, 1.0, 0.1 / count)
    transmat *= (1 - stay) / np.maximum(transmat.sum(axis=1, keepdims=True), 1e-9)
    transmat += stay * np.eye(count)
    startprob = np.eye(count)[0] + (0.1 / count if topology == "ergodic" else 0)
    if topology.endswith("-end"):
        exitprob = np.eye(count)[-1] * (1 - stay)
    else:
        exitprob = np.ones(count)
        transmat /= transmat.sum(axis=1, keepdims=True)
    return Hmm(
        (startprob / startprob.sum()).astype(np.float32),
        transmat.astype(np.float32),
        exitprob.astype(np.float32),
        np.arange(count, dtype=np.int32),
        densities,
    )

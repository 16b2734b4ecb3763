"""A few readable rows of each word's characteristic observation."""

from collections.abc import Sequence

import numpy as np

from recognizer.arrays import Float32s
from recognizer.features.front_end import FrontEnd

_DIRECTIONS = 3


def feature_tracks(
    front_end: FrontEnd, observations: Sequence[Float32s]
) -> dict[str, list[Float32s]]:
    """Each row's values for each word, from 0 to 1 on a scale that all words share."""
    frames = np.concatenate(observations)
    if front_end.codebook:
        frames = front_end.codebook.codewords[frames[:, 0].astype(int)]
    if front_end.encoder:  # its features have no names, so show where words differ most
        centred = frames - frames.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :_DIRECTIONS]
        rows = {f"feature {number}": row for number, row in enumerate((centred @ axes).T, 1)}
    else:
        rows = {"loudness": frames[:, 0], "low tones": frames[:, 1]}
        if front_end.with_voicing:
            rows["voicing"] = frames[:, front_end.mfcc_count]
    bounds = np.cumsum([len(observation) for observation in observations])[:-1]
    return {
        name: np.split((row - row.min()) / max(np.ptp(row), 1e-6), bounds)
        for name, row in rows.items()
    }

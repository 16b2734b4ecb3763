"""Stretches of labelled sound, and how they are cut out and joined."""

from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.base.alignment import QUIET
from recognizer.base.cache import as_floats
from recognizer.base.keywords import NO_KEYWORD, keyword_labels
from recognizer.base.labelled import Clip
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.training.augment import rms


class Piece(NamedTuple):
    samples: Float32s
    classes: Int32s  # one for each hop
    keywords: Int32s  # likewise

    @staticmethod
    def of_noise(samples: Float32s) -> "Piece":
        hops = len(samples) // HOP_SAMPLES
        return Piece(samples, np.full(hops, QUIET, np.int32), np.full(hops, NO_KEYWORD, np.int32))


def cut(clip: Clip, first_hop: int, end_hop: int) -> Piece:
    """Its speech has an RMS of 1."""
    first_hop, end_hop = max(0, first_hop), min(end_hop, len(clip.classes))
    samples = as_floats(clip.samples[first_hop * HOP_SAMPLES : end_hop * HOP_SAMPLES])
    keywords = keyword_labels(clip.words, first_hop, end_hop)
    return levelled(Piece(samples, clip.classes[first_hop:end_hop], keywords))


def levelled(piece: Piece) -> Piece:
    samples = piece.samples - piece.samples.mean()
    spoken = samples.reshape(-1, HOP_SAMPLES)[piece.classes != QUIET]
    return piece._replace(samples=samples / max(rms(spoken), rms(samples)))


def spliced(head: Piece, tail: Piece, share: float) -> tuple[Piece, int]:
    """That share of one's speech and the rest of the other's, and the hop at which they meet."""
    end, start = (int(np.quantile(np.flatnonzero(one.classes), share)) for one in (head, tail))
    join = tail.samples[start * HOP_SAMPLES :].copy()
    fading = np.linspace(1, 0, HOP_SAMPLES, dtype=np.float32)
    join[:HOP_SAMPLES] += fading * (
        head.samples[end * HOP_SAMPLES :][:HOP_SAMPLES] - join[:HOP_SAMPLES]
    )
    return Piece(
        np.concatenate([head.samples[: end * HOP_SAMPLES], join]),
        np.concatenate([head.classes[:end], tail.classes[start:]]),
        np.concatenate([head.keywords[:end], tail.keywords[start:]]),
    ), end

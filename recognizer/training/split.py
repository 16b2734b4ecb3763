"""Which speakers are kept out of training, to make choices on."""

import hashlib
from collections.abc import Iterable

FEWEST_SPEAKERS = 8  # with fewer, every voice is needed for the models themselves


def held_out_speakers(speakers: Iterable[str]) -> set[str]:
    """About a tenth of the speakers, and at least two. The choice depends on names alone.

    Names of the form `corpus/name` are split corpus by corpus.
    """
    corpora: dict[str, set[str]] = {}
    for speaker in speakers:
        corpora.setdefault(speaker.rpartition("/")[0], set()).add(speaker)
    chosen: set[str] = set()
    for members in corpora.values():
        if len(members) >= FEWEST_SPEAKERS:
            chosen.update(sorted(members, key=_lot)[: max(2, round(len(members) / 10))])
    return chosen


def _lot(speaker: str) -> bytes:
    return hashlib.sha256(speaker.rpartition("/")[2].encode(errors="replace")).digest()

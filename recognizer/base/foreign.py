"""First states for the sounds that English lacks, for the encoder's training to go on from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from recognizer.arrays import Float32s, Int32s
from recognizer.base.alignment import Aligner, class_means, evened, spoken_words
from recognizer.base.cache import Int16s
from recognizer.base.export import export_filler
from recognizer.base.tying import SIDES, ContextSums, tie_states
from recognizer.hmm.densities import MAX_COMPONENTS
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.lexicon.distance import nearest_phone
from recognizer.lexicon.phones import FOREIGN_PHONES, Variants
from recognizer.model import Base

_FEWEST_TIMES = 100  # that a phone must be said, to get states of its own
_ROUNDS = 2


class Utterance(NamedTuple):
    samples: Int16s
    text: str
    said: Mapping[str, Variants]  # the pronunciations of its language


class States(NamedTuple):
    names: tuple[str, ...]  # of the phones
    tying: Int32s
    means: Float32s  # of quiet, and of each tied state

    def put_into(self, base: Base) -> Base:
        assert base.phones
        phones = replace(base.phones, names=self.names, tying=self.tying.astype(np.int16))
        return replace(base, filler=export_filler(self.means), phones=phones)


def with_foreign_states(base: Base, utterances: Sequence[Utterance]) -> States:
    """Each common phone that the base lacks starts as the nearest that it has. Then the speech is
    aligned and the new states are tied, in turn, until there are as many as C takes."""
    assert base.phones
    old = States(base.phones.names, base.phones.tying.astype(np.int32), class_means(base))
    counts = Counter(
        phone
        for _, text, said in utterances
        for word in spoken_words(text)
        for phone in said.get(word, [()])[0]
    )
    room = MAX_COMPONENTS - (len(old.means) - 1)
    new = [one for one in FOREIGN_PHONES if one not in old.names and counts[one] >= _FEWEST_TIMES]
    new = new[: room // STATES_PER_PHONE]
    if not new:
        return old
    nearest = [old.names.index(nearest_phone(phone, old.names)) for phone in new]
    rows = old.tying.reshape(len(old.names), -1, SIDES, SIDES)[nearest].reshape(-1, SIDES, SIDES)
    states = States((*old.names, *new), np.concatenate([old.tying, rows]), old.means)
    features = Aligner(base).features
    frames = [features(one.samples).astype(np.float16) for one in tqdm(utterances, "features")]
    for _ in range(_ROUNDS):
        aligner = Aligner(states.put_into(base))
        heard = ContextSums(len(rows), base.front_end.dimension)
        for (_, text, said), packed in zip(tqdm(utterances, "tying"), frames, strict=True):
            if aligned := aligner.align(take := packed.astype(np.float32), text, said):
                heard.add(np.maximum(evened(aligned.contexts) - old.tying.size, -1), take)
        table = tie_states(heard, room)
        sums = np.zeros((table.max() + 1, base.front_end.dimension))
        np.add.at(sums, table.ravel(), heard.sums)
        means = sums / np.maximum(np.bincount(table.ravel(), heard.counts), 1)[:, None]
        states = states._replace(
            tying=np.concatenate([old.tying, table + len(old.means) - 1]),
            means=np.vstack([old.means, means], dtype=np.float32),
        )
    return states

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
from recognizer.lexicon.phones import FOREIGN_PHONES, PHONES, Variants
from recognizer.model import Base

_FEWEST_TIMES = 70  # that a phone must be said, to get states of its own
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
    """The states of English stay as they are. Each common foreign phone starts as the nearest that
    the base has. Then the speech is aligned and their states are tied anew, in turn, into as many
    as C takes."""
    assert base.phones
    old = States(base.phones.names, base.phones.tying.astype(np.int32), class_means(base))
    counts = Counter(
        phone
        for _, text, said in utterances
        for word in spoken_words(text)
        for phone in said.get(word, [()])[0]
    )
    english = old.tying[: STATES_PER_PHONE * len(PHONES)]
    kept = int(english.max()) + 1
    if not (new := [one for one in FOREIGN_PHONES if counts[one] >= _FEWEST_TIMES]):
        return old
    nearest = [old.names.index(nearest_phone(phone, old.names)) for phone in new]
    rows = old.tying.reshape(len(old.names), -1, SIDES, SIDES)[nearest].reshape(-1, SIDES, SIDES)
    states = States((*old.names[: len(PHONES)], *new), np.concatenate([english, rows]), old.means)
    features = Aligner(base).features
    frames = [features(one.samples).astype(np.float16) for one in tqdm(utterances, "features")]
    for _ in range(_ROUNDS):
        aligner = Aligner(states.put_into(base))
        heard = ContextSums(len(rows), base.front_end.dimension)
        for (_, text, said), packed in zip(tqdm(utterances, "tying"), frames, strict=True):
            if aligned := aligner.align(take := packed.astype(np.float32), text, said):
                heard.add(np.maximum(evened(aligned.contexts) - english.size, -1), take)
        table = tie_states(heard, MAX_COMPONENTS - kept)
        sums = np.zeros((table.max() + 1, base.front_end.dimension))
        np.add.at(sums, table.ravel(), heard.sums)
        means = sums / np.maximum(np.bincount(table.ravel(), heard.counts), 1)[:, None]
        states = states._replace(
            tying=np.concatenate([english, table + kept]),
            means=np.vstack([old.means[: 1 + kept], means], dtype=np.float32),
        )
    return states

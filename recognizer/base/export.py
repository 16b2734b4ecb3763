"""From the trained means and the labelled corpora to the base's filler and phones."""

from collections import Counter
from dataclasses import replace

import numpy as np

from recognizer.arrays import Float32s
from recognizer.base.labelled import Labelled
from recognizer.binding import lib
from recognizer.features.encoder import Layer
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.phones import STATES_PER_PHONE, PhoneModel, WordTree, build_word_tree
from recognizer.hmm.topology import build_hmm
from recognizer.lexicon import PHONES, Lexicon

_SPEECH_PENALTY = 10.0  # else a short word and free phones beat the long word that was said
_COMMON_WORDS = 3500
_MOST_PHONES = 6  # a longer word is seldom taken for a command
_TYPICAL_GAIN = 3.0
_TYPICAL_PHONE_S = 0.1


def export_filler(means: Float32s) -> Filler:
    """From the mean of quiet, and of each tied state."""
    rounded = Layer.quantised(means[1:], np.zeros(len(means) - 1, np.float32))  # as C scores them
    tied = (rounded.weights * rounded.scales[:, None])[: len(means) - 1]
    return Filler(_mixture(means[:1]), _mixture(tied), _SPEECH_PENALTY)


def _mixture(means: Float32s) -> Hmm:
    weights = np.full((1, len(means)), 1 / len(means), np.float32)
    return build_hmm(Mixtures(weights, means[None], np.ones_like(means[None])), "chain")


def export_phones(labelled: Labelled) -> PhoneModel:
    nothing = WordTree(*np.zeros((3, 0), np.int32))
    phones = PhoneModel(
        PHONES, labelled.tying.astype(np.int16), nothing, _TYPICAL_GAIN, _TYPICAL_PHONE_S
    )
    counts = Counter(word for clip in labelled.clips("sentences") for word, _, _ in clip.words)
    lexicon = Lexicon()
    longest = min(_MOST_PHONES, lib.REC_MAX_TREE_DEPTH // STATES_PER_PHONE)
    pronunciations = {
        one
        for word, _ in counts.most_common(_COMMON_WORDS)
        if word.isascii() and lexicon.source(word) == "dictionary"
        for one in lexicon.pronounce(word)[0]
        if len(one) <= longest
    }
    return replace(phones, common_words=build_word_tree(phones, pronunciations))

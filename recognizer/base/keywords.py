"""The default commands, which the encoder also learns to name as whole words. A phone must be named
100 ms after it is heard, but at a word's end all of the word is known. The commands' verifiers read
that from the features."""

from collections.abc import Iterable

import numpy as np

from recognizer.arrays import Int32s
from recognizer.lexicon import Lexicon
from recognizer.lexicon.distance import phonetic_distance

COMMANDS = ("go", "stop", "left", "right", "up", "down", "yes", "no")
# The labels of hops. From 1 on they are the commands.
NO_KEYWORD, UNSURE = 0, -1
_LABELS = {word: 1 + number for number, word in enumerate(COMMANDS)}
_LABELS |= {"know": _LABELS["no"], "write": _LABELS["right"], "rite": _LABELS["right"]}
_RINGING_HOPS = 12  # in noise or a room, nothing shows just when a word ended
_FARTHEST = 1.7


def keyword_labels(words: Iterable[tuple[str, int, int]], first_hop: int, end_hop: int) -> Int32s:
    """A command is named in its second half. The `words` come with their first and end hops."""
    labels = np.full(end_hop - first_hop, NO_KEYWORD, np.int32)
    for word, first, end in words:
        if word in _LABELS and first < end_hop and first_hop < end:
            labels[max(0, first - first_hop) : end - first_hop] = UNSURE
            if first_hop <= first and end <= end_hop:
                labels[(first + end) // 2 - first_hop : end - first_hop] = _LABELS[word]
    return labels


def with_ringing(labels: Int32s) -> Int32s:
    is_after = np.convolve(labels > NO_KEYWORD, np.ones(_RINGING_HOPS))[: len(labels)] > 0
    return np.where(is_after & (labels == NO_KEYWORD), UNSURE, labels)


def near_misses(vocabulary: Iterable[str], reserved: Iterable[str]) -> dict[str, list[str]]:
    """For each command, the words that sound like it, or begin like it. None of them sounds the
    same as a `reserved` word."""
    lexicon = Lexicon()
    taken = {way for word in reserved for way in lexicon.pronounce(word)[0]}
    sounds = {
        word: lexicon.pronounce(word)[0][0]
        for word in vocabulary
        if word.isalpha() and word.isascii() and word not in _LABELS
        if lexicon.source(word) == "dictionary" and taken.isdisjoint(lexicon.pronounce(word)[0])
    }
    found = {}
    for command in COMMANDS:
        own = lexicon.pronounce(command)[0][0]
        limit = min(_FARTHEST, 0.4 * len(own) + 0.2)
        found[command] = [
            word
            for word, phones in sounds.items()
            if phonetic_distance(own, phones, limit) <= limit
            or (len(own) > 3 and own[:3] == phones[:3])
        ]
    return found

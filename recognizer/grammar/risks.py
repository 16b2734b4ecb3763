"""Which of a grammar's phrases are easily misheard, judged by their phones."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from recognizer.grammar.automaton import Grammar
from recognizer.grammar.graphs import shortest_paths
from recognizer.lexicon.distance import phonetic_distance
from recognizer.lexicon.lexicon import whole_pronunciations
from recognizer.lexicon.phones import VOWELS, Variants

ALIKE_DISTANCE = 1.0  # one wholly different phone, or two or three similar ones
MOST_SHORT_PHONES = 3
_MOST_WORDS_APART = 2
_MOST_CHOICES = 1000  # at one place in a phrase; every two of them are compared

Phrase = tuple[str, ...]


@dataclass(frozen=True)
class Alike:
    first: str
    second: str
    distance: float


def short_phrases(grammar: Grammar, sounds: Mapping[str, Variants]) -> list[str]:
    """Whole commands of one syllable and few phones, which talk and noise often hold."""
    alone = dict.fromkeys(
        a.word for a in grammar.arcs if not a.source and a.target in grammar.finals
    )
    return [
        word
        for word in alone
        for phones in sounds[word][:1]
        if len(phones) <= MOST_SHORT_PHONES and sum(phone in VOWELS for phone in phones) < 2
    ]


def alike_phrases(grammar: Grammar, sounds: Mapping[str, Variants]) -> list[Alike]:
    """Phrases with different meanings that differ in a few similar words, the closest first.

    Each pair of such words is shown once, in a shortest phrase.
    """

    @functools.cache
    def ways_to_say(words: Phrase) -> Variants:
        return whole_pronunciations(tuple(sounds[word] for word in words), 4)

    @functools.cache
    def near_pairs(middles: tuple[Phrase, ...]) -> list[tuple[Phrase, Phrase, float]]:
        ways = [(middle, phones) for middle in middles for phones in ways_to_say(middle)]
        pairs = [
            (one, other, distance)
            for (one, a), (other, b) in itertools.combinations(ways, 2)
            if one[:1] != other[:1] and one[-1:] != other[-1:]
            if (distance := phonetic_distance(a, b, ALIKE_DISTANCE)) <= ALIKE_DISTANCE
        ]
        return sorted(pairs, key=lambda pair: pair[2])

    found: dict[frozenset[Phrase], Alike] = {}
    for (head, tail), middles in _middles(grammar).items():
        for one, other, distance in near_pairs(tuple(middles[:_MOST_CHOICES])):
            if (contrast := frozenset((one, other))) not in found:
                first, second = head + one + tail, head + other + tail
                texts = " ".join(first), " ".join(second)
                if texts[0] != texts[1] and grammar.interpret(first) != grammar.interpret(second):
                    found[contrast] = Alike(*texts, round(distance, 2))
    return sorted(found.values(), key=lambda alike: (alike.distance, len(alike.first)))


def _middles(grammar: Grammar) -> dict[tuple[Phrase, Phrase], list[Phrase]]:
    """For a phrase's beginning and ending, the few words that may stand between them."""
    middles = defaultdict(list)
    for phrase in phrase_through_each_arc(grammar):
        for start in range(len(phrase) + 1):
            for end in range(start, min(start + _MOST_WORDS_APART, len(phrase)) + 1):
                middles[phrase[:start], phrase[end:]].append(phrase[start:end])
    return {ends: choices for ends, choices in middles.items() if len(choices) > 1}


def phrase_through_each_arc(grammar: Grammar) -> list[Phrase]:
    before = shortest_paths([0], ((a.source, a.word, a.target) for a in grammar.arcs))
    after = shortest_paths(grammar.finals, ((a.target, a.word, a.source) for a in grammar.arcs))
    phrases = (
        (*before[arc.source], arc.word, *reversed(after[arc.target]))
        for arc in grammar.arcs
        if arc.source in before and arc.target in after
    )
    return sorted(dict.fromkeys(phrases), key=len)

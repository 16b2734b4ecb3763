"""Finds phrases that sound the same and mean different things.

Two speakers walk the word graph at once and must make the same sounds. One is always ahead by
a part of a word, so "ice cream" meets "I scream" without any list of phrases being made.
"""

import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from recognizer.errors import RecognizerError
from recognizer.grammar.automaton import Grammar
from recognizer.grammar.graphs import shortest_paths
from recognizer.lexicon import Lexicon
from recognizer.lexicon.lexicon import whole_pronunciations
from recognizer.lexicon.phones import ALL_PHONES, Variants

_MOST_STEPS = 100_000  # the search stops here, so that no grammar can hold up the start
_MOST_PAIRS = 100
_MOST_WAYS = 32  # to say one word, which may be a whole phrase
_PHONE_CODES = {phone: chr(ord("A") + number) for number, phone in enumerate(ALL_PHONES)}


class _State(NamedTuple):
    nodes: tuple[int, int]  # of each speaker
    behind: int = 0  # the speaker who goes next
    owed: str = ""  # the phones that only the other has said
    opened_by: str = ""  # the other's word, if the two were level before it


class _Step(NamedTuple):
    speaker: int
    word: str


def same_sounding(
    grammar: Grammar, lexicon: Lexicon, recorded: Collection[str] = ()
) -> list[tuple[str, str]]:
    """Pairs of phrases with the same phones and different meanings.

    Each pair of clashing words is shown once, in a shortest phrase. The spelling of a word in
    `recorded` may say nothing of its sound, so it counts only if the dictionary has it.
    """
    start = _State((0, 0))
    links = list(_links(start, _arcs_by_sound(grammar, word_sounds(grammar, lexicon, recorded))))
    forks = [link for link in links if link[0].opened_by not in ("", link[1].word)]
    if not forks:
        return []
    ends = [end for _, _, end in links if not end.owed and grammar.finals.issuperset(end.nodes)]
    before = shortest_paths([start], links)
    after = shortest_paths(ends, ((target, step, source) for source, step, target in links))
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for source, step, target in forks:
        clash = frozenset((source.opened_by, step.word))
        if source in before and target in after and clash not in pairs and len(pairs) < _MOST_PAIRS:
            steps = (*before[source], step, *reversed(after[target]))
            first, second = ([word for who, word in steps if who == speaker] for speaker in (0, 1))
            texts = " ".join(first), " ".join(second)
            if texts[0] != texts[1] and grammar.interpret(first) != grammar.interpret(second):
                pairs[clash] = texts
    return list(pairs.values())


def word_sounds(
    grammar: Grammar, lexicon: Lexicon, recorded: Collection[str] = ()
) -> dict[str, Variants]:
    """The ways to say each of the grammar's words; none if its spelling does not tell."""
    sounds: dict[str, Variants] = dict.fromkeys(grammar.words, ())
    for word in sounds:
        try:
            if word not in recorded or lexicon.source(word) != "guessed":
                sounds[word] = whole_pronunciations(lexicon.pronounce(word), _MOST_WAYS)
        except RecognizerError:
            continue  # a recorded word in another script
    return sounds


_Arcs = dict[int, list[tuple[str, str, int]]]  # by source: sorted (phones, word, target)


def _arcs_by_sound(grammar: Grammar, sounds: dict[str, Variants]) -> _Arcs:
    # A phone is one character. A word of unknown sound is one character too, unlike any other.
    coded = {
        word: ["".join(_PHONE_CODES[phone] for phone in way) for way in ways] or [chr(256 + number)]
        for number, (word, ways) in enumerate(sounds.items())
    }
    arcs: _Arcs = defaultdict(list)
    for arc in grammar.arcs:
        arcs[arc.source] += ((phones, arc.word, arc.target) for phones in coded[arc.word])
    for leaving in arcs.values():
        leaving.sort()
    return arcs


def _links(start: _State, arcs: _Arcs) -> Iterator[tuple[_State, _Step, _State]]:
    seen, waiting, steps = {start}, [start], 0
    for state in waiting:  # the list grows as states are found
        nodes, speaker, owed, _ = state
        for phones, word, target in _matching(arcs[nodes[speaker]], owed):
            moved = (nodes[0], target) if speaker else (target, nodes[1])
            if phones == owed:
                reached = _State(moved)
            elif len(phones) < len(owed):
                reached = _State(moved, speaker, owed[len(phones) :])
            else:
                reached = _State(moved, 1 - speaker, phones[len(owed) :], "" if owed else word)
            yield state, _Step(speaker, word), reached
            if reached not in seen:
                seen.add(reached)
                waiting.append(reached)
            steps += 1
            if steps == _MOST_STEPS:
                return


def _matching(leaving: list[tuple[str, str, int]], owed: str) -> Iterator[tuple[str, str, int]]:
    """The arcs whose phones begin with those owed, or are a beginning of them."""
    place = bisect.bisect_left(leaving, (owed,))
    yield from leaving[place : bisect.bisect_left(leaving, (owed + chr(0x10FFFF),), place)]
    for length in range(1, len(owed)):
        place = bisect.bisect_left(leaving, (owed[:length],))
        while place < len(leaving) and leaving[place][0] == owed[:length]:
            yield leaving[place]
            place += 1

"""Finds a phrase's path through the NFA, and applies the tags along it."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from recognizer.decision.grammar.automaton import Meaning
from recognizer.decision.grammar.nfa import END, START, Edge, Nfa
from recognizer.decision.grammar.syntax import NULL, SAID, Tag
from recognizer.words import word_key

_State = tuple[int, int]  # a node, and how many parts of the phrase have been read


@dataclass
class _Stretch:
    """What a tagged item, or the whole phrase, has yielded so far."""

    text: list[str] = field(default_factory=list)  # the words, or the plain tags that replace them
    commands: list[str] = field(default_factory=list)


def meaning_of(nfa: Nfa, words: Sequence[str]) -> Meaning:
    """The meaning of a phrase that the NFA allows."""
    parts = [part for word in words for part in word.split()]
    unread = iter(parts)
    stretches = [_Stretch()]
    slots: dict[str, list[str]] = defaultdict(list)
    for edge in _best_path(nfa, [word_key(part) for part in parts]):
        if edge.spoken:
            stretches[-1].text.append(next(unread))
        elif edge.opens_tags:
            stretches.append(_Stretch())
        elif edge.closes:
            inner = stretches.pop()
            # `[fast] {speed=2}` must not set a speed when "fast" was not said.
            if inner.text or edge.closes.item is NULL:
                _apply(edge.closes.tags, inner, slots)
            stretches[-1].text += inner.text
            stretches[-1].commands += inner.commands
    return Meaning(
        _join(stretches[0].commands) or _join(words),
        {name: _join(values) for name, values in slots.items()},
    )


def _apply(tags: Sequence[Tag], item: _Stretch, slots: dict[str, list[str]]) -> None:
    said = _join(item.text)
    commands: list[str] = []
    for tag in tags:
        if tag.value == SAID:
            item.commands = []  # the inner tags have become part of this value
        values = commands if tag.slot is None else slots[tag.slot]
        values.append(said if tag.value == SAID else tag.value)
    item.commands += commands
    item.text = commands or item.text


def _best_path(nfa: Nfa, keys: list[str]) -> list[Edge]:
    """The path of the greatest weight and, among equals, the one written first."""
    came_from: dict[_State, tuple[_State, Edge] | None] = {}
    newest_first = itertools.count(-1, -1)
    queue: list[tuple[int, int, _State, tuple[_State, Edge] | None]] = [(0, 0, (START, 0), None)]
    while (END, len(keys)) not in came_from:
        cost, _, state, step = heapq.heappop(queue)
        if state in came_from:
            continue
        came_from[state] = step
        node, read = state
        for edge in reversed(nfa[node]):
            if edge.spoken is None or (read < len(keys) and keys[read] == edge.key):
                reached = (edge.target, read + (edge.spoken is not None))
                entry = (cost + edge.cost, next(newest_first), reached, (state, edge))
                heapq.heappush(queue, entry)
    path = []
    state = (END, len(keys))
    while step := came_from[state]:
        state, edge = step
        path.append(edge)
    return path[::-1]


def _join(texts: Sequence[str]) -> str:
    return " ".join(text for text in texts if text)

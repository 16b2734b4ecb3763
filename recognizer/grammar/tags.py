"""Finds a phrase's path through the NFA, and applies the tags along it."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from recognizer.grammar.automaton import Meaning
from recognizer.grammar.nfa import END, START, Edge, Nfa
from recognizer.grammar.numbers import number_said
from recognizer.grammar.syntax import NULL, SAID, Tag
from recognizer.words import word_key

_State = tuple[int, int]  # a node, and how many parts of the phrase have been read
_Step = tuple[_State, Edge]
_ANY = ""  # no word has this key
_MANY_EDGES = 12
_MOST_LOOKAHEAD_EDGES = 32
_MOST_REMEMBERED = 256  # the listener asks about one phrase several times


@dataclass
class _Stretch:
    """What a tagged item, or the whole phrase, has yielded so far."""

    text: list[str] = field(default_factory=list)  # the words, or the plain tags that replace them
    commands: list[str] = field(default_factory=list)


class Interpreter:
    """Gives the meaning of a phrase that the NFA allows."""

    def __init__(self, nfa: Nfa) -> None:
        self._nfa = nfa
        self._has_tags = any(edge.closes for edges in nfa for edge in edges)
        # Only the edges that can read the next word are tried at a node with many.
        self._edges_by_key = {
            node: _edges_by_first_key(nfa, edges)
            for node, edges in enumerate(nfa)
            if self._has_tags and len(edges) > _MANY_EDGES
        }
        self._recent: dict[tuple[str, ...], Meaning] = {}

    def __call__(self, words: Sequence[str]) -> Meaning:
        if not self._has_tags:
            return Meaning(_join(words))
        phrase = tuple(words)
        if (meaning := self._recent.get(phrase)) is None:
            if len(self._recent) >= _MOST_REMEMBERED:
                self._recent.clear()
            keys = [word_key(part) for word in words for part in word.split()]
            meaning = self._recent[phrase] = _meaning_along(self._best_path(keys), words)
        return Meaning(meaning.command, dict(meaning.slots))

    def _best_path(self, keys: list[str]) -> list[Edge]:
        """The path of the greatest weight and, among equals, the one written first."""
        came_from: dict[_State, _Step | None] = {}
        newest_first = itertools.count(-1, -1)
        queue: list[tuple[int, int, _State, _Step | None]] = [(0, 0, (START, 0), None)]
        while (END, len(keys)) not in came_from:
            cost, _, state, step = heapq.heappop(queue)
            if state in came_from:
                continue
            came_from[state] = step
            node, read = state
            key = keys[read] if read < len(keys) else _ANY
            for edge in reversed(self._edges(node, key)):
                if edge.spoken is None or edge.key == key:
                    reached = (edge.target, read + (edge.spoken is not None))
                    entry = (cost + edge.cost, next(newest_first), reached, (state, edge))
                    heapq.heappush(queue, entry)
        path = []
        state = (END, len(keys))
        while step := came_from[state]:
            state, edge = step
            path.append(edge)
        return path[::-1]

    def _edges(self, node: int, key: str) -> list[Edge]:
        edges, by_key = self._nfa[node], self._edges_by_key.get(node)
        if by_key is None:
            return edges
        return [edges[index] for index in sorted({*by_key.get(key, ()), *by_key.get(_ANY, ())})]


def _edges_by_first_key(nfa: Nfa, edges: list[Edge]) -> dict[str, list[int]]:
    """Indices of the edges by each word that they can read first, or under _ANY if unsure."""
    indices = defaultdict(list)
    for index, first in enumerate(edges):
        ahead = [first]
        for edge in ahead:  # the list grows along edges that read nothing
            if edge.spoken:
                indices[edge.key].append(index)
            elif edge.target == END or len(ahead) + len(nfa[edge.target]) > _MOST_LOOKAHEAD_EDGES:
                indices[_ANY].append(index)
                break
            else:
                ahead += nfa[edge.target]
    return indices


def _meaning_along(path: list[Edge], words: Sequence[str]) -> Meaning:
    unread = (part for word in words for part in word.split())
    stretches = [_Stretch()]
    slots: dict[str, list[str]] = defaultdict(list)
    for edge in path:
        if edge.spoken:
            stretches[-1].text.append(next(unread))
        elif edge.opens_tags:
            stretches.append(_Stretch())
        elif edge.closes:
            inner = stretches.pop()
            # `[fast] {speed=2}` must not set a speed when "fast" was not said.
            if inner.text or edge.closes.item is NULL:
                _apply(edge.closes.tags, inner, slots)
            if edge.closes.is_number:
                inner.text = [str(number_said(inner.text))]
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


def _join(texts: Sequence[str]) -> str:
    return " ".join(text for text in texts if text)

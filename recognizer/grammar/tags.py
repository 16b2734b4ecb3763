"""Finds a phrase's path through the NFA, and applies the tags along it."""

import functools
import heapq
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from recognizer.grammar.automaton import Meaning, Semantics
from recognizer.grammar.command_names import command_names
from recognizer.grammar.nfa import END, START, Edge, Nfa
from recognizer.grammar.syntax import NULL, SAID, Place, Tag
from recognizer.words import word_key

_State = tuple[int, int]  # a node, and how many parts of the phrase have been read
_Step = tuple[_State, Edge]
_ANY = ""  # no word has this key
_MANY_EDGES = 12
_MOST_LOOKAHEAD_EDGES = 32
_MOST_REMEMBERED = 256  # the listener asks about one phrase several times
# In English, and in the languages of the shipped grammars.
_JOINING_WORDS = frozenset(
    {"and", "then", "y", "luego", "después", "et", "puis", "ensuite", "und", "dann", "danach"}
    | {"e", "depois", "poi", "i", "potem", "и", "потом", "затем"}
)


@dataclass
class _Stretch:
    """What a tagged item, or the whole phrase, has yielded so far."""

    text: list[str] = field(default_factory=list)  # the words, or the plain tags that replace them
    commands: list[str] = field(default_factory=list)
    slots: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def along(cls, path: list[Edge], words: Sequence[str]) -> "_Stretch":
        unread = (part for word in words for part in word.split())
        stretches = [cls()]
        for edge in path:
            if edge.spoken:
                stretches[-1].text.append(next(unread, ""))  # a link's path holds the next "and"
            elif edge.opens:
                stretches.append(cls())
            elif edge.closes:
                inner = stretches.pop()
                # `[fast] {speed=2}` must not set a speed when "fast" was not said.
                if inner.text or edge.closes.item is NULL:
                    _apply(edge.closes.tags, inner, stretches[0].slots)
                if edge.closes.stand_in:
                    inner.text = [edge.closes.stand_in(inner.text)]
                stretches[-1].text += inner.text
                stretches[-1].commands += inner.commands
        return stretches[0]

    def meaning(self, words: Sequence[str]) -> Meaning:
        slots = {name: _join(values) for name, values in self.slots.items()}
        return Meaning(_join(self.commands) or _join(words), slots)


class _Link(NamedTuple):
    """What may be one command of a chain."""

    edges: slice
    words: slice
    is_joined: bool  # to the link before it, by a word such as "and"

    def up_to(self, last: "_Link") -> "_Link":
        edges = slice(self.edges.start, last.edges.stop)
        return _Link(edges, slice(self.words.start, last.words.stop), self.is_joined)


class Interpreter(Semantics):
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
        self._best_path = functools.lru_cache(_MOST_REMEMBERED)(self._search)

    def meaning_of(self, words: Sequence[str]) -> Meaning:
        if not self._has_tags:
            return super().meaning_of(words)
        return _Stretch.along(self._best_path(tuple(words)), words).meaning(words)

    def command_names(self, words: Sequence[str]) -> frozenset[str] | None:
        parts = (part for word in words for part in word.split())
        return command_names(self._nfa, {word_key(part): part for part in parts})

    def chained(
        self, words: Sequence[str], allows: Callable[[Sequence[str]], bool]
    ) -> list[tuple[Meaning, int]]:
        if not self._has_tags and _JOINING_WORDS.isdisjoint(map(word_key, words)):
            return []
        path = self._best_path(tuple(words))

        def read(link: _Link) -> _Stretch:
            return _Stretch.along(path[link.edges], words[link.words])

        has_command = bool(_Stretch.along(path, words).commands)
        links: list[_Link] = []
        for link in _links(path, words):
            both_command = links and read(links[-1]).commands and read(link).commands
            if links and not (both_command if has_command else link.is_joined):
                link = links.pop().up_to(link)
            links.append(link)
        # Neither "dial one two" nor "switch on the hall and the porch" is a chain.
        is_list = all(link.is_joined for link in links[1:]) and all(
            len(read(link).commands) == 1 for link in links
        )
        if len(links) < 2 or not (is_list or all(allows(words[link.words]) for link in links[1:])):
            return []
        return [(read(link).meaning(words[link.words]), link.words.stop - 1) for link in links]

    def _search(self, words: tuple[str, ...]) -> list[Edge]:
        """The path of the greatest weight and, among equals, the one written first."""
        keys = [word_key(part) for word in words for part in word.split()]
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


def _links(path: list[Edge], words: Sequence[str]) -> Iterator[_Link]:
    """Cuts a path where a chain may go on: outside all tags, at "and" or at a rule's second use."""
    parts_read = itertools.accumulate((len(word.split()) for word in words), initial=0)
    word_at = {parts: index for index, parts in enumerate(parts_read)}
    depth = read = first_edge = first_word = 0
    joined_at: int | None = None  # the first of the joining words that were just read
    is_joined = False
    entered: set[Place] = set()
    for index, edge in enumerate(path):
        starts_anew = edge.enters in entered or (
            joined_at is not None and (edge.enters or edge.opens)
        )
        if starts_anew and not depth and read in word_at:
            end = word_at.get(read if joined_at is None else joined_at, 0)
            if end > first_word:
                yield _Link(slice(first_edge, index), slice(first_word, end), is_joined)
                first_edge, first_word, is_joined = index, word_at[read], joined_at is not None
                entered.clear()
        if edge.enters and not depth:
            entered.add(edge.enters)
        depth += bool(edge.opens) - bool(edge.closes)
        if edge.spoken:
            is_joining = not depth and edge.key in _JOINING_WORDS
            joined_at = (read if joined_at is None else joined_at) if is_joining else None
            read += 1
    yield _Link(slice(first_edge, None), slice(first_word, len(words)), is_joined)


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

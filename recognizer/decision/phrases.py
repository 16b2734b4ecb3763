"""Everything that may be said in one breath, as a graph, and the commands that it holds."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import accumulate
from typing import NamedTuple

from recognizer.decision.small_words import SmallWords
from recognizer.grammar import Grammar, Meaning

_SMALL_WORD_LOG_WEIGHT = -8.0  # else a breath would often pass for one

Words = tuple[int, ...]
Arc = tuple[int, int, int, float]  # source, target, word, log-weight


class Part(NamedTuple):
    """One command of a phrase."""

    meaning: Meaning
    first: int  # places in the phrase
    end: int


class Phrases:
    """The grammar, with the wake word before it, small words around it, and words beside it."""

    def __init__(
        self,
        grammar: Grammar,
        names: Sequence[str],
        beside: Mapping[str, str],
        small: SmallWords,
        wake: int | None,
        renamed: Callable[[Meaning, Sequence[str]], Meaning],
    ) -> None:
        """Words are indices into `names`. `beside` gives the command of words that stand alone."""
        self._grammar, self._names, self._beside = grammar, names, beside
        self._small, self._wake, self._renamed = small, wake, renamed
        index = {name: number for number, name in enumerate(names)}
        ended, begun = grammar.node_count, grammar.node_count + 1
        closed = begun + 1  # nothing follows, where small words may still follow at `ended`
        arcs = [(a.source, a.target, index[a.word], a.log_weight) for a in grammar.arcs]
        continuing = {source for source, *_ in arcs}
        self._resumable = continuing & grammar.finals
        if continuing == {0}:
            arcs = [arc for arc in arcs if arc[2] != wake]
        arcs += [(0, ended, index[name], 0.0) for name in beside]
        ends = {*grammar.finals, ended}
        if wake is not None or small.every:
            arcs += [(begun, *arc[1:]) for arc in arcs if arc[0] == 0]
        for words, sources, target in (
            (small.before, (0, begun), begun),
            (small.between, ends, begun),
            (small.after, ends, closed),
        ):
            weight = _SMALL_WORD_LOG_WEIGHT
            arcs += [(source, target, index[word], weight) for word in words for source in sources]
        if wake is not None:
            arcs += [(0, begun, wake, 0.0), (0, closed, wake, 0.0)]
        self.arcs: list[Arc] = arcs
        self.finals = {*ends, closed}
        # A phrase that is whole does not wait out a pause for the sake of a small word.
        self.without_pause = ends - continuing
        self._leaving: dict[int, list[tuple[int, int]]] = {}  # by source: word and target
        self._carrying: dict[int, list[tuple[int, int]]] = {}  # by word: source and target
        for source, target, word, _ in arcs:
            self._leaving.setdefault(source, []).append((word, target))
            self._carrying.setdefault(word, []).append((source, target))
        self.parts = lru_cache(1024)(self._parts)
        self.alternatives = lru_cache(64)(self._alternatives)

    def meanings(self, words: Words) -> list[Meaning]:
        return [part.meaning for part in self.parts(words)]

    def allows(self, words: Words) -> bool:
        return not self.finals.isdisjoint(reduce(self._after, words, {0}))

    def resumable_node(self, words: Words) -> int:
        """From which the grammar could go on after this whole phrase, or else 0."""
        return max(reduce(self._after, words, {0}) & self._resumable, default=0)

    def _alternatives(self, words: Words) -> list[Words]:
        """For each place of the phrase, every word that could stand there."""
        found, ends = [], self.finals
        befores = list(accumulate(words[:-1], self._after, initial={0}))
        for word, nodes in zip(words[::-1], befores[::-1], strict=True):
            arcs = (arc for node in nodes for arc in self._leaving.get(node, ()))
            found.append(tuple(sorted({other for other, target in arcs if target in ends})))
            ends = {source for source, target in self._carrying.get(word, ()) if target in ends}
        return found[::-1]

    def _after(self, nodes: Collection[int], word: int) -> set[int]:
        return {target for source, target in self._carrying.get(word, ()) if source in nodes}

    def _parts(self, words: Words) -> tuple[Part, ...]:
        """None if the phrase is no command. "Right now" is a small word, and turns nothing."""
        names, first = [self._names[word] for word in words], int(words[0] == self._wake)
        if " ".join(names[first:]) in self._small.every and not self._plain(names[first:]):
            return ()
        return next(self._parses(names, first), ())

    def _parses(self, names: Sequence[str], first: int) -> Iterator[tuple[Part, ...]]:
        """The grammar's own phrases come first, and the longest of them."""
        small, count = self._small, len(names)
        for end in range(count, first, -1):
            is_last = end == count or (end == count - 1 and names[end] in small.after)
            if not (is_last or names[end] in small.between):
                continue
            parts = tuple(
                Part(one, first + a, first + b) for one, a, b in self._plain(names[first:end])
            )
            if parts and is_last:
                yield (*parts[:-1], parts[-1]._replace(end=count))
            elif parts:
                yield from (parts + rest for rest in self._parses(names, end + 1))
        if first < count and names[first] in small.before:
            for head, *rest in self._parses(names, first + 1):
                yield (head._replace(first=first), *rest)

    def _plain(self, names: Sequence[str]) -> list[Part]:
        if len(names) == 1 and names[0] in self._beside:
            return [Part(Meaning(self._beside[names[0]]), 0, 1)]
        parts, first = [], 0
        for meaning, last in self._grammar.commands_in(names):
            parts.append(Part(self._renamed(meaning, names[first : last + 1]), first, last + 1))
            first = last + 1
        return parts

"""The word graph that the decoder searches, and what a path through it means."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Arc:
    source: int
    target: int
    word: str
    log_weight: float = 0.0  # natural logarithm, never above 0


@dataclass(frozen=True)
class Meaning:
    command: str
    slots: dict[str, str] = field(default_factory=dict)


class Semantics:
    """What allowed phrases mean. In a plain list, each word is its own command."""

    def meaning_of(self, words: Sequence[str]) -> Meaning:
        return Meaning(" ".join(words))

    def command_names(self, words: Sequence[str]) -> frozenset[str] | None:
        return frozenset(words)

    def chained(
        self, words: Sequence[str], allows: Callable[[Sequence[str]], bool]
    ) -> list[tuple[Meaning, int]]:
        """The commands of a phrase that holds several, or else nothing."""
        return []


@dataclass(frozen=True)
class Grammar:
    """Every arc carries a word. Phrases start at node 0, which is not final and has no arc in."""

    node_count: int
    arcs: tuple[Arc, ...]
    finals: frozenset[int]
    semantics: Semantics = field(default=Semantics(), compare=False, repr=False)
    language: str | None = None  # as asked for, or else as the JSGF header names it
    _targets: dict[tuple[int, str], list[int]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        for arc in self.arcs:
            self._targets.setdefault((arc.source, arc.word), []).append(arc.target)

    @classmethod
    def of_words(cls, words: Iterable[str]) -> "Grammar":
        """The grammar whose phrases are these words, one at a time."""
        return cls(2, tuple(Arc(0, 1, word) for word in dict.fromkeys(words)), frozenset({1}))

    @functools.cached_property
    def words(self) -> tuple[str, ...]:
        """Each word once, in the order of the arcs."""
        return tuple(dict.fromkeys(arc.word for arc in self.arcs))

    @functools.cached_property
    def command_names(self) -> frozenset[str] | None:
        """Every command that a phrase can mean, or None if there are thousands."""
        return self.semantics.command_names(self.words)

    def allows(self, words: Sequence[str]) -> bool:
        nodes = {0}
        for word in words:
            nodes = {target for node in nodes for target in self._targets.get((node, word), ())}
        return not nodes.isdisjoint(self.finals)

    def interpret(self, words: Sequence[str]) -> Meaning | None:
        """What the phrase means as a whole, or None if the grammar does not allow it."""
        return self.semantics.meaning_of(words) if self.allows(words) else None

    def commands_in(self, words: Sequence[str]) -> list[tuple[Meaning, int]]:
        """Each command of the phrase, in order, with the index of its last word.

        There are several only if the grammar chains them, and none if it does not allow the phrase.
        """
        if (whole := self.interpret(words)) is None:
            return []
        return self.semantics.chained(words, self.allows) or [(whole, len(words) - 1)]

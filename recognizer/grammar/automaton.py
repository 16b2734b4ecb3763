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


def _plain_meaning(words: Sequence[str]) -> Meaning:
    return Meaning(" ".join(words))


@dataclass(frozen=True)
class Grammar:
    """Every arc carries a word. Phrases start at node 0, which is not final and has no arc in."""

    node_count: int
    arcs: tuple[Arc, ...]
    finals: frozenset[int]
    meaning_of: Callable[[Sequence[str]], Meaning] = field(
        default=_plain_meaning, compare=False, repr=False
    )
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

    def interpret(self, words: Sequence[str]) -> Meaning | None:
        """What the phrase means, or None if the grammar does not allow it."""
        nodes = {0}
        for word in words:
            nodes = {target for node in nodes for target in self._targets.get((node, word), ())}
        return None if nodes.isdisjoint(self.finals) else self.meaning_of(words)

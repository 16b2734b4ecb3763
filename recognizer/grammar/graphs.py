"""Helpers for the searches over a grammar's graphs."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

from recognizer.grammar.syntax import GrammarError

MAX_COMPILE_STEPS = 1_000_000
_LONGEST_PATH = 64  # longer than any phrase that can be heard

Node = TypeVar("Node", bound=Hashable)
Label = TypeVar("Label")


class StepBudget:
    """Stops the compilation of a small grammar whose graph would be vast."""

    def __init__(self) -> None:
        self._steps = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_COMPILE_STEPS:
            raise GrammarError(
                f"passes the limit of {MAX_COMPILE_STEPS:,} steps to compile; "
                "use fewer ranges, and fewer optional and repeated parts"
            )


def nodes_leading_to(goals: Iterable[int], links: Iterable[tuple[int, int]]) -> set[int]:
    """The goals, and every node from which the (source, target) links reach one."""
    sources = defaultdict(list)
    for source, target in links:
        sources[target].append(source)
    found = set(goals)
    waiting = list(found)
    while waiting:
        fresh = set(sources[waiting.pop()]) - found
        found |= fresh
        waiting.extend(fresh)
    return found


def shortest_paths(
    starts: Iterable[Node], links: Iterable[tuple[Node, Label, Node]]
) -> dict[Node, tuple[Label, ...]]:
    """For each node that (source, label, target) links reach, the labels on a shortest way."""
    leaving = defaultdict(list)
    for source, label, target in links:
        leaving[source].append((label, target))
    paths: dict[Node, tuple[Label, ...]] = dict.fromkeys(starts, ())
    waiting = list(paths)
    for node in waiting:  # the list grows as nodes are reached
        for label, target in leaving[node]:
            if target not in paths and len(paths[node]) < _LONGEST_PATH:
                paths[target] = (*paths[node], label)
                waiting.append(target)
    return paths

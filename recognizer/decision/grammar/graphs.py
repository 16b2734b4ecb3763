"""Helpers for the searches over a grammar's graphs."""

from collections import defaultdict
from collections.abc import Iterable

from recognizer.decision.grammar.syntax import GrammarError

MAX_COMPILE_STEPS = 500_000


class StepBudget:
    """Stops the compilation of a small grammar whose graph would be vast."""

    def __init__(self) -> None:
        self._steps = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_COMPILE_STEPS:
            raise GrammarError(
                f"passes the limit of {MAX_COMPILE_STEPS:,} steps to compile; "
                "use fewer optional and repeated parts"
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

"""Turns the NFA into a graph in which every arc is a word of the model.

This is the subset construction with (word, cost) as the label. Moving costs between arcs could
share a little more, but does not end for every grammar.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from recognizer.grammar.graphs import StepBudget
from recognizer.grammar.nfa import END, START, Nfa
from recognizer.grammar.spelling import Spellings


class WordArc(NamedTuple):
    word: str
    cost: int
    target: int


@dataclass(frozen=True)
class WordGraph:
    arcs: list[list[WordArc]]  # by source; phrases start at node 0
    finals: set[int]


def determinize(nfa: Nfa, spellings: Spellings, budget: StepBudget) -> WordGraph:
    subsets = [frozenset({START})]
    numbers = {subsets[0]: 0}
    arcs: list[list[WordArc]] = []
    end_costs: dict[int, int] = {}
    for number, subset in enumerate(subsets):  # the list grows as subsets are found
        moves, end_cost = _next_words(subset, nfa, spellings, budget)
        if end_cost is not None:
            end_costs[number] = end_cost
        arcs.append([])
        for (word, cost), targets in moves.items():
            reached = frozenset(targets)
            if numbers.setdefault(reached, len(subsets)) == len(subsets):
                subsets.append(reached)
            arcs[number].append(WordArc(word, cost, numbers[reached]))
    return _move_end_costs_to_arcs(arcs, end_costs)


def _next_words(
    subset: frozenset[int], nfa: Nfa, spellings: Spellings, budget: StepBudget
) -> tuple[dict[tuple[str, int], set[int]], int | None]:
    """Where each (word, cost) leads from these nodes, and the cost of ending here if one may."""
    cheapest: dict[tuple[str, int], int] = {}
    end_cost = None
    visited = set()
    queue = [(0, node, "") for node in sorted(subset)]
    while queue:
        cost, node, begun = heapq.heappop(queue)
        if (node, begun) in visited:
            continue
        visited.add((node, begun))
        budget.spend(1 + len(nfa[node]))
        if node == END and not begun:
            end_cost = cost
        for edge in nfa[node]:
            if edge.spoken is None:
                heapq.heappush(queue, (cost + edge.cost, edge.target, begun))
                continue
            if word := spellings.completed(begun, edge.key):
                cheapest.setdefault((word, edge.target), cost)
            if longer := spellings.continued(begun, edge.key):
                heapq.heappush(queue, (cost, edge.target, longer))
    moves = defaultdict(set)
    for (word, target), cost in cheapest.items():
        moves[word, cost].add(target)
    return moves, end_cost


def _move_end_costs_to_arcs(arcs: list[list[WordArc]], end_costs: dict[int, int]) -> WordGraph:
    """Final nodes carry no weight, so a costly ending gets a copy of the last word's arc."""
    sink = len(arcs)
    for leaving in arcs:
        leaving += [
            WordArc(arc.word, arc.cost + end_costs[arc.target], sink)
            for arc in leaving
            if end_costs.get(arc.target)
        ]
    # Node 0 is never final: silence is not a command.
    free_ends = {node for node, cost in end_costs.items() if cost == 0 and node != 0}
    return WordGraph([*arcs, []], free_ends | {sink})

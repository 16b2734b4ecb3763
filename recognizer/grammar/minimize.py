"""Merges the nodes of a word graph that have the same future. Each arc costs decoding time."""

from collections import defaultdict

from recognizer.grammar.determinize import WordArc, WordGraph
from recognizer.grammar.graphs import StepBudget, nodes_leading_to


def minimize(graph: WordGraph, budget: StepBudget) -> WordGraph:
    """The same weighted phrases, with no dead ends. Node 0 stays apart, with no arc into it."""
    links = ((node, arc.target) for node, arcs in enumerate(graph.arcs) for arc in arcs)
    alive = nodes_leading_to(graph.finals, links)
    arcs = [[arc for arc in leaving if arc.target in alive] for leaving in graph.arcs]
    block_of = _blocks_of_equal_nodes(arcs, graph.finals, budget)

    numbers = {block_of[0]: 0}
    representatives = [0]
    merged = []
    for node in representatives:  # the list grows as blocks are reached
        cheapest: dict[tuple[str, int], WordArc] = {}
        for word, cost, target in sorted(arcs[node], key=lambda arc: arc.cost):
            number = numbers.setdefault(block_of[target], len(numbers))
            if number == len(representatives):
                representatives.append(target)
            cheapest.setdefault((word, number), WordArc(word, cost, number))
        merged.append(list(cheapest.values()))
    finals = {number for number, node in enumerate(representatives) if node in graph.finals}
    return WordGraph(merged, finals)


def _blocks_of_equal_nodes(
    arcs: list[list[WordArc]], finals: set[int], budget: StepBudget
) -> list[int]:
    """Partition refinement that looks again only at nodes whose targets have changed block."""
    sources = defaultdict(set)
    for node, leaving in enumerate(arcs):
        for arc in leaving:
            sources[arc.target].add(node)
    block_of = [0 if node == 0 else 1 if node in finals else 2 for node in range(len(arcs))]
    sizes = [block_of.count(block) for block in range(3)]
    pending = set(range(len(arcs)))
    while pending:
        groups = defaultdict(list)
        for node in pending:
            budget.spend(len(arcs[node]))
            future = frozenset((word, cost, block_of[target]) for word, cost, target in arcs[node])
            groups[block_of[node], future].append(node)
        pending = set()
        for nodes in sorted(groups.values(), key=len):
            block = block_of[nodes[0]]
            if len(nodes) < sizes[block]:
                sizes[block] -= len(nodes)
                for node in nodes:
                    block_of[node] = len(sizes)
                    pending |= sources[node]
                sizes.append(len(nodes))
    return block_of

"""The rules written out as one nondeterministic automaton (NFA), with the tags in place."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from recognizer.grammar.graphs import nodes_leading_to
from recognizer.grammar.syntax import (
    Choice,
    Expansion,
    GrammarError,
    Network,
    OneOrMore,
    Place,
    Reference,
    Rule,
    Series,
    Spoken,
    Tagged,
    show_rule,
)
from recognizer.words import word_key

MAX_RULE_DEPTH = 50
MAX_EXPANDED_ITEMS = 100_000
COST_PER_NAT = 1_000_000  # costs are whole numbers, so that equal weights compare equal
START, END = 0, 1


class Edge(NamedTuple):
    target: int
    cost: int = 0
    spoken: Spoken | None = None
    key: str = ""  # of the spoken text
    opens: Tagged | None = None
    closes: Tagged | None = None
    enters: Place | None = None  # of the rule that starts here


Nfa = list[list[Edge]]  # each node's edges, in the order of the file


class _Span(NamedTuple):
    """An expansion still to be laid between two nodes."""

    expansion: Expansion
    source: int
    target: int
    open_rules: Mapping[Place, tuple[int, int]]  # the first and last node of each enclosing rule


def build_nfa(
    rules: Mapping[str, Rule],
    resolve: Callable[[Reference], Rule],
    respell: Callable[[str], str],
) -> Nfa:
    """Paths from START to END are the public rules' phrases. No edge leads to a dead end."""
    public = [rule for rule in rules.values() if rule.is_public]
    if not public:
        raise GrammarError(
            "has no public rule; mark what may be said, as in: public <command> = left | right;"
        )
    builder = _Builder(resolve, respell)
    for rule in public:
        builder.add_public_rule(rule)
    links = ((node, edge.target) for node, edges in enumerate(builder.nodes) for edge in edges)
    alive = nodes_leading_to({END}, links)
    return [[edge for edge in edges if edge.target in alive] for edges in builder.nodes]


class _Builder:
    def __init__(self, resolve: Callable[[Reference], Rule], respell: Callable[[str], str]) -> None:
        self.nodes: Nfa = [[], []]
        self._resolve, self._respell = resolve, respell
        self._item_count = 0

    def add_public_rule(self, rule: Rule) -> None:
        waiting = [_Span(Reference(rule.name, rule.place), START, END, {})]
        while waiting:
            inner_spans = list(self._lay(waiting.pop()))
            waiting.extend(reversed(inner_spans))
            self._item_count += len(inner_spans)
            if self._item_count > MAX_EXPANDED_ITEMS:
                raise GrammarError(
                    f"written out in full, the rules pass the limit of {MAX_EXPANDED_ITEMS:,} "
                    "items; use fewer or shorter rules",
                    rule.place,
                )

    def _lay(self, span: _Span) -> Iterator[_Span]:
        """Add this expansion's own edges, and yield the spans inside it."""
        source, target, open_rules = span.source, span.target, span.open_rules
        match span.expansion:
            case Spoken(text) as written:
                spoken = replace(written, text=self._respell(text))
                self.nodes[source].append(Edge(target, spoken=spoken, key=word_key(spoken.text)))
            case Network() as network:
                yield from self._lay_network(network, span)
            case Series(()):
                self.nodes[source].append(Edge(target))
            case Series(items):
                joints = [source, *(self._new_node() for _ in items[1:]), target]
                for index, item in enumerate(items):
                    yield _Span(item, joints[index], joints[index + 1], open_rules)
            case Choice(weighted) if len({weight for weight, _ in weighted}) < 2:
                for _, item in weighted:  # no loop leads back to `source`, so they can share it
                    yield _Span(item, source, target, open_rules)
            case Choice(weighted):
                heaviest = max(weight for weight, _ in weighted)
                for weight, item in weighted:
                    cost = round((math.log(heaviest) - math.log(weight)) * COST_PER_NAT)
                    yield _Span(item, self._branch(source, cost), target, open_rules)
            case OneOrMore(item):
                first, last = self._branch(source), self._new_node()
                self.nodes[last] += [Edge(first), Edge(target)]
                yield _Span(item, first, last, open_rules)
            case Tagged(item) as tagged:
                first, last = self._new_node(), self._new_node()
                self.nodes[source].append(Edge(first, opens=tagged))
                self.nodes[last].append(Edge(target, closes=tagged))
                yield _Span(item, first, last, open_rules)
            case Reference() as reference:
                yield from self._enter(reference, span)

    def _lay_network(self, network: Network, span: _Span) -> Iterator[_Span]:
        nodes = [*(self._new_node() for _ in network.nodes[1:]), span.source]
        for node, (is_final, leaving) in zip(nodes, network.nodes, strict=True):
            for word, target in leaving:
                spoken = Spoken(word, network.place, word in network.spare_words)
                yield _Span(spoken, node, nodes[target], span.open_rules)
            if is_final:
                yield _Span(Series(()), node, span.target, span.open_rules)

    def _enter(self, reference: Reference, span: _Span) -> Iterator[_Span]:
        rule = self._resolve(reference)
        if rule.place in span.open_rules:
            first, last = span.open_rules[rule.place]
            if span.target != last:
                raise GrammarError(
                    f"{show_rule(rule.name)} is used inside itself with something after it, and "
                    "only right recursion is supported; make it the last item, with no tag, "
                    "or use + or *",
                    reference.place,
                )
            self.nodes[span.source].append(Edge(first, enters=rule.place))
        elif len(span.open_rules) == MAX_RULE_DEPTH:
            raise GrammarError(
                f"rules are nested more than {MAX_RULE_DEPTH} deep; flatten them", reference.place
            )
        else:
            first = self._new_node()
            self.nodes[span.source].append(Edge(first, enters=rule.place))
            open_rules = {**span.open_rules, rule.place: (first, span.target)}
            yield _Span(rule.expansion, first, span.target, open_rules)

    def _branch(self, source: int, cost: int = 0) -> int:
        node = self._new_node()
        self.nodes[source].append(Edge(node, cost))
        return node

    def _new_node(self) -> int:
        self.nodes.append([])
        return len(self.nodes) - 1

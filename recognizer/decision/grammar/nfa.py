"""The rules written out as one graph, with empty moves and with the tags in place."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from recognizer.decision.grammar.graphs import nodes_leading_to
from recognizer.decision.grammar.syntax import (
    Choice,
    Expansion,
    GrammarError,
    OneOrMore,
    Place,
    Reference,
    Rule,
    Series,
    Spoken,
    Tagged,
)
from recognizer.words import closest_word, word_key

MAX_RULE_DEPTH = 50
MAX_EXPANDED_ITEMS = 30_000
COST_PER_NAT = 1_000_000  # costs are whole numbers, so that equal weights compare equal
START, END = 0, 1


@dataclass(frozen=True, slots=True)
class Edge:
    target: int
    cost: int = 0
    spoken: Spoken | None = None
    key: str = ""  # of the spoken text
    opens_tags: bool = False
    closes: Tagged | None = None


Nfa = list[list[Edge]]  # each node's edges, in the order of the file


@dataclass(frozen=True, slots=True)
class _Span:
    """An expansion still to be laid between two nodes."""

    expansion: Expansion
    source: int
    target: int
    open_rules: Mapping[str, tuple[int, int]]  # the first and last node of each enclosing rule


def build_nfa(rules: Mapping[str, Rule]) -> Nfa:
    """Paths from START to END are the public rules' phrases. No edge leads to a dead end."""
    public = [rule for rule in rules.values() if rule.is_public]
    if not public:
        raise GrammarError(
            "has no public rule; mark what may be said, as in: public <command> = left | right;"
        )
    builder = _Builder(rules)
    for rule in public:
        builder.add_public_rule(rule)
    links = ((node, edge.target) for node, edges in enumerate(builder.nodes) for edge in edges)
    alive = nodes_leading_to({END}, links)
    return [[edge for edge in edges if edge.target in alive] for edges in builder.nodes]


class _Builder:
    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self.nodes: Nfa = [[], []]
        self._rules = rules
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
            case Spoken(text) as spoken:
                self.nodes[source].append(Edge(target, spoken=spoken, key=word_key(text)))
            case Series(()):
                self.nodes[source].append(Edge(target))
            case Series(items):
                joints = [source, *(self._new_node() for _ in items[1:]), target]
                for index, item in enumerate(items):
                    yield _Span(item, joints[index], joints[index + 1], open_rules)
            case Choice(weighted):
                heaviest = max((weight for weight, _ in weighted), default=1.0)
                for weight, item in weighted:
                    cost = round((math.log(heaviest) - math.log(weight)) * COST_PER_NAT)
                    yield _Span(item, self._branch(source, cost), target, open_rules)
            case OneOrMore(item):
                first, last = self._branch(source), self._new_node()
                self.nodes[last] += [Edge(first), Edge(target)]
                yield _Span(item, first, last, open_rules)
            case Tagged(item) as tagged:
                first, last = self._new_node(), self._new_node()
                self.nodes[source].append(Edge(first, opens_tags=True))
                self.nodes[last].append(Edge(target, closes=tagged))
                yield _Span(item, first, last, open_rules)
            case Reference(name, place) if name in open_rules:
                self._loop_back(name, place, span)
            case Reference(name, place):
                if len(open_rules) == MAX_RULE_DEPTH:
                    raise GrammarError(
                        f"rules are nested more than {MAX_RULE_DEPTH} deep; flatten them", place
                    )
                first = self._branch(source)
                expansion = self._rule(name, place).expansion
                yield _Span(expansion, first, target, {**open_rules, name: (first, target)})

    def _loop_back(self, name: str, place: Place, span: _Span) -> None:
        first, last = span.open_rules[name]
        if span.target != last:
            raise GrammarError(
                f"<{name}> is used inside itself with something after it, and only right "
                "recursion is supported; make it the last item, with no tag, or use + or *",
                place,
            )
        self.nodes[span.source].append(Edge(first))

    def _rule(self, name: str, place: Place) -> Rule:
        if name not in self._rules:
            guess = closest_word(name, [*self._rules, "NULL", "VOID"])
            remedy = f"did you mean <{guess}>?" if guess else "define it in this file"
            raise GrammarError(f"<{name[:60]}> is not defined; {remedy}", place)
        return self._rules[name]

    def _branch(self, source: int, cost: int = 0) -> int:
        node = self._new_node()
        self.nodes[source].append(Edge(node, cost))
        return node

    def _new_node(self) -> int:
        self.nodes.append([])
        return len(self.nodes) - 1

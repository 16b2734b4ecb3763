"""From a JSGF file to the decoder's word graph."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from recognizer.decision.grammar.automaton import Arc, Grammar
from recognizer.decision.grammar.determinize import determinize
from recognizer.decision.grammar.graphs import StepBudget
from recognizer.decision.grammar.minimize import minimize
from recognizer.decision.grammar.network import COST_PER_NAT, build_network
from recognizer.decision.grammar.parser import parse_rules
from recognizer.decision.grammar.syntax import GrammarError
from recognizer.decision.grammar.tags import meaning_of
from recognizer.decision.grammar.vocabulary import Vocabulary, require_known_words
from recognizer.errors import RecognizerError
from recognizer.storage.text import decode_text, read_bytes

MAX_BYTES = 100_000
MAX_ARCS = 2_000  # the decoder holds a copy of a word's model for each
_DECLARED_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[\w.]+[ \t]+([\w.:-]{1,40})", re.IGNORECASE)


def compile_file(path: Path, known_words: Iterable[str]) -> Grammar:
    content = read_bytes(path, MAX_BYTES)
    declared = _DECLARED_ENCODING.match(content)
    source = decode_text(content, path, declared[1].decode() if declared else None)
    try:
        return _compile(source, Vocabulary(known_words))
    except GrammarError as error:
        place = f", line {error.place.line}, column {error.place.column}" if error.place else ""
        raise RecognizerError(f"{path}{place}: {error}") from None


def _compile(source: str, vocabulary: Vocabulary) -> Grammar:
    network = build_network(parse_rules(source))
    budget = StepBudget()
    require_known_words(network, vocabulary, budget)
    graph = minimize(determinize(network, vocabulary, budget), budget)
    arcs = tuple(
        Arc(node, arc.target, arc.word, -arc.cost / COST_PER_NAT)
        for node, leaving in enumerate(graph.arcs)
        for arc in leaving
    )
    if not arcs:
        raise GrammarError("allows no phrase; give a public rule at least one word")
    if len(arcs) > MAX_ARCS:
        raise GrammarError(
            f"needs {len(arcs):,} word arcs, and the limit is {MAX_ARCS:,}; "
            "allow fewer or shorter phrases, or repeat with +"
        )
    return Grammar(len(graph.arcs), arcs, frozenset(graph.finals), partial(meaning_of, network))

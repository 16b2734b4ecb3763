"""From a JSGF file to the decoder's word graph."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from recognizer.decision.grammar.automaton import Arc, Grammar
from recognizer.decision.grammar.determinize import determinize
from recognizer.decision.grammar.graphs import StepBudget
from recognizer.decision.grammar.minimize import minimize
from recognizer.decision.grammar.nfa import COST_PER_NAT, build_nfa
from recognizer.decision.grammar.parser import parse_rules
from recognizer.decision.grammar.source import GrammarSource, GrammarText
from recognizer.decision.grammar.spelling import spell_words
from recognizer.decision.grammar.syntax import GrammarError
from recognizer.decision.grammar.tags import meaning_of
from recognizer.errors import RecognizerError
from recognizer.storage.text import decode_text, read_bytes

MAX_BYTES = 100_000
MAX_ARCS = 2_000  # the decoder holds a copy of a word's model for each
_DECLARED_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[\w.]+[ \t]+([\w.:-]{1,40})", re.IGNORECASE)


def compile_grammar(
    source: GrammarSource, known_words: Iterable[str], check_typed: Callable[[str], object] | None
) -> Grammar:
    if isinstance(source, GrammarText):
        text = source.text
    else:
        content = read_bytes(source, MAX_BYTES)
        declared = _DECLARED_ENCODING.match(content)
        text = decode_text(content, source, declared[1].decode() if declared else None)
    try:
        return _compile(text, known_words, check_typed)
    except GrammarError as error:
        place = f", line {error.place.line}, column {error.place.column}" if error.place else ""
        raise RecognizerError(f"{source}{place}: {error}") from None


def _compile(
    text: str, known_words: Iterable[str], check_typed: Callable[[str], object] | None
) -> Grammar:
    nfa = build_nfa(parse_rules(text))
    budget = StepBudget()
    spellings = spell_words(nfa, known_words, check_typed, budget)
    graph = minimize(determinize(nfa, spellings, budget), budget)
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
    return Grammar(len(graph.arcs), arcs, frozenset(graph.finals), partial(meaning_of, nfa))

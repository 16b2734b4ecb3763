"""From JSGF to the decoder's word graph."""

from collections.abc import Callable, Iterable

from recognizer.errors import RecognizerError
from recognizer.grammar.automaton import Arc, Grammar
from recognizer.grammar.determinize import WordGraph, determinize
from recognizer.grammar.graphs import StepBudget
from recognizer.grammar.linker import Linker
from recognizer.grammar.minimize import minimize
from recognizer.grammar.nfa import COST_PER_NAT, build_nfa
from recognizer.grammar.source import GrammarSource
from recognizer.grammar.spelling import spell_words
from recognizer.grammar.syntax import GrammarError
from recognizer.grammar.tags import Interpreter
from recognizer.lexicon.languages import ENGLISH
from recognizer.words import with_small_i, word_key

MAX_ARCS = 10_000  # the decoder holds a word's states for each


def compile_grammar(
    source: GrammarSource,
    known_words: Iterable[str],
    check_typed: Callable[[str], object] | None,
    language: str | None,
    prefetch: Callable[[list[str]], object] | None,
) -> Grammar:
    known_words = tuple(known_words)
    stored = {part for word in known_words for part in word_key(word).split()}

    def respell(text: str) -> str:
        return text if word_key(text) in stored else with_small_i(text, language or ENGLISH)

    try:
        budget = StepBudget()
        linker = Linker(language or ENGLISH, budget)
        nfa = build_nfa(linker.load(source).rules, linker.resolve, respell)
        spellings = spell_words(nfa, known_words, check_typed, prefetch, budget)
        graph = minimize(determinize(nfa, spellings, budget), budget)
        return Grammar(
            len(graph.arcs), _arcs(graph), frozenset(graph.finals), Interpreter(nfa), language
        )
    except GrammarError as error:
        raise RecognizerError(f"{error.place or source}: {error}") from None


def _arcs(graph: WordGraph) -> tuple[Arc, ...]:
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
    return arcs

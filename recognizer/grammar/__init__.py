"""Which phrases may be said, and what they mean."""

import os
from collections.abc import Callable, Iterable

from recognizer.grammar.automaton import Arc, Grammar, Meaning
from recognizer.grammar.homophones import same_sounding
from recognizer.grammar.source import GrammarSource, GrammarText, grammar_language, grammar_source

__all__ = [
    "Arc",
    "Grammar",
    "GrammarSource",
    "GrammarText",
    "Meaning",
    "grammar_language",
    "grammar_source",
    "load_grammar",
    "same_sounding",
]


def load_grammar(
    source: "str | os.PathLike[str] | GrammarText",
    known_words: Iterable[str],
    check_typed: Callable[[str], object] | None = None,
    language: str | None = None,
    prefetch: Callable[[list[str]], object] | None = None,
) -> Grammar:
    """Compile JSGF. `source` is anything that `grammar_source` takes or returns.

    The arcs spell words as `known_words` does. With `check_typed`, any other word is taken as a
    typed word and spelt in lower case, unless `check_typed(word)` raises RecognizerError.
    `prefetch` is told of all such words first. `language` overrides the header's locale; it
    chooses the words for numbers, and the translation of a shipped grammar.
    Every fault raises RecognizerError, with the file and the place in it.
    """
    # Imported here, so that listening for single words starts without the compiler.
    from recognizer.grammar.jsgf import compile_grammar

    source = grammar_source(source)
    language = language or grammar_language(source)
    return compile_grammar(source, known_words, check_typed, language, prefetch)

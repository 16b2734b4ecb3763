"""Which phrases may be said, and what they mean."""

import os
from collections.abc import Callable, Iterable

from recognizer.grammar.automaton import Arc, Grammar, Meaning
from recognizer.grammar.homophones import same_sounding
from recognizer.grammar.source import GrammarSource, GrammarText, grammar_source

__all__ = [
    "Arc",
    "Grammar",
    "GrammarSource",
    "GrammarText",
    "Meaning",
    "grammar_source",
    "load_grammar",
    "same_sounding",
]


def load_grammar(
    source: "str | os.PathLike[str] | GrammarText",
    known_words: Iterable[str],
    check_typed: Callable[[str], object] | None = None,
) -> Grammar:
    """Compile JSGF. `source` is anything that `grammar_source` takes or returns.

    The arcs spell words as `known_words` does. With `check_typed`, any other word is taken as a
    typed word and spelt in lower case, unless `check_typed(word)` raises RecognizerError.
    Every fault raises RecognizerError, with the file and the place in it.
    """
    # Imported here, so that listening for single words starts without the compiler.
    from recognizer.grammar.jsgf import compile_grammar

    return compile_grammar(grammar_source(source), known_words, check_typed)

"""Which phrases may be said, and what they mean."""

from collections.abc import Iterable
from pathlib import Path

from recognizer.decision.grammar.automaton import Arc, Grammar, Meaning

__all__ = ["Arc", "Grammar", "Meaning", "load_grammar"]


def load_grammar(path: Path, known_words: Iterable[str]) -> Grammar:
    """Compile a JSGF file. Its arcs spell the words as `known_words` does."""
    # Imported here, so that listening for single words starts without the compiler.
    from recognizer.decision.grammar.jsgf import compile_file

    return compile_file(path, known_words)

"""Which phrases may be said, and what they mean."""

from recognizer.decision.grammar.automaton import Arc, Grammar, Meaning
from recognizer.decision.grammar.jsgf import load_grammar

__all__ = ["Arc", "Grammar", "Meaning", "load_grammar"]

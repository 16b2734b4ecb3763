"""Which phrases may be said, and what they mean."""

from recognizer.decision.grammar.automaton import Arc, Grammar, Meaning

__all__ = ["Arc", "Grammar", "Meaning"]

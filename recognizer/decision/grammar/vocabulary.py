"""Matches a grammar's text to the model's words, some of which hold spaces."""

from collections.abc import Iterable

from recognizer.decision.grammar.graphs import StepBudget
from recognizer.decision.grammar.network import END, START, Network
from recognizer.decision.grammar.syntax import GrammarError, Spoken
from recognizer.words import closest_word, word_key

_MAX_WORDS_SHOWN = 30


class Vocabulary:
    """A `begun` is the key of a word's first parts with a space after each, or "" between words."""

    def __init__(self, words: Iterable[str]) -> None:
        self.spellings = {word_key(word): word for word in words}
        self._beginnings = {
            key[: index + 1]
            for key in self.spellings
            for index, character in enumerate(key)
            if character == " "
        }

    def completed(self, begun: str, key: str) -> str | None:
        """The word that ends with this part, if there is one."""
        return self.spellings.get(begun + key)

    def continued(self, begun: str, key: str) -> str | None:
        """The longer beginning, if some word goes on after this part."""
        return longer if (longer := f"{begun}{key} ") in self._beginnings else None


def require_known_words(network: Network, vocabulary: Vocabulary, budget: StepBudget) -> None:
    """Refuse the grammar if any of its phrases cannot be said in the model's words."""
    visited = set()
    # A state is a node and every way to read the text so far. `since` is the text after the
    # last point at which whole words had been read.
    waiting: list[tuple[int, frozenset[str], tuple[Spoken, ...]]] = [(START, frozenset({""}), ())]
    while waiting:
        node, readings, since = waiting.pop()
        if not readings or (node == END and since):
            raise _unknown_word(since, vocabulary)
        if (node, readings) in visited:
            continue
        visited.add((node, readings))
        budget.spend(len(network[node]))
        for edge in reversed(network[node]):
            if edge.spoken is None:
                waiting.append((edge.target, readings, since))
                continue
            after = {more for begun in readings if (more := vocabulary.continued(begun, edge.key))}
            if any(vocabulary.completed(begun, edge.key) for begun in readings):
                waiting.append((edge.target, frozenset({"", *after}), ()))
            else:
                waiting.append((edge.target, frozenset(after), (*since, edge.spoken)))


def _unknown_word(parts: tuple[Spoken, ...], vocabulary: Vocabulary) -> GrammarError:
    text = " ".join(part.text for part in parts)[:60]
    known = list(vocabulary.spellings.values())
    if guess := closest_word(text, known):
        remedy = f"did you mean {guess!r}? If not, add it with `recognizer adapt`"
    else:
        shown = ", ".join(known[:_MAX_WORDS_SHOWN]) + (", ..." if known[_MAX_WORDS_SHOWN:] else "")
        remedy = f"add it with `recognizer adapt`, or use one of: {shown}"
    return GrammarError(f"the model has no word {text!r}; {remedy}", parts[0].place)

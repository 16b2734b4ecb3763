"""Matches a grammar's text to the model's words, some of which hold spaces."""

from collections.abc import Callable, Iterable, Iterator

from recognizer.errors import RecognizerError
from recognizer.grammar.graphs import StepBudget
from recognizer.grammar.nfa import END, START, Nfa
from recognizer.grammar.syntax import GrammarError, Spoken
from recognizer.words import closest_word, word_key

_MAX_WORDS_SHOWN = 30


class Spellings:
    """A `begun` is the key of a word's first parts with a space after each, or "" between words."""

    def __init__(self, words: Iterable[str]) -> None:
        self.by_key = {word_key(word): word for word in words}
        self._beginnings = {
            key[: index + 1]
            for key in self.by_key
            for index, character in enumerate(key)
            if character == " "
        }

    def completed(self, begun: str, key: str) -> str | None:
        """The word that ends with this part, if there is one."""
        return self.by_key.get(begun + key)

    def continued(self, begun: str, key: str) -> str | None:
        """The longer beginning, if some word goes on after this part."""
        return longer if (longer := f"{begun}{key} ") in self._beginnings else None


def spell_words(
    nfa: Nfa,
    known_words: Iterable[str],
    check_typed: Callable[[str], object] | None,
    prefetch: Callable[[list[str]], object] | None,
    budget: StepBudget,
) -> Spellings:
    """The known words, and as many typed ones as it takes to say every phrase."""
    spellings = Spellings(known_words)
    while gaps := list(_gaps(nfa, spellings, budget)):
        if check_typed is None:
            for gap in gaps:
                if not any(part.is_spare for part in gap):
                    raise _unknown_word(gap, spellings)
            break
        parts = [part for gap in gaps for part in gap]
        if prefetch:
            prefetch(list(dict.fromkeys(part.text.lower() for part in parts)))
        for part in parts:
            key, word = word_key(part.text), part.text.lower()
            if key not in spellings.by_key:
                try:
                    check_typed(word)
                except RecognizerError as error:
                    raise GrammarError(str(error), part.place) from None
                spellings.by_key[key] = word
    return spellings


def _gaps(nfa: Nfa, spellings: Spellings, budget: StepBudget) -> Iterator[tuple[Spoken, ...]]:
    """Stretches of the grammar's phrases that cannot be said in these words."""
    visited = set()
    # A state is a node and every way to split the text so far. `since` is the text after the
    # last point at which whole words had been read.
    waiting: list[tuple[int, frozenset[str], tuple[Spoken, ...]]] = [(START, frozenset({""}), ())]
    while waiting:
        node, beginnings, since = waiting.pop()
        if not beginnings or (node == END and since):
            yield since
            beginnings, since = frozenset({""}), ()
        if (node, beginnings) in visited:
            continue
        visited.add((node, beginnings))
        budget.spend(len(nfa[node]))
        for edge in reversed(nfa[node]):
            if edge.spoken is None:
                waiting.append((edge.target, beginnings, since))
                continue
            after = {more for begun in beginnings if (more := spellings.continued(begun, edge.key))}
            if any(spellings.completed(begun, edge.key) for begun in beginnings):
                waiting.append((edge.target, frozenset({"", *after}), ()))
            else:
                waiting.append((edge.target, frozenset(after), (*since, edge.spoken)))


def _unknown_word(parts: tuple[Spoken, ...], spellings: Spellings) -> GrammarError:
    text = " ".join(part.text for part in parts)[:60]
    known = list(spellings.by_key.values())
    if guess := closest_word(text, known):
        remedy = f"did you mean {guess!r}? If not, add it with `recognizer adapt`"
    else:
        shown = ", ".join(known[:_MAX_WORDS_SHOWN]) + (", ..." if known[_MAX_WORDS_SHOWN:] else "")
        remedy = f"add it with `recognizer adapt`, or use one of: {shown}"
    return GrammarError(f"the model has no word {text!r}; {remedy}", parts[0].place)

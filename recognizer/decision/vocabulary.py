"""The user's settings, checked against a model and turned into what to listen for."""

import math
from collections.abc import Sequence

from recognizer.decision.grammar import Grammar, Meaning
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.hmm.spotter import Network
from recognizer.model import Model

_LONGEST_STRETCH = 3  # times a word's typical length


class Vocabulary:
    """Words are indices into the model's."""

    def __init__(self, model: Model, settings: ListenSettings) -> None:
        self.model = model
        self._names = model.word_names
        self._index = {name: index for index, name in enumerate(self._names)}
        self.grammar = _grammar(model, settings)
        self._rename = {
            self._names[self._find("rename", word)]: name for word, name in settings.rename.items()
        }
        if not all(isinstance(name, str) for name in self._rename.values()):
            raise RecognizerError("rename: a new name is not text; put it in quotes")
        self.wake = self._find("wake_word", settings.wake_word) if settings.wake_word else None
        named = model.priority_words if settings.priority is None else settings.priority
        self.priority = {self._find("priority", word) for word in named}
        commands = {self._index[name] for name in self.grammar.words}
        if settings.words is not None and settings.priority is None:
            self.priority &= commands  # the user has said exactly which words are wanted
        if self.wake in self.priority:
            raise RecognizerError(
                f"wake_word: {settings.wake_word!r} is a priority word; pick another wake word"
            )
        self.commands = sorted((commands | self.priority) - {self.wake})
        if not self.commands:
            raise RecognizerError("wake_word: it is the only word listened for; add a command")
        self.sensitivity = [_checked("sensitivity", settings.sensitivity)] * len(self._names)
        for word, value in settings.word_sensitivity.items():
            index = self._find("word_sensitivity", word)
            self.sensitivity[index] = _checked(f"word_sensitivity of {word!r}", value)
        if not 0 < settings.wake_window_s < math.inf:
            raise RecognizerError("wake_window_s: not above zero; give a time such as 8")
        self.has_phrases = any(arc.source for arc in self.grammar.arcs)
        self.listened = sorted({*self.commands, *([] if self.wake is None else [self.wake])})

    def names(self, words: Sequence[int]) -> tuple[str, ...]:
        return tuple(self._names[word] for word in words)

    def without_wake(self, words: Sequence[int]) -> Sequence[int]:
        return words[1:] if words[0] == self.wake else words

    def meaning(self, words: Sequence[int]) -> Meaning | None:
        """What a phrase without its wake word commands, or None if it is no command."""
        names = self.names(words)
        meaning = self.grammar.interpret(names)
        if meaning is None and len(words) == 1 and words[0] in self.priority:
            meaning = Meaning(names[0], {})
        if meaning is None or meaning.command != " ".join(names):
            return meaning
        return Meaning(" ".join(self._rename.get(name, name) for name in names), meaning.slots)

    def network(self) -> Network:
        """The grammar, with priority words beside it and the wake word before it. The network's
        words are those of `listened`."""
        place = {word: position for position, word in enumerate(self.listened)}
        grammar, finals = self.grammar, set(self.grammar.finals)
        arcs = [
            (a.source, a.target, place[self._index[a.word]], a.log_weight) for a in grammar.arcs
        ]
        alone, awake = grammar.node_count, grammar.node_count + 1
        finals |= {alone, awake}
        plain = {word for source, target, word, weight in arcs if (source, weight) == (0, 0)}
        arcs += [
            (0, alone, place[word], 0.0)
            for word in sorted(self.priority)
            if self.has_phrases or place[word] not in plain
        ]
        if self.wake is not None:
            arcs = [arc for arc in arcs if self.has_phrases or arc[2] != place[self.wake]]
            arcs += [(awake, *arc[1:]) for arc in arcs if arc[0] == 0]
            arcs.append((0, awake, place[self.wake], 0.0))
        words = [self.model.words[word] for word in self.listened]
        return Network(
            [word.hmm for word in words],
            [round(_LONGEST_STRETCH * w.typical_frames) + w.hmm.state_count for w in words],
            {place[word] for word in self.priority},
            awake + 1,
            arcs,
            finals,
        )

    def _find(self, setting: str, word: str) -> int:
        try:
            return self._index[self.model.resolve_word(word)]
        except RecognizerError as error:
            raise RecognizerError(f"{setting}: {error}") from None


def _grammar(model: Model, settings: ListenSettings) -> Grammar:
    if settings.grammar is None:
        if settings.words is not None and not settings.words:
            raise RecognizerError("words: the list is empty; name at least one word")
        words = map(model.resolve_word, settings.words) if settings.words else model.default_words
        return Grammar.of_words(dict.fromkeys(words))
    if settings.words is not None:
        raise RecognizerError("words and grammar: both are set; the grammar names its own words")
    from recognizer.decision.grammar import load_grammar

    return load_grammar(settings.grammar, model.word_names)


def _checked(setting: str, sensitivity: float) -> float:
    if not 0 <= sensitivity <= 1:
        raise RecognizerError(f"{setting}: {sensitivity} is out of range; give 0 to 1")
    return sensitivity

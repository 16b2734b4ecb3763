"""The user's settings, checked against a model and turned into what to listen for."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from itertools import accumulate

from recognizer.decision.settings import ListenSettings
from recognizer.decision.typed import Typist
from recognizer.errors import RecognizerError
from recognizer.grammar import Grammar, Meaning
from recognizer.hmm.spotter import DecodingGraph
from recognizer.model import Model

LONGEST_PAUSE_S = 0.6  # between the words of a phrase
_LONGEST_STRETCH, _LONGEST_EXTRA_S = 3, 0.8  # a word may last so many typical lengths, and this

Words = tuple[int, ...]


class Vocabulary:
    """`model` is the given one with the typed words added, and words are indices into its."""

    def __init__(self, model: Model, settings: ListenSettings) -> None:
        self._typist = typist = Typist(model, settings.pronounce)
        self.grammar = _grammar(model, settings, typist)
        wake = _each("wake_word", typist.spell, [settings.wake_word] if settings.wake_word else [])
        named = model.priority_words if settings.priority is None else settings.priority
        priority = set(_each("priority", typist.spell, named))
        if settings.words is not None and settings.priority is None:
            priority &= {*self.grammar.words}  # the user has said exactly which words are wanted
        renamed = _each("rename", typist.spell, settings.rename)
        tuned = _each("word_sensitivity", typist.spell, settings.word_sensitivity)
        self.model = typist.finished_model()
        self._own_words = model.word_names
        self._names = self.model.word_names
        self._index = {name: index for index, name in enumerate(self._names)}

        self._rename = dict(zip(renamed, settings.rename.values(), strict=True))
        if not all(isinstance(name, str) for name in self._rename.values()):
            raise RecognizerError("rename: a new name is not text; put it in quotes")
        # Whatever means the same as a priority word is as urgent: "halt", and "please stop".
        self._urgent = [meant for name in priority if (meant := self.grammar.interpret([name]))]
        firsts = {arc.word for arc in self.grammar.arcs if arc.source == 0}
        priority |= {name for name in firsts if self.grammar.interpret([name]) in self._urgent}
        self.priority = {self._index[name] for name in priority}
        self.wake = self._index[wake[0]] if wake else None
        if self.wake in self.priority:
            raise RecognizerError(
                f"wake_word: {settings.wake_word!r} is a priority word; pick another wake word"
            )
        if not 0 < settings.wake_window_s < math.inf:
            raise RecognizerError("wake_window_s: not above zero; give a time such as 8")
        self.has_phrases = any(arc.source for arc in self.grammar.arcs)
        self.listened = tuple(
            sorted({self._index[n] for n in (*self.grammar.words, *priority, *wake)})
        )
        self.commands = tuple(word for word in self.listened if word != self.wake)
        if not self.commands:
            raise RecognizerError("wake_word: it is the only word listened for; add a command")
        self.sensitivity = [_checked("sensitivity", settings.sensitivity)] * len(self._names)
        for name, value in zip(tuned, settings.word_sensitivity.values(), strict=True):
            self.sensitivity[self._index[name]] = _checked(f"word_sensitivity of {name!r}", value)

        self._arcs, self._finals = self._whole_graph()
        self._leaving: dict[int, list[tuple[int, int]]] = {}  # by source: word and target
        self._carrying: dict[int, list[tuple[int, int]]] = {}  # by word: source and target
        for source, target, word, _ in self._arcs:
            self._leaving.setdefault(source, []).append((word, target))
            self._carrying.setdefault(word, []).append((source, target))
        self.meaning = lru_cache(1024)(self._meaning)

    def names(self, words: Iterable[int]) -> tuple[str, ...]:
        return tuple(self._names[word] for word in words)

    def without_wake(self, words: Words) -> Words:
        return words[1:] if words[0] == self.wake else words

    def _meaning(self, words: Words) -> Meaning | None:
        """What a phrase commands, or None if it is no command."""
        words = self.without_wake(words)
        names = self.names(words)
        meaning = self.grammar.interpret(names)
        if meaning is None and len(words) == 1 and words[0] in self.priority:
            meaning = Meaning(names[0], {})
        if meaning is None or meaning.command != " ".join(names):
            return meaning
        return Meaning(" ".join(self._rename.get(name, name) for name in names), meaning.slots)

    def is_priority(self, words: Words) -> bool:
        words = self.without_wake(words)
        if len(words) < 2:
            return bool(words) and words[0] in self.priority
        return self.grammar.interpret(self.names(words)) in self._urgent

    def allows(self, words: Words) -> bool:
        return not self._finals.isdisjoint(reduce(self._after, words, {0}))

    def alternatives(self, words: Words) -> list[Words]:
        """For each place of the phrase, every word that could stand there."""
        found, ends = [], self._finals
        befores = list(accumulate(words[:-1], self._after, initial={0}))
        for word, nodes in zip(words[::-1], befores[::-1], strict=True):
            arcs = (arc for node in nodes for arc in self._leaving.get(node, ()))
            found.append(tuple(sorted({other for other, target in arcs if target in ends})))
            ends = {source for source, target in self._carrying.get(word, ()) if target in ends}
        return found[::-1]

    def same_sounding(self) -> list[tuple[str, str]]:
        """Commands that differ in meaning but not in sound."""
        if {*self.grammar.words} <= {*self._own_words}:
            return []  # the trainer has looked at those
        from recognizer.grammar import same_sounding

        pairs = same_sounding(self.grammar, self._typist.lexicon, self._own_words)
        return [pair for pair in pairs if len({self._rename.get(one, one) for one in pair}) > 1]

    def graphs(self) -> list[DecodingGraph]:
        """The priority words alone, if there are any, and last the whole grammar."""
        whole = self._graph(self._arcs, self._finals, is_priority=False)
        if not self.priority:
            return [whole]
        arcs = [(0, 1, word, 0.0) for word in self.priority]
        return [self._graph(arcs, {1}, is_priority=True), whole]

    def _graph(
        self, arcs: Sequence[tuple[int, int, int, float]], finals: set[int], *, is_priority: bool
    ) -> DecodingGraph:
        tuning, words = self.model.tuning, self.model.words
        frames_in = self.model.front_end.frames_in
        settle_s = tuning.priority_settle_s if is_priority else tuning.settle_s
        extra = frames_in(_LONGEST_EXTRA_S)
        return DecodingGraph(
            [word.hmm for word in words],
            [round(_LONGEST_STRETCH * word.typical_frames) + extra for word in words],
            1 + max(target for _, target, _, _ in arcs),
            arcs,
            finals,
            {
                "beam": tuning.priority_beam if is_priority else tuning.beam,
                "phrase_beam": tuning.phrase_beam,
                "phrase_penalty": tuning.phrase_penalty,
                "word_penalty": tuning.word_penalty,
                "pause_cost": tuning.pause_cost,
                "speech_share": math.exp(-tuning.speech_handicap),
                "settle_frames": frames_in(settle_s),
                "longest_pause_frames": frames_in(LONGEST_PAUSE_S),
            },
        )

    def _whole_graph(self) -> tuple[list[tuple[int, int, int, float]], set[int]]:
        """The grammar, with the priority words beside it and the wake word before it."""
        grammar = self.grammar
        arcs = [(a.source, a.target, self._index[a.word], a.log_weight) for a in grammar.arcs]
        alone, awake = grammar.node_count, grammar.node_count + 1
        arcs += [
            (0, alone, word, 0.0)
            for word in sorted(self.priority)
            if grammar.interpret(self.names([word])) is None
        ]
        if self.wake is not None:
            arcs = [arc for arc in arcs if self.has_phrases or arc[2] != self.wake]
            arcs += [(awake, *arc[1:]) for arc in arcs if arc[0] == 0]
            arcs.append((0, awake, self.wake, 0.0))
        return arcs, {*grammar.finals, alone, awake}

    def _after(self, nodes: set[int], word: int) -> set[int]:
        return {target for source, target in self._carrying.get(word, ()) if source in nodes}


def _grammar(model: Model, settings: ListenSettings, typist: Typist) -> Grammar:
    if settings.grammar is None:
        if settings.words is not None and not settings.words:
            raise RecognizerError("words: the list is empty; name at least one word")
        return Grammar.of_words(_each("words", typist.spell, settings.words or model.default_words))
    if settings.words is not None:
        raise RecognizerError("words and grammar: both are set; the grammar names its own words")
    from recognizer.grammar import load_grammar

    return load_grammar(settings.grammar, model.word_names, typist.spell if model.phones else None)


def _each(setting: str, spell: Callable[[str], str], texts: Iterable[str]) -> list[str]:
    try:
        return list(map(spell, texts))
    except RecognizerError as error:
        raise RecognizerError(f"{setting}: {error}") from None


def _checked(setting: str, sensitivity: float) -> float:
    if not 0 <= sensitivity <= 1:
        raise RecognizerError(f"{setting}: {sensitivity} is out of range; give 0 to 1")
    return sensitivity

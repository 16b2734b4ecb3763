"""The user's settings, checked against a model and turned into what to listen for."""

import logging
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from recognizer.checks import check_number
from recognizer.decision.evidence import PAUSE_S
from recognizer.decision.phrases import Arc, Phrases, Words
from recognizer.decision.settings import ListenSettings
from recognizer.decision.small_words import SmallWords, small_words
from recognizer.decision.typed import Typist
from recognizer.errors import RecognizerError
from recognizer.grammar import Grammar, Meaning, grammar_language, load_grammar, same_sounding
from recognizer.hmm.spotter import DecodingGraph
from recognizer.lexicon.languages import ENGLISH, resolve_language, stop_words
from recognizer.model import Model
from recognizer.words import command_key, word_key

if TYPE_CHECKING:
    from recognizer.speaker.profile import Profile

_log = logging.getLogger(__name__)

_LONGEST_STRETCH, _LONGEST_EXTRA_S = 3, 0.8  # a word may last so many typical lengths, and this
_SENSITIVITY_RANGE = 10.0  # log-odds between sensitivity 0 and 1
_STOP = "stop"


class Vocabulary:
    """`model` is the given one with the typed words added, and words are indices into its."""

    def __init__(
        self, model: Model, settings: ListenSettings, *, shares_gaussians: bool = False
    ) -> None:
        """See `typed_word` for `shares_gaussians`."""
        self.settings, self.language = settings, _language(settings)
        self._own_words = model.word_names
        self._typist = typist = Typist(model, settings.pronounce, self.language, shares_gaussians)
        wake, named = [settings.wake_word] if settings.wake_word else [], settings.priority or ()
        small = small_words(self.language)
        typist.prefetch([*wake, *named, *small.every, *stop_words(self.language), *settings.rename])
        self.grammar = grammar = _grammar(model, settings, self.language, typist)
        stored = [model.find_word(name) for name in grammar.words]
        is_chosen = settings.words is not None or settings.grammar is not None
        if not (is_chosen and model.phones) or all(word and word.is_recorded for word in stored):
            small = SmallWords()
        small = SmallWords(*(tuple(map(typist.spell, some)) for some in small))
        wake = _each("wake_word", typist.spell, wake)
        renamed = _each("rename", typist.spell, settings.rename)
        self._rename = dict(zip(renamed, settings.rename.values(), strict=True))
        if not all(isinstance(name, str) for name in self._rename.values()):
            raise RecognizerError("rename: a new name is not text; put it in quotes")
        beside = self._choose_stops(model)

        self.model = typist.finished_model()
        self._names = self.model.word_names
        index = {name: number for number, name in enumerate(self._names)}
        self.wake = index[wake[0]] if wake else None
        self.phrases = Phrases(grammar, self._names, beside, small, self.wake, self._renamed)
        firsts = {arc.word for arc in grammar.arcs if arc.source == 0}
        alone = {name: self._command_of(name) for name in sorted(firsts)} | beside
        self.stop_phrases = {
            name: sent for name, sent in alone.items() if sent and self.is_stop(sent)
        }
        self.priority = {index[name] for name in self.stop_phrases}
        # A "stop" that nobody asked for waits to see whether it begins "stop recording".
        begun = (
            set()
            if named
            else {command_key(name).split()[0] for name in firsts if command_key(name)}
        )
        self._early = {index[n] for n in self.stop_phrases if n not in beside or n not in begun}
        if self.wake in self.priority:
            raise RecognizerError(
                f"wake_word: {settings.wake_word!r} is a priority word; pick another wake word"
            )
        if not 0 < settings.wake_window_s < math.inf:
            raise RecognizerError("wake_window_s: not above zero; give a time such as 8")
        self.has_phrases = bool(small.every) or any(arc.source for arc in grammar.arcs)
        self.listened = tuple(sorted({index[name] for name in (*grammar.words, *beside, *wake)}))
        self.commands = tuple(word for word in self.listened if word != self.wake)
        if not self.commands:
            raise RecognizerError("wake_word: it is the only word listened for; add a command")
        self._beside = beside
        self._sensitivities = self._checked_sensitivities()
        self.speaker: Profile | None = None
        if settings.speaker:
            from recognizer.speaker.profile import load_speaker_check

            self.speaker = load_speaker_check(settings.speaker, self.model)

    def names(self, words: Iterable[int]) -> tuple[str, ...]:
        return tuple(self._names[word] for word in words)

    def is_stop(self, command: str) -> bool:
        """The one rule for stopping. It asks only what is sent, and not what was said."""
        return command_key(command) in self._stops

    def is_priority(self, words: Words) -> bool:
        meanings = self.phrases.meanings(words)
        return bool(meanings) and all(self.is_stop(meaning.command) for meaning in meanings)

    def is_meant(self, words: Words) -> bool:
        return words == (self.wake,) or bool(self.phrases.parts(words))

    def threshold(self, words: Words) -> float:
        """The log-odds that a phrase needs, at the lowest sensitivity of its words or commands."""
        tuning, sensitivities = self.model.tuning, self._sensitivities
        names = (*(meaning.command for meaning in self.phrases.meanings(words)), *self.names(words))
        own = [
            sensitivities[key]
            for key in map(word_key, names if sensitivities else ())
            if key in sensitivities
        ]
        usual = tuning.priority_threshold if self.is_priority(words) else tuning.threshold
        return usual - (min(own, default=self.settings.sensitivity) - 0.5) * _SENSITIVITY_RANGE

    @property
    def lowest_threshold(self) -> float:
        tuning, highest = (
            self.model.tuning,
            max([self.settings.sensitivity, *self._sensitivities.values()]),
        )
        return (
            min(tuning.threshold, tuning.priority_threshold) - (highest - 0.5) * _SENSITIVITY_RANGE
        )

    def same_sounding(self) -> list[tuple[str, str]]:
        """Commands that differ in meaning but not in sound."""
        if {*self.grammar.words} <= {*self._own_words}:
            return []  # the trainer has looked at those
        pairs = same_sounding(self.grammar, self._typist.lexicon, self._own_words)
        return [pair for pair in pairs if len({self._rename.get(one, one) for one in pair}) > 1]

    def graphs(self) -> list[DecodingGraph]:
        """The priority words alone, if there are any, and last all phrases."""
        phrases, early = self.phrases, [(0, 1, word, 0.0) for word in self._early]
        whole = self._graph(phrases.arcs, phrases.finals, phrases.without_pause, is_early=False)
        return [self._graph(early, {1}, (), is_early=True), whole] if early else [whole]

    def _graph(
        self, arcs: Sequence[Arc], finals: set[int], without_pause: Collection[int], is_early: bool
    ) -> DecodingGraph:
        tuning, frames_in = self.model.tuning, self.model.front_end.frames_in
        words = self.model.words[: 1 + max(word for _, _, word, _ in arcs)]
        extra = frames_in(_LONGEST_EXTRA_S)
        return DecodingGraph(
            [word.hmm for word in words],
            [round(_LONGEST_STRETCH * word.typical_frames) + extra for word in words],
            1 + max(max(arc[:2]) for arc in arcs),
            arcs,
            finals,
            {
                "beam": tuning.priority_beam if is_early else tuning.beam,
                "phrase_beam": tuning.phrase_beam,
                "phrase_penalty": tuning.phrase_penalty,
                "word_penalty": tuning.word_penalty,
                "pause_cost": tuning.pause_cost,
                "speech_share": math.exp(-tuning.speech_handicap),
                "settle_frames": frames_in(
                    tuning.priority_settle_s if is_early else tuning.settle_s
                ),
                "longest_pause_frames": frames_in(PAUSE_S),
            },
            without_pause,
        )

    def _choose_stops(self, model: Model) -> dict[str, str]:
        """Settles which commands are stops. Gives the words that are heard beside the grammar for
        that purpose, each with its command."""
        settings, spell, beside = self.settings, self._typist.spell, {}
        named, usual = settings.priority, stop_words(self.language)
        if named is None:
            named = (*model.priority_words, _STOP, *usual * (self.language != ENGLISH))
        self._stops = {*map(command_key, (*named, *settings.kept_stops.values()))}
        named_keys = {*map(command_key, named)}
        for name in self.grammar.words:
            if command_key(name) in named_keys and (sent := self._command_of(name)):
                self._stops.add(command_key(sent))
        if settings.priority is not None:
            others = [
                one for one in named if word_key(one) not in map(word_key, self.grammar.words)
            ]
            commands = self.grammar.command_names if others and settings.grammar else ()
            known = {*(commands or ()), *self._rename.values()} - {*usual}
            names = _each("priority", spell, (one for one in named if one not in known))
            beside = {name: self._rename.get(name, name) for name in names}
        elif settings.words is None:  # with `words`, the user has said exactly which are wanted
            beside = {spell(name): self._rename.get(name, name) for name in model.priority_words}
            if usual and settings.grammar and model.phones and self.language != ENGLISH:
                beside[spell(usual[0])] = _STOP
        for phrase, sent in settings.kept_stops.items():
            with suppress(RecognizerError):  # the new model or language may be unable to say it
                beside[spell(phrase, settings.kept_languages.get(phrase))] = sent
        beside = {name: sent for name, sent in beside.items() if not self._command_of(name)}
        self._stops |= {*map(command_key, beside.values())}
        return beside

    def _command_of(self, name: str) -> str | None:
        meaning = self.grammar.interpret([name])
        return self._renamed(meaning, [name]).command if meaning else None

    def _renamed(self, meaning: Meaning, names: Sequence[str]) -> Meaning:
        if meaning.command != " ".join(names):
            return meaning
        return Meaning(" ".join(self._rename.get(name, name) for name in names), meaning.slots)

    @cached_property
    def command_names(self) -> frozenset[str] | None:
        """Every command that can be sent, or None if there are thousands."""
        if (names := self.grammar.command_names) is None:
            return None
        sent = {*self._beside.values()}
        for name in names - {*self.names([] if self.wake is None else [self.wake])}:
            said = [name] if self.grammar.allows([name]) else name.split()
            meaning = self.grammar.interpret(said)
            is_plain = meaning and meaning.command == name
            sent.add(self._renamed(Meaning(name), said).command if is_plain else name)
        return frozenset(sent)

    def _checked_sensitivities(self) -> dict[str, float]:
        check_number("sensitivity", self.settings.sensitivity, 0, 1)
        for name, value in self.settings.word_sensitivity.items():
            check_number(f"word_sensitivity of {name!r}", value, 0, 1)
            known = {*map(word_key, (*self.names(self.listened), *(self.command_names or ())))}
            if word_key(name) not in known and self.command_names is not None:
                # No error, since it may suit the grammar that is switched to next.
                _log.warning(
                    "word_sensitivity: %r is no word or command here; check its spelling", name
                )
        return {word_key(name): value for name, value in self.settings.word_sensitivity.items()}


def _language(settings: ListenSettings) -> str:
    named = settings.language or (settings.grammar and grammar_language(settings.grammar))
    return _each("language", resolve_language, [named or ENGLISH])[0]


def _grammar(model: Model, settings: ListenSettings, language: str, typist: Typist) -> Grammar:
    if settings.grammar is None:
        words = model.default_words if settings.words is None else settings.words
        if not words:
            raise RecognizerError("words: the list is empty; name at least one word")
        if settings.words is None and language != ENGLISH and model.pairs and not model.training:
            raise RecognizerError(
                "language: the model's own words are English; name yours with --words or --grammar"
            )
        typist.prefetch(words)
        return Grammar.of_words(_each("words", typist.spell, words))
    if settings.words is not None:
        raise RecognizerError("words and grammar: both are set; the grammar names its own words")
    check = typist.spell if model.phones else None
    typist.prefetch(model.word_names)
    grammar = load_grammar(settings.grammar, model.word_names, check, language, typist.prefetch)
    _each("grammar", typist.spell, grammar.words)  # a stored word may sound otherwise here
    return grammar


def _each(setting: str, spell: Callable[[str], str], texts: Iterable[str]) -> list[str]:
    try:
        return list(map(spell, texts))
    except RecognizerError as error:
        raise RecognizerError(f"{setting}: {error}") from None

"""What can be told about a choice of commands before any is spoken, as data."""

import re
from dataclasses import asdict
from typing import Any

from recognizer.decision.settings import ListenSettings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.grammar import Grammar, Meaning
from recognizer.grammar.advice import advice_lines, advise
from recognizer.grammar.risks import phrase_through_each_arc
from recognizer.lexicon import Lexicon
from recognizer.lexicon.languages import is_tonal
from recognizer.model import Model

_MOST_EXAMPLES = 30
_NO_STOP_NOTE = "No command stops the robot; add a stop word, or name yours under `priority`."
_TONES_NOTE = "Tones are ignored, so choose commands that differ in more than their tones."


def inspect_commands(model: Model, settings: ListenSettings) -> dict[str, Any]:
    """Ready for JSON. `advice` has the findings as sentences, and `lines` all of it as text.
    Raises RecognizerError for settings that a listener would refuse."""
    vocabulary = Vocabulary(model, settings)
    grammar, model = vocabulary.grammar, vocabulary.model
    language = vocabulary.language
    recorded = [word.name for word in model.words if word.is_recorded]
    stops = vocabulary.names(vocabulary.priority)
    advice = advise(grammar, Lexicon(settings.pronounce, language), recorded, stops)
    notes = [_TONES_NOTE] if is_tonal(language) else []
    if not stops and settings.priority != ():
        notes.insert(0, _NO_STOP_NOTE)
    sentences = [
        *(f'"{a}" and "{b}" sound the same; reword one.' for a, b in advice.same),
        *(f'"{pair.first}" and "{pair.second}" sound alike.' for pair in advice.alike),
        *(f'"{text}" is so short that talk or noise may set it off.' for text in advice.too_short),
    ]
    return {
        **asdict(advice),
        "notes": notes,
        "advice": notes + sentences,
        "examples": _examples(grammar),
        "lines": notes + advice_lines(advice),
    }


def _examples(grammar: Grammar) -> list[str]:
    """For each command and set of slots, a shortest phrase."""
    phrases = phrase_through_each_arc(grammar)
    found: dict[tuple[str, ...], str] = {}
    meanings = ((phrase, grammar.interpret(phrase)) for phrase in phrases)
    for phrase, meaning in sorted(meanings, key=lambda one: (_odd_numbers(one[1]), len(one[0]))):
        if len(found) < _MOST_EXAMPLES and meaning:
            found.setdefault((meaning.command, *meaning.slots), " ".join(phrase))
    return list(found.values())


def _odd_numbers(meaning: Meaning | None) -> int:
    """A grammar may allow "half degrees" and "one meters", but they are poor examples."""
    values = meaning.slots.values() if meaning else ()
    return sum(bool(re.fullmatch(r"[01]|-[\d.]+|\d*\.\d+", value)) for value in values)

"""Advice on a choice of commands, before any of them is spoken."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from recognizer.grammar.automaton import Grammar
from recognizer.grammar.homophones import same_sounding, word_sounds
from recognizer.grammar.risks import Alike, alike_phrases, short_phrases
from recognizer.lexicon import Lexicon

_MOST_LINES = 15  # of each list of warnings; the JSON has them all
_SOURCE_NOTES = {
    "dictionary": "",
    "guessed": "guessed: check the spelling, or set it with --pronounce",
    "rules": "",
    "overridden": "as you set it",
    "recorded": "learnt from recordings",
}


@dataclass(frozen=True)
class Saying:
    """How one of the grammar's words is expected to sound."""

    word: str
    source: str  # a key of _SOURCE_NOTES
    phones: list[list[str]]  # for each spoken word, its variants; none for a recorded word
    spoken_forms: list[str]  # of shorthand, in words; none if it is said as it is written


@dataclass(frozen=True)
class Advice:
    same: list[tuple[str, str]]
    alike: list[Alike]
    too_short: list[str]
    pronunciations: list[Saying]


def advise(
    grammar: Grammar, lexicon: Lexicon, recorded: Collection[str], priority: Collection[str]
) -> Advice:
    """`recorded` were learnt from takes. A command of a `priority` word is never too short,
    because it does no harm when it is heard by mistake."""
    lexicon.prefetch(grammar.words)
    sayings = [_saying(word, lexicon, recorded) for word in grammar.words]
    sounds = word_sounds(grammar, lexicon, recorded)
    same = same_sounding(grammar, lexicon, recorded)
    alike = [pair for pair in alike_phrases(grammar, sounds) if pair.distance or not same]
    harmless = {m.command for word in priority if (m := grammar.interpret([word]))}
    too_short = [
        word
        for word in short_phrases(grammar, sounds)
        if (meaning := grammar.interpret([word])) and meaning.command not in harmless
    ]
    return Advice(same, alike, too_short, sayings)


def _saying(word: str, lexicon: Lexicon, recorded: Collection[str]) -> Saying:
    if word in recorded:
        return Saying(word, "recorded", [], [])
    phones = [[" ".join(way) for way in ways] for ways in lexicon.pronounce(word)]
    forms = lexicon.spoken_forms(word)
    is_as_written = [re.findall(r"\w+", form) for form in forms] == [re.findall(r"\w+", word)]
    return Saying(word, lexicon.source(word), phones, [] if is_as_written else forms)


def advice_lines(advice: Advice) -> list[str]:
    lines = _section(
        "These commands sound the same, so the robot cannot tell them apart. Reword one of each:",
        [f'"{first}" and "{second}"' for first, second in advice.same],
    )
    lines += _section(
        "These commands sound alike, the closest first. If a mix-up would do harm, reword one:",
        [f'"{pair.first}" and "{pair.second}"' for pair in advice.alike],
    )
    lines += _section(
        "These commands are so short that talk or noise may set them off. "
        "Add a word to each, or use a wake word:",
        [f'"{phrase}"' for phrase in advice.too_short],
    )
    lines = lines or ["No two commands sound alike, and none is too short.", ""]
    lines.append("How each word is expected to sound:")
    width = min(30, max(len(saying.word) for saying in advice.pronunciations))
    for saying in advice.pronunciations:
        sound = " / ".join(" or ".join(ways) for ways in saying.phones)
        note = _SOURCE_NOTES[saying.source]
        text = f"{sound}  ({note})" if sound and note else sound or note
        if saying.spoken_forms:
            lines.append(f"  {saying.word:<{width}}  said as: {', or '.join(saying.spoken_forms)}")
            lines.append(f"  {'':<{width}}  {text}")
        else:
            lines.append(f"  {saying.word:<{width}}  {text}")
    return lines


def _section(heading: str, items: list[str]) -> list[str]:
    shown = items[:_MOST_LINES]
    if len(items) > len(shown):
        shown.append(f"and {len(items) - len(shown)} more, which --json lists")
    return [heading, *(f"  {item}" for item in shown), ""] if items else []

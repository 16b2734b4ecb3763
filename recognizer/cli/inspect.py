"""Advise on a choice of commands, and describe a model and the words that it stores."""

import argparse
import json
import sys
from collections.abc import Collection
from typing import Any

from recognizer.cli import arguments
from recognizer.decision.settings import ListenSettings
from recognizer.evaluation.inspection import inspect_commands
from recognizer.model import Model
from recognizer.model_file import load_model
from recognizer.training.methods.similarity import AT_RISK, likenesses, word_observations
from recognizer.training.methods.tracks import feature_tracks

_MOST_LIKENESSES = 10
_COLUMN_S = 0.02
_BLOCKS, _ASCII_BLOCKS = "▁▂▃▄▅▆▇█", "_.-:=+*#"
_HINT = "For advice on a choice of commands, add --words or --grammar."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model_file", metavar="MODEL", nargs="?", help="the same as --model")
    arguments.add_model(parser, default=None)
    arguments.add_words(parser)
    arguments.add_grammar(parser)
    arguments.add_language(parser)
    arguments.add_pronounce(parser)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.words and args.grammar:
        args.usage_error("give --words or --grammar, not both")
    if args.model and args.model_file:
        args.usage_error("name the model once")
    if (args.pronounce or args.language) and not (args.words or args.grammar):
        args.usage_error(
            f"--{'pronounce' if args.pronounce else 'language'} needs --words or --grammar"
        )
    model = load_model(args.model or args.model_file or arguments.DEFAULT_MODEL)
    if args.words or args.grammar:
        settings = ListenSettings(
            args.words, args.grammar, pronounce=args.pronounce, language=args.language
        )
        advice = inspect_commands(model, settings)
        facts, used = _facts(model) | {"advice": advice}, advice["pronunciations"]
        lines = [*advice.pop("lines"), "", *_lines(facts, [saying["word"] for saying in used])]
    else:
        facts = _facts(model)
        lines = [*_lines(facts, model.word_names), "", _HINT]
    print(json.dumps(facts) if args.json else "\n".join(lines))
    return 0


def _facts(model: Model) -> dict[str, Any]:
    front_end, observations = model.front_end, word_observations(model)
    tracks, step = feature_tracks(front_end, observations), max(1, front_end.frames_in(_COLUMN_S))
    words = [
        {
            "word": word.name,
            "default": word.name in model.default_words,
            "priority": word.name in model.priority_words,
            "states": word.hmm.state_count,
            "seconds": round(word.typical_frames / front_end.frames_in(1), 2),
            "tracks": {
                name: [round(value, 2) for value in rows[place][::step].tolist()]
                for name, rows in tracks.items()
            },
        }
        for place, word in enumerate(model.words)
    ]
    alike = [
        {"words": [first, second], "separation": round(gap, 2), "at_risk": gap < AT_RISK}
        for first, second, gap in likenesses(model, observations, _MOST_LIKENESSES)
    ]
    pairs = [
        {"words": [pair.first, pair.second], "checks": pair.checks, "offset": round(pair.offset, 1)}
        for pair in model.pairs
    ]
    return {
        "features": "encoder" if front_end.encoder else "cepstra",
        "codewords": len(front_end.codebook.codewords) if front_end.codebook else 0,
        "decision": "voting" if model.voting else "rules",
        "words": words,
        "alike": alike,
        "pairs": pairs,
        "training": model.training,
    }


def _lines(facts: dict[str, Any], used: Collection[str]) -> list[str]:
    """The model in words. Of its stored words, only those in `used` are described."""
    summary = f"The model stores {_counted(len(facts['words']), 'word')}"
    recordings, speakers = (facts["training"].get(key) for key in ("recordings", "speakers"))
    if isinstance(recordings, int) and isinstance(speakers, int):
        summary += f", from {_counted(recordings, 'recording')} by {_counted(speakers, 'speaker')}"
    words = [word for word in facts["words"] if word["word"] in used]
    alike = [pair for pair in facts["alike"] if all(word in used for word in pair["words"])]
    return [f"{summary}.", *_alike_lines(alike), *_check_lines(facts, used), *_word_lines(words)]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _alike_lines(pairs: list[dict[str, Any]]) -> list[str]:
    if not pairs:
        return []
    lines = ["", f"The closest stored words (0 is the same sound; under {AT_RISK:g} is a risk):"]
    for pair in pairs:
        advice = "  AT RISK: if they get mixed up, replace one" * pair["at_risk"]
        lines.append(f"  {pair['separation']:.2f}  {' / '.join(pair['words'])}{advice}")
    return lines


def _check_lines(facts: dict[str, Any], used: Collection[str]) -> list[str]:
    if facts["decision"] == "voting":
        return ["", f"Each word is chosen by a vote of all {len(facts['pairs'])} pairs of words."]
    rivals: dict[str, list[str]] = {}
    for pair in facts["pairs"]:
        for word in (word for word in pair["checks"] if word in used):
            rivals.setdefault(word, []).extend(other for other in pair["words"] if other != word)
    rules = [f"  {word} is checked against {', '.join(rivals[word])}" for word in sorted(rivals)]
    return ["", "Words that are easily mixed up get a second check:", *rules] if rules else []


def _word_lines(words: list[dict[str, Any]]) -> list[str]:
    if not words:
        return []
    blocks = _BLOCKS if (sys.stdout.encoding or "").lower().startswith("utf") else _ASCII_BLOCKS
    lines = ["", "Each stored word's usual length and shape. Like shapes mean like sounds:"]
    for word in words:
        notes = ", heard only when you ask for it" * (not word["default"])
        lines.append(
            f"  {word['word']}: {word['seconds']:.2f} s{notes}{', priority' * word['priority']}"
        )
        for name, values in word["tracks"].items():
            bars = "".join(blocks[round(value * (len(blocks) - 1))] for value in values)
            lines.append(f"    {name:<10}{bars}")
    return lines

"""Describe a model: its words, their typical tracks, and which of them sound alike."""

import argparse
import json
import sys
from typing import Any

from recognizer.cli import arguments
from recognizer.model import Model
from recognizer.model_file import load_model
from recognizer.training.methods.similarity import AT_RISK, likenesses, word_observations
from recognizer.training.methods.tracks import feature_tracks

_MOST_LIKENESSES = 10
_COLUMN_S = 0.02
_BLOCKS, _ASCII_BLOCKS = "▁▂▃▄▅▆▇█", "_.-:=+*#"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        nargs="?",
        default=arguments.DEFAULT_MODEL,
        help="a model file, or the name of a shipped model (default: %(default)s)",
    )
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    facts = _facts(load_model(args.model))
    print(json.dumps(facts) if args.json else "\n".join(_lines(facts)))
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


def _lines(facts: dict[str, Any]) -> list[str]:
    codewords = f", {facts['codewords']} codewords" if facts["codewords"] else ""
    lines = [f"Words: {len(facts['words'])}. Features: {facts['features']}{codewords}."]
    recordings, speakers = (facts["training"].get(key) for key in ("recordings", "speakers"))
    if isinstance(recordings, int) and isinstance(speakers, int):
        lines.append(f"Recordings: {recordings}. Speakers: {speakers}.")
    blocks = _BLOCKS if (sys.stdout.encoding or "").lower().startswith("utf") else _ASCII_BLOCKS
    lines += ["", f"Typical tracks ({_COLUMN_S * 1000:.0f} ms a column)"]
    for word in facts["words"]:
        notes = ", priority" * word["priority"] + ", only with --words" * (not word["default"])
        lines.append(f"  {word['word']}: {word['seconds']:.2f} s, {word['states']} states{notes}")
        for name, values in word["tracks"].items():
            bars = "".join(blocks[round(value * (len(blocks) - 1))] for value in values)
            lines.append(f"    {name:<10}{bars}")
    if facts["alike"]:
        lines += ["", f"Most alike (a separation under {AT_RISK} is at risk)"]
    for alike in facts["alike"]:
        risk = "  AT RISK" * alike["at_risk"]
        lines.append(f"  {alike['separation']:.2f}  {' / '.join(alike['words'])}{risk}")
    return lines + _second_stage(facts)


def _second_stage(facts: dict[str, Any]) -> list[str]:
    if facts["decision"] == "voting":
        return ["", f"Second stage: all {len(facts['pairs'])} pairs vote."]
    rivals: dict[str, list[str]] = {}
    for pair in facts["pairs"]:
        for word in pair["checks"]:
            rivals.setdefault(word, []).extend(other for other in pair["words"] if other != word)
    rules = [f"  {word} is checked against {', '.join(rivals[word])}" for word in sorted(rivals)]
    return ["", "Second stage" if rules else "Second stage: no rules.", *rules]

"""An assessment's headline figures in words, for the terminal and the report alike."""

import math
from collections.abc import Iterator

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.isolated import accepted

Section = tuple[str, list[tuple[str, str]]]


def headline_figures(result: Assessment, scene_name: str) -> list[Section]:
    sections = [
        ("Takes of single words", list(_takes(result))),
        ("Takes that are not commands", list(_non_commands(result))),
        ("Phrases", list(_phrases(result))),
        (f"Streams {scene_name}", list(_streams(result))),
    ]
    return [(title, figures) for title, figures in sections if figures]


def number(value: float, decimals: int = 1) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else "-"


def _takes(result: Assessment) -> Iterator[tuple[str, str]]:
    takes = result.takes
    if takes.takes:
        yield "Best word right, stage one", str(takes.stage_one.accuracy)
        yield "Best word right, both stages", str(takes.both_stages.accuracy)
        yield "Margin, stage one", number(takes.stage_one.margin)
        yield "Margin, both stages", number(takes.both_stages.margin)
        yield "Right command", str(takes.obeyed)
        yield "Wrong command", str(takes.wrong)
        yield "Rejected", str(takes.rejected)


def _non_commands(result: Assessment) -> Iterator[tuple[str, str]]:
    if result.other:
        yield "_other, accepted", str(accepted(result.other))
    if result.unknown:
        yield "Words not listened for, accepted", str(accepted(result.unknown))


def _phrases(result: Assessment) -> Iterator[tuple[str, str]]:
    if result.phrases:
        yield "Word errors", str(result.phrases.errors)
        yield "Word errors before rejection", str(result.phrases.errors_before_rejection)
        yield "Whole phrase right, as one command", str(result.phrases.right)


def _streams(result: Assessment) -> Iterator[tuple[str, str]]:
    if stream := result.stream:
        yield "Right", str(stream.right)
        yield "Wrong", str(stream.wrong)
        yield "Missed", str(stream.missed)
        yield "Doubled, or between takes", str(stream.extra)
        delays = (number(stream.delay_s(percentile), 2) for percentile in (50, 95))
        yield "Delay, median / 95th percentile", " / ".join(delays) + " s"
    if result.non_command_stream:
        yield "Non-commands accepted", str(result.non_command_stream.accepted)
    if result.talk:
        yield "False commands on talk and noise", str(result.talk.rate)

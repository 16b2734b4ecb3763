"""Misses against false commands, as the confidence that a command needs goes from 0 to 1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.arrays import Float64s
from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.isolated import NonCommand, WordScore, accepted
from recognizer.evaluation.stream_scores import CommandScore, FalseCommandScore


@dataclass(frozen=True)
class Tradeoff:
    false_commands: Float64s
    missed_percent: Float64s
    now: tuple[float, float]  # false commands and misses at the settings evaluated
    false_unit: str


def tradeoff_of(result: Assessment) -> Tradeoff | None:
    if result.stream and result.talk and result.talk.rate.count + len(result.talk.unsure) != 1:
        return tradeoff_on_streams(result.stream, result.talk)
    non_commands = [*result.other, *result.unknown]
    return tradeoff_on_takes(result.takes, non_commands) if result.takes.takes else None


def tradeoff_on_streams(commands: CommandScore, talk: FalseCommandScore) -> Tradeoff:
    right = [each.confidence for each in commands.outcomes if each.confidence is not None]
    false = [each.command.confidence for each in (*talk.false_commands, *talk.unsure)]
    false_counts, right_counts = _passing(false, right)
    total = len(commands.outcomes)
    missed_now = sum(not each.caught for each in commands.outcomes)
    return Tradeoff(
        false_counts / talk.hours,
        100 * (1 - right_counts / total),
        (talk.rate.value, 100 * missed_now / total),
        "false commands an hour of talk",
    )


def tradeoff_on_takes(words: WordScore, non_commands: Sequence[NonCommand]) -> Tradeoff:
    """False commands are accepted non-commands, or wrong words if there are no such takes."""
    right = [each.confidence for each in words.takes if each.both_stages.right]
    if non_commands:
        false = [each.confidence for each in non_commands]
        false_now, unit = accepted(non_commands), "other sounds that set off a command, %"
    else:
        false = [each.confidence for each in words.takes if not each.both_stages.right]
        false_now, unit = words.wrong, "wrong commands, % of takes"
    false_counts, right_counts = _passing(false, right)
    return Tradeoff(
        100 * false_counts / false_now.total,
        100 * (1 - right_counts / len(words.takes)),
        (100 * false_now.value, 100 * (1 - words.obeyed.value)),
        unit,
    )


def _passing(false: Iterable[float], right: Iterable[float]) -> tuple[Float64s, Float64s]:
    """How many of each reach every threshold at which either count changes, strictest first."""
    groups = np.sort(list(false)), np.sort(list(right))
    thresholds = np.unique(np.concatenate([*groups, [np.inf]]))[::-1]
    false_counts, right_counts = (
        (len(group) - np.searchsorted(group, thresholds)).astype(np.float64) for group in groups
    )
    return false_counts, right_counts

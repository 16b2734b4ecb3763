"""Scores of a stream of commands, and of a stream that holds none."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.dataset import Take
from recognizer.decision.detection import Command
from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.playback import Playback
from recognizer.words import word_key


@dataclass(frozen=True)
class Outcome:
    """What became of one spoken command."""

    take: Take
    caught: bool  # the right command was sent
    instead: str | None  # another command that was sent, whether or not the right one was too
    delay_s: float | None
    confidence: float | None  # of the right command, sent or not
    is_stop: bool  # the take is of a priority word

    @property
    def wrong(self) -> bool:
        return self.instead is not None


@dataclass(frozen=True)
class CommandScore:
    outcomes: tuple[Outcome, ...]
    extra: HourlyRate  # commands sent between the takes, or sent twice

    def __add__(self, other: "CommandScore") -> "CommandScore":
        return CommandScore(self.outcomes + other.outcomes, self.extra + other.extra)

    @property
    def right(self) -> Share:
        return Share.of(each.caught and not each.wrong for each in self.outcomes)

    @property
    def wrong(self) -> Share:
        return Share.of(each.wrong for each in self.outcomes)

    @property
    def missed(self) -> Share:
        return Share.of(not each.caught and not each.wrong for each in self.outcomes)

    @property
    def stops_caught(self) -> Share:
        return Share.of(each.caught for each in self.outcomes if each.is_stop)

    def caught(self, word: str) -> Share:
        key = _key([word])
        return Share.of(each.caught for each in self.outcomes if _key(each.take.words) == key)

    def delay_s(self, percentile: float) -> float:
        """From the true end of the speech to the event's `at`. NaN if nothing was caught."""
        delays_s = [each.delay_s for each in self.outcomes if each.delay_s is not None]
        return float(np.percentile(delays_s, percentile)) if delays_s else math.nan


@dataclass(frozen=True)
class FalseCommand:
    command: Command
    take: Take | None  # None: in a pause between the recordings
    offset_s: float  # into the recording, or else into the stream


@dataclass(frozen=True)
class FalseCommandScore:
    false_commands: tuple[FalseCommand, ...]
    unsure: tuple[FalseCommand, ...]
    hours: float  # of the recordings; the pauses that we add do not dilute the rate
    take_count: int

    @property
    def rate(self) -> HourlyRate:
        return HourlyRate(len(self.false_commands), self.hours)

    @property
    def accepted(self) -> Share:
        """The recordings that set off a command."""
        return Share(len({each.take for each in self.false_commands} - {None}), self.take_count)


def _key(words: Sequence[str]) -> str:
    return word_key(" ".join(words))


def score_commands(
    playback: Playback,
    meaning: Callable[[Sequence[str]], object] = _key,
    priority_words: Iterable[str] = (),
) -> CommandScore:
    """For a stream in which every take is a command. Words of equal `meaning` are as good."""
    stops = [meaning([word]) for word in priority_words]
    outcomes = []
    extra_count = len(playback.strays.obeyed)
    for spoken, answers in playback.answers:
        meant = meaning(spoken.take.words)
        right = [each for each in answers.obeyed if meaning(each.words) == meant]
        nearly = [each for each in answers.unsure if meaning(each.words) == meant]
        extra_count += len(right[1:])
        outcomes.append(
            Outcome(
                spoken.take,
                caught=bool(right),
                instead=next((" ".join(c.words) for c in answers.obeyed if c not in right), None),
                delay_s=right[0].at - spoken.end_s if right else None,
                confidence=max((each.confidence for each in right + nearly), default=None),
                is_stop=meant in stops,
            )
        )
    return CommandScore(tuple(outcomes), HourlyRate(extra_count, playback.length_s / 3600))


def score_false_commands(playback: Playback, priority_words: Iterable[str]) -> FalseCommandScore:
    """For a stream with no commands.

    A priority word is meant to be obeyed even inside talk, so it is not false as many times as
    the take's transcript holds it. Any other word inside talk is false.
    """
    priority = {_key([word]) for word in priority_words}
    obeyed = [FalseCommand(each, None, each.start) for each in playback.strays.obeyed]
    unsure = [FalseCommand(each, None, each.start) for each in playback.strays.unsure]
    starts_s: dict[Take, float] = {}
    excused: Counter[tuple[Take, str]] = Counter()
    for spoken, answers in playback.answers:
        take = spoken.take
        start_s = starts_s.setdefault(take, spoken.from_s)
        for commands, found in ((answers.obeyed, obeyed), (answers.unsure, unsure)):
            for command in commands:
                key = _key(command.words)
                if key in priority and excused[take, key] < _times_said(key, take):
                    excused[take, key] += 1
                else:
                    found.append(FalseCommand(command, take, max(command.start - start_s, 0.0)))
    hours = sum(spoken.to_s - spoken.from_s for spoken, _ in playback.answers) / 3600
    return FalseCommandScore(tuple(obeyed), tuple(unsure), hours, len(starts_s))


def _times_said(key: str, take: Take) -> int:
    wanted = key.split()
    said = [word.strip(".,;:!?\"“”‘’'()") for word in _key(take.words).split()]
    return sum(said[index : index + len(wanted)] == wanted for index in range(len(said)))

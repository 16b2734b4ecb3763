"""What a listener makes of labelled takes, before and after adapting."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command, Wake
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.model import Model
from recognizer.training.adaptation.transcripts import Transcripts

Result = Literal["right", "missed", "wrong"]


@dataclass(frozen=True)
class Outcome:
    file: str
    said: str  # empty for a take that is no command, which is right if nothing is obeyed
    before: Result
    after: Result  # with a model that was adapted without this take
    is_stop: bool = False


@dataclass(frozen=True)
class Comparison:
    takes: list[Outcome]
    untested: int  # takes that are the only ones of their text, or that are not listened for

    @property
    def stop_is_worse(self) -> bool:
        stops = [take for take in self.takes if take.is_stop]
        return sum((take.after == "right") - (take.before == "right") for take in stops) < 0

    def counts(self, when: Literal["before", "after"]) -> dict[str, int]:
        counts = Counter(getattr(take, when) for take in self.takes)
        return {result: counts[result] for result in ("right", "missed", "wrong")}

    def as_json(self) -> dict[str, Any]:
        totals = {"before": self.counts("before"), "after": self.counts("after")}
        return {**totals, "stop_is_worse": self.stop_is_worse, **asdict(self)}


def heard_in(listener: tuple[Model, ListenSettings], samples: Float32s) -> list[Command | Wake]:
    """By a fresh listener, as if the wake word had just been said."""
    fresh, length_s = Listener(*listener), len(samples) / SAMPLE_RATE_HZ
    fresh.policy.awake_until = len(samples)
    events: list[Command | Wake] = [
        each for each in fresh.feed(samples) + fresh.finish() if isinstance(each, Command)
    ]
    if fresh.policy.awake_until != len(samples) and (word := listener[1].wake_word):
        events.append(Wake(word.lower(), 1.0, 0.0, length_s, length_s))
    return events


def result_of(
    heard: Sequence[Command | Wake], said: tuple[str, ...], transcripts: Transcripts
) -> Result:
    if not said:
        return "wrong" if heard else "right"
    commands = [event for event in heard if isinstance(event, Command)]
    wanted = transcripts.without_wake(said)
    if commands:
        # "stop music" may follow a "stop", and a chain arrives as several commands.
        ways = commands[-1].words, tuple(word for each in commands for word in each.words)
        meaning = transcripts.grammar.interpret
        if not any(one == wanted or meaning(one) == (meaning(wanted) or ()) for one in ways):
            return "wrong"
    is_woken = any(isinstance(event, Wake) for event in heard)
    return "right" if (commands or not wanted) and (is_woken or wanted == said) else "missed"

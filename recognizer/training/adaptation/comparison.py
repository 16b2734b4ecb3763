"""What a listener makes of labelled takes, before and after adapting."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command, Wake
from recognizer.decision.listener import Listener
from recognizer.grammar import Meaning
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


def heard_in(listener: Listener, samples: Float32s) -> list[Command | Wake]:
    """By a fresh listener, as if the wake word had just been said."""
    listener = listener.anew()
    listener.open_window(len(samples) / SAMPLE_RATE_HZ + 1)
    events = [*listener.feed(samples), *listener.finish(), *listener.take_notices()]
    return [event for event in events if isinstance(event, Command | Wake)]


def result_of(
    heard: Sequence[Command | Wake], said: tuple[str, ...], transcripts: Transcripts
) -> Result:
    if not said:
        return "wrong" if heard else "right"
    commands = [event for event in heard if isinstance(event, Command)]
    wanted = transcripts.meanings(said)
    if len(commands) > len(wanted) > 0 and commands[0].priority:  # "stop" may precede "stop music"
        commands.pop(0)
    sent = [Meaning(command.command, command.slots) for command in commands]
    if any(meaning not in wanted for meaning in sent):
        return "wrong"
    is_woken = any(isinstance(event, Wake) for event in heard)
    return "right" if sent == wanted and (is_woken or said[0] != transcripts.wake) else "missed"

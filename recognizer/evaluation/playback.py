"""Playing a stream to a listener, and finding which take each of its answers belongs to."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.echo import EchoCanceller
from recognizer.decision.detection import Command, Detection
from recognizer.evaluation.passages import Spoken
from recognizer.evaluation.streams import Stretch

_LATEST_ANSWER_S = 2.0  # after the recording's end; anything later is no answer to it


class Listens(Protocol):
    muted: bool

    def feed(self, samples: Float32s, /) -> Sequence[Detection]: ...

    def finish(self) -> Sequence[Detection]: ...


@dataclass(frozen=True)
class Answers:
    obeyed: list[Command] = field(default_factory=list)
    unsure: list[Command] = field(default_factory=list)  # a higher sensitivity would obey these


@dataclass(frozen=True)
class Playback:
    answers: list[tuple[Spoken, Answers]]
    strays: Answers  # those that belong to no take
    length_s: float


def play(listener: Listens, stream: Iterable[Stretch]) -> Playback:
    """Feed a whole stream to a new listener. A reference goes through the echo canceller."""
    spoken: list[Spoken] = []
    detections: list[Detection] = []
    sample_count, canceller = 0, None
    for stretch in stream:
        spoken += stretch.spoken
        listener.muted = stretch.muted
        samples = stretch.samples
        if stretch.reference is not None:
            canceller = canceller or EchoCanceller()
            samples = canceller.process(samples, stretch.reference)
        detections += listener.feed(samples)
        sample_count += len(stretch.samples)
    if canceller:
        detections += listener.feed(canceller.finish())
    detections += listener.finish()
    return match(spoken, detections, sample_count / SAMPLE_RATE_HZ)


def match(spoken: Sequence[Spoken], detections: Iterable[Detection], length_s: float) -> Playback:
    """Give each detection to the take that it overlaps most, whatever word it names."""
    playback = Playback([(each, Answers()) for each in spoken], Answers(), length_s)
    ends_s = [each.to_s for each in spoken]
    for detection in detections:
        if isinstance(detection, Command):
            _owner(detection, playback, ends_s).obeyed.append(detection)
        elif detection.reason == "unsure":
            _owner(detection.heard, playback, ends_s).unsure.append(detection.heard)
    return playback


def _owner(command: Command, playback: Playback, ends_s: list[float]) -> Answers:
    owner, longest_overlap_s = playback.strays, 0.0
    for index in range(bisect.bisect_left(ends_s, command.at - _LATEST_ANSWER_S), len(ends_s)):
        spoken, answers = playback.answers[index]
        if spoken.from_s >= command.end:
            break
        overlap_s = min(spoken.to_s, command.end) - max(spoken.from_s, command.start)
        if overlap_s > longest_overlap_s:
            owner, longest_overlap_s = answers, overlap_s
    return owner

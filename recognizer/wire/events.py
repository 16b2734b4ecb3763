"""What is sent. `run` changes with each start, `seq` counts commands, `time` is Unix time."""

from dataclasses import dataclass, field
from typing import Literal

State = Literal["listening", "muted", "deaf"]

HEARTBEAT_INTERVAL_S = 1.0


@dataclass(frozen=True)
class CommandEvent:
    """A command to obey. A serial line carries neither the words nor the times."""

    run: str
    seq: int
    command: str
    confidence: float
    slots: dict[str, str] = field(default_factory=dict)
    words: tuple[str, ...] = ()
    start: float | None = None
    end: float | None = None
    at: float | None = None
    time: float | None = None
    priority: bool = False  # it is a stop, so it is delivered however late


@dataclass(frozen=True)
class StatusEvent:
    """The heartbeat. `seq` is that of the last command, and `beat` counts heartbeats."""

    run: str
    seq: int
    state: State
    reason: str = ""
    beat: int | None = None
    dropped: int | None = None
    time: float | None = None
    awake: bool | None = None  # whether the wake window is open; None without a wake word


@dataclass(frozen=True)
class RejectedEvent:
    """Shown on standard output, and never sent to a robot."""

    run: str
    seq: int
    reason: str
    best: str | None  # the nearest command
    confidence: float
    start: float
    end: float
    at: float
    time: float
    slots: dict[str, str] = field(default_factory=dict)
    words: tuple[str, ...] = ()
    sounded_like: str | None = None  # a rough transcript, only if the user asked for one


@dataclass(frozen=True)
class NotUnderstoodEvent:
    """Speech in the open wake window gave no command. It must never tell what was said."""

    run: str
    seq: int
    reason: str
    time: float


RobotEvent = CommandEvent | StatusEvent
Event = RobotEvent | RejectedEvent | NotUnderstoodEvent

"""What is sent. `run` changes with each start, `seq` counts commands, `time` is Unix time."""

from dataclasses import dataclass, field
from typing import Literal

from recognizer.decision.detection import Rejection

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
    rejection: Rejection
    time: float


RobotEvent = CommandEvent | StatusEvent
Event = RobotEvent | RejectedEvent

"""What listening yields."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Command:
    """A spoken command. Times are seconds of the stream."""

    command: str
    words: tuple[str, ...]
    confidence: float
    start: float
    end: float
    at: float
    slots: dict[str, str] = field(default_factory=dict)
    priority: bool = False


@dataclass(frozen=True)
class Rejection:
    """Something that sounded like a command and must not be obeyed."""

    heard: Command
    reason: str


Detection = Command | Rejection

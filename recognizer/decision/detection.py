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


@dataclass(frozen=True)
class Miss:
    """A stretch of speech that gave no command. `sounded_like` is a rough transcript of the room,
    so it is empty unless the listener explains."""

    reason: str
    start: float
    end: float
    at: float
    nearest: str | None = None  # the command that it came closest to
    confidence: float = 0.0
    sounded_like: str = ""
    was_awake: bool = False  # the wake window was open, so the robot was spoken to


@dataclass(frozen=True)
class Wake:
    """The wake word was heard."""

    word: str
    confidence: float
    start: float
    end: float
    at: float


Notice = Miss | Wake

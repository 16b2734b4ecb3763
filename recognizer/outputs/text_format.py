"""An event as a line for people."""

from recognizer.decision.detection import Command
from recognizer.wire.events import CommandEvent, Event, StatusEvent

_WHY_NOT_OBEYED = {
    "unsure": "not sure enough; pause first and say it closer, or raise --sensitivity",
    "muted": "listening was muted",
    "asleep": "say the wake word first",
    "speaker": "it was not the enrolled voice",
    "too long": "the phrase was too long; keep it under 12 seconds and 32 words",
    "audio lost": "a part of the sound was lost; say it again",
}


def describe(event: Event) -> str:
    if isinstance(event, CommandEvent):
        line = _describe_command(event)
    elif isinstance(event, StatusEvent):
        reason = f": {event.reason}" if event.reason else ""
        line = f"[{event.state}{reason}{', awake' if event.awake else ''}]"
    else:
        why = _WHY_NOT_OBEYED.get(event.rejection.reason, event.rejection.reason)
        line = f"{_describe_command(event.rejection.heard)}  (ignored: {why})"
    return printable(line)


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal or end the line."""
    return "".join(ascii(c)[1:-1] if _steers(c) else c for c in text)


def _steers(character: str) -> bool:
    # Not `isprintable`: it refuses the joiners that Persian and Indic words are spelt with.
    return character < " " or "\x7f" <= character <= "\x9f" or character in "\u2028\u2029"


def _describe_command(command: Command | CommandEvent) -> str:
    when = "" if command.start is None else f"{command.start:8.2f} s  "
    slots = "".join(f" {name}={value}" for name, value in command.slots.items())
    return f"{when}{command.command + slots:<10} {command.confidence:4.0%}"

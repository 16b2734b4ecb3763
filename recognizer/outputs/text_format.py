"""An event as a line for people."""

from recognizer.wire.events import CommandEvent, Event, RejectedEvent, StatusEvent

_WHY_NOT_OBEYED = {
    "unsure": "not sure enough; pause first and say it closer, or raise --sensitivity",
    "muted": "listening was muted",
    "asleep": "say the wake word first",
    "speaker": "it was not the enrolled voice",
    "too long": "the phrase was too long; keep it under 12 seconds and 32 words",
    "audio lost": "a part of the sound was lost; say it again",
    "too quiet": "too quiet; come closer, or raise the microphone's gain",
    "clipped": "clipped; step back, or lower the microphone's gain",
    "other words": "other words fit it better",
}


def describe(event: Event) -> str:
    if isinstance(event, CommandEvent):
        line = _when(event) + _describe_command(event.command, event)
    elif isinstance(event, StatusEvent):
        reason = f": {event.reason}" if event.reason else ""
        line = f"[{event.state}{reason}{', awake' if event.awake else ''}]"
    elif isinstance(event, RejectedEvent):
        why = _WHY_NOT_OBEYED.get(event.reason, event.reason)
        line = f"{_when(event)}{_describe_rejected(event)}  (ignored: {why})"
    else:
        line = "[spoken to, but not understood]"
    return printable(line)


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal or end the line."""
    return "".join(ascii(c)[1:-1] if _steers(c) else c for c in text)


def _steers(character: str) -> bool:
    # Not `isprintable`: it refuses the joiners that Persian and Indic words are spelt with.
    return character < " " or "\x7f" <= character <= "\x9f" or character in "\u2028\u2029"


def _when(event: CommandEvent | RejectedEvent) -> str:
    return "" if event.start is None else f"{event.start:8.2f} s  "


def _describe_command(command: str, event: CommandEvent | RejectedEvent) -> str:
    slots = "".join(f" {name}={value}" for name, value in event.slots.items())
    return f"{command + slots:<10} {event.confidence:4.0%}"


def _describe_rejected(event: RejectedEvent) -> str:
    if event.sounded_like is None:
        return _describe_command(event.best or "", event)
    sound = f'sounded like "{event.sounded_like}"' if event.sounded_like else "no clear words"
    return f"? {sound}" + (f"; nearest: {event.best} {event.confidence:.0%}" if event.best else "")

"""An event as one JSON object: a UDP datagram, or a line of `--json` output."""

import json
from typing import Any, get_args

from recognizer.wire.events import (
    CommandEvent,
    Event,
    RejectedEvent,
    RobotEvent,
    State,
    StatusEvent,
)

VERSION = 1
MAX_DATAGRAM_BYTES = 16384
_LARGEST_NUMBER = 2**53


def encode_json(event: Event) -> str:
    """Pure ASCII, so that neither a locale nor a line splitter can harm it."""
    body: dict[str, object]
    if isinstance(event, CommandEvent):
        kind, body = "command", {"command": event.command, **_speech_fields(event)}
        body["priority"] = event.priority
    elif isinstance(event, StatusEvent):
        kind, body = "status", {"state": event.state, "reason": event.reason}
        body |= {"beat": event.beat, "dropped": event.dropped}
        if event.awake is not None:
            body["awake"] = event.awake
    elif isinstance(event, RejectedEvent):
        # A null command keeps a reader that forgets to check `type` from obeying it.
        kind, body = "rejected", {"command": None, "best": event.best, "reason": event.reason}
        body |= _speech_fields(event)
        if event.sounded_like is not None:
            body["sounded_like"] = event.sounded_like
    else:
        kind, body = "not_understood", {"command": None, "reason": event.reason}
    head = {"v": VERSION, "type": kind, "run": event.run, "seq": event.seq}
    return json.dumps(head | body | {"time": _rounded(event.time, 6)})


def decode_json(datagram: bytes) -> RobotEvent | None:
    """A command or status, or None for a type not meant for robots. ValueError if malformed."""
    if len(datagram) > MAX_DATAGRAM_BYTES:
        raise ValueError("too long")
    try:
        fields = json.loads(datagram.decode())
    except (ValueError, RecursionError):
        raise ValueError("not JSON") from None
    if not isinstance(fields, dict) or fields.get("v") != VERSION:
        raise ValueError(f"not an event of version {VERSION}")
    if fields.get("type") == "command":
        return _decode_command(fields)
    if fields.get("type") == "status":
        return _decode_status(fields)
    return None


def _speech_fields(speech: CommandEvent | RejectedEvent) -> dict[str, object]:
    return {
        "words": speech.words,
        "slots": speech.slots,
        "confidence": _rounded(speech.confidence, 3),
        "start": _rounded(speech.start, 3),
        "end": _rounded(speech.end, 3),
        "at": _rounded(speech.at, 3),
    }


def _decode_command(fields: dict[str, Any]) -> CommandEvent:
    words, slots = fields.get("words"), fields.get("slots")
    if not (
        isinstance(words, list)
        and isinstance(slots, dict)
        and all(isinstance(text, str) for text in (*words, *slots.values()))
    ):
        raise ValueError("bad words or slots")
    return CommandEvent(
        run=_text(fields, "run"),
        seq=_count(fields, "seq"),
        command=_text(fields, "command"),
        confidence=_number(fields, "confidence"),
        slots=slots,
        words=tuple(words),
        start=_number(fields, "start"),
        end=_number(fields, "end"),
        at=_number(fields, "at"),
        time=_number(fields, "time"),
        priority=fields.get("priority") is True,
    )


def _decode_status(fields: dict[str, Any]) -> StatusEvent:
    if fields.get("state") not in get_args(State):
        raise ValueError("bad state")
    return StatusEvent(
        run=_text(fields, "run"),
        seq=_count(fields, "seq"),
        state=fields["state"],
        reason=_text(fields, "reason"),
        beat=_count(fields, "beat"),
        dropped=_count(fields, "dropped"),
        time=_number(fields, "time"),
        awake=fields["awake"] if isinstance(fields.get("awake"), bool) else None,
    )


def _text(fields: dict[str, Any], name: str) -> str:
    value = fields.get(name)
    if not isinstance(value, str):
        raise ValueError(f"bad {name}")
    return value


def _count(fields: dict[str, Any], name: str) -> int:
    value = fields.get(name)
    if type(value) is not int or not 0 <= value < _LARGEST_NUMBER:
        raise ValueError(f"bad {name}")
    return value


def _number(fields: dict[str, Any], name: str) -> float:
    value: Any = fields.get(name)
    if type(value) not in (int, float) or not abs(value) < _LARGEST_NUMBER:  # refuses NaN too
        raise ValueError(f"bad {name}")
    return float(value)


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)

"""An event as one NMEA-style line: `$CMD,7,left,97*hh` and CRLF."""

import re
from functools import reduce
from operator import xor
from typing import cast, get_args

from recognizer.wire.events import CommandEvent, RobotEvent, State, StatusEvent

DEFAULT_BAUD = 115200
BAUD_RANGE = (1200, 4_000_000)
MAX_LINE_BYTES = 4096
MAX_REASON_BYTES = 60  # a heartbeat must fit a small board's buffer
# Ends a line that was cut off, in a way that can never complete it.
CANCEL_LINE = b"$\r\n"
# Shaped like a slot, so that a receiver which does not know it still gets the command.
_PRIORITY = b"!priority=1"

_RESERVED = re.compile(rb"[\x00-\x1f\x7f$*,=^]")
_ESCAPE = re.compile(rb"\^([0-9A-F]{2})")
_LINE = re.compile(rb"\$([^$*]*)\*([0-9A-F]{2})\r?\n?")


def encode_line(event: RobotEvent) -> bytes:
    if isinstance(event, CommandEvent):
        percent = round(100 * float(event.confidence))
        fields = [b"CMD", b"%d" % event.seq, _escape(event.command), b"%d" % percent]
        for name, value in event.slots.items():
            fields.append(_escape(name).replace(b"!", b"^21") + b"=" + _escape(value))
        fields += [_PRIORITY] * event.priority
    else:
        reason = event.reason[:MAX_REASON_BYTES]
        while len(_escape(reason)) > MAX_REASON_BYTES:
            reason = reason[:-1]
        fields = [b"STA", b"%d" % event.seq, *map(_escape, (event.run, event.state, reason))]
        if event.awake is not None:
            fields.append(b"awake" if event.awake else b"asleep")
    body = b",".join(fields)
    return b"$%s*%02X\r\n" % (body, _checksum(body))


def decode_line(line: bytes) -> RobotEvent | None:
    """The event, or None for a sentence of another kind. ValueError if it is damaged.

    Anything before the last `$` is skipped. A command's `run` is empty: the line has none.
    """
    framed = _LINE.fullmatch(line, max(0, line.rfind(b"$")))
    if not framed or _checksum(framed[1]) != int(framed[2], 16):
        raise ValueError("bad checksum; check the baud rate and the wiring")
    match framed[1].split(b","):
        case [b"CMD", seq, command, percent, *slots]:
            return CommandEvent(
                run="",
                seq=_count(seq),
                command=_unescape(command),
                confidence=_count(percent) / 100,
                slots=dict(_slot(slot) for slot in slots if slot != _PRIORITY),
                priority=_PRIORITY in slots,
            )
        case [b"STA", seq, run, state, reason, *more] if _unescape(state) in get_args(State):
            known_state = cast(State, _unescape(state))
            awake = {b"awake": True, b"asleep": False}.get(more[0]) if more else None
            return StatusEvent(
                _unescape(run), _count(seq), known_state, _unescape(reason), awake=awake
            )
        case [b"CMD" | b"STA", *_]:
            raise ValueError("bad fields")
    return None


class LineSplitter:
    """Cuts a stream of bytes into lines, in bounded memory."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, received: bytes) -> list[bytes]:
        *lines, rest = (self._unfinished + received).split(b"\n")
        self._unfinished = rest[-MAX_LINE_BYTES:]
        return lines


def _checksum(body: bytes) -> int:
    return reduce(xor, body, 0)


def _escape(text: str) -> bytes:
    return _RESERVED.sub(lambda match: b"^%02X" % match[0][0], text.encode(errors="replace"))


def _unescape(field: bytes) -> str:
    unescaped = _ESCAPE.sub(lambda match: bytes([int(match[1], 16)]), field)
    try:
        return unescaped.decode()
    except UnicodeDecodeError:
        raise ValueError("not UTF-8") from None


def _count(field: bytes) -> int:
    if not field.isdigit() or len(field) > 10:
        raise ValueError("bad number")
    return int(field)


def _slot(field: bytes) -> tuple[str, str]:
    name, equals, value = field.partition(b"=")
    if not equals:
        raise ValueError("bad slot")
    return _unescape(name), _unescape(value)

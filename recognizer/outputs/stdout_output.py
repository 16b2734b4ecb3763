"""Standard output, for people, for a shell or as JSON lines."""

import contextlib
import os
import select
import sys

from recognizer.outputs.backlog import Parcel
from recognizer.outputs.level_meter import ERASE_LINE, live_line
from recognizer.outputs.output import Output
from recognizer.outputs.settings import OutputSettings
from recognizer.outputs.text_format import describe, printable
from recognizer.wire.events import CommandEvent, NotUnderstoodEvent, RejectedEvent, StatusEvent
from recognizer.wire.json_format import encode_json

RETRY_S = 0.02


class StdoutOutput(Output):
    """Bypasses `sys.stdout`'s buffer, whose lock a stuck writer would hold at exit."""

    queues_changes = takes_not_understood = True

    def __init__(self, settings: OutputSettings, lossless: bool) -> None:
        super().__init__("standard output", settings, lossless)
        self._stream = sys.stdout
        self.broken = self._stream is None
        try:
            self._descriptor: int | None = self._stream.fileno()
        except (AttributeError, OSError, ValueError):
            self._descriptor = None
        self._on_terminal = self._descriptor is not None and os.isatty(self._descriptor)
        self._is_journal = self._descriptor is not None and is_journal(self._descriptor)
        self._parcel: Parcel | None = None
        self._unwritten = b""
        self._can_erase = self._on_terminal and os.environ.get("TERM", "dumb") != "dumb"
        self._state: StatusEvent | None = None
        self._live_line = ""  # waits to be drawn
        self._shows_live_line = False

    @property
    def shows_level(self) -> bool:
        return self._can_erase and self._is_for_people

    def configure(self, settings: OutputSettings) -> None:
        super().configure(settings)
        self.explains = settings.explain and not self._is_journal
        if settings.explain and self._is_journal:
            self._note_trouble("is the log, so `explain` is off; run the listener in a terminal")

    def show_level(self, peak_db: float) -> None:
        if self._state:
            self._live_line = live_line(self._state, peak_db)
            self._wake.set()

    def put(self, parcel: Parcel) -> None:
        if isinstance(parcel.event, StatusEvent):
            self._state = parcel.event
            wanted = self._settings.json and not self._lossless
        elif isinstance(parcel.event, RejectedEvent):
            # A script that reads lines of text must never take a rejected word for a command.
            wanted = self._settings.json or self._is_for_people or self.explains
        elif isinstance(parcel.event, NotUnderstoodEvent):
            wanted = self._settings.json
        else:
            wanted = True
        if wanted and not self.broken:
            super().put(parcel)

    def finish(self, farewell: Parcel | None) -> None:
        super().finish(None)  # the end of the stream says as much

    @property
    def _is_for_people(self) -> bool:
        return self._on_terminal and not (self._settings.json or self._settings.plain)

    def _turn(self, now_s: float) -> float | None:
        if self._parcel is None:
            if self._backlog.peek(now_s) is None:
                line, self._live_line = self._live_line, ""
                if line:
                    self._draw(line)
                return None
            if not self._has_room():
                return RETRY_S
            self._parcel = self._backlog.take(now_s)
            if self._parcel is None:
                return 0
            self._unwritten = self._encode(self._parcel)
        try:
            self._unwritten = self._unwritten[self._write(self._unwritten) :]
        except BlockingIOError:
            return RETRY_S
        except BrokenPipeError:
            self.broken = True  # the reader has had enough, as `head` does: nothing is lost
            self._unwritten = b""
        except OSError as error:
            self._note_trouble(f"cannot be written ({error.strerror}); check where it leads")
            self._release()
        if not self._unwritten:
            self._parcel = None
        return 0

    def _draw(self, line: str) -> None:
        assert self._descriptor is not None
        with contextlib.suppress(OSError):
            if self._has_room() and not _is_in_background(self._descriptor):
                columns = os.get_terminal_size(self._descriptor).columns or 80
                self._shows_live_line = bool(line)
                self._write(self._as_bytes(ERASE_LINE + line[: columns - 1]))

    def _has_room(self) -> bool:
        if self._descriptor is None:
            return True
        poller = select.poll()
        poller.register(self._descriptor, select.POLLOUT)
        return bool(poller.poll(0))

    def _encode(self, parcel: Parcel) -> bytes:
        if self._settings.json:
            line = encode_json(parcel.event)
        elif self._settings.plain and isinstance(parcel.event, CommandEvent):
            line = printable(parcel.event.command)
        else:
            line = describe(parcel.event)
        erase, self._shows_live_line = ERASE_LINE * self._shows_live_line, False
        return self._as_bytes(f"{erase}{line}\n")

    def _as_bytes(self, text: str) -> bytes:
        return text.encode(self._encoding(), "backslashreplace")

    def _encoding(self) -> str:
        return getattr(self._stream, "encoding", None) or "utf-8"

    def _write(self, line: bytes) -> int:
        if self._descriptor is not None:
            return os.write(self._descriptor, line)
        self._stream.write(line.decode(self._encoding()))
        self._stream.flush()
        return len(line)

    def _is_sending(self) -> bool:
        return self._parcel is not None

    def _release(self) -> None:
        if self._parcel:
            self._backlog.count_dropped(self._parcel)
        self._parcel, self._unwritten = None, b""
        if self._shows_live_line:
            self._draw("")

    def _drain_patience_s(self) -> None:
        return None  # a pager may take as long as it likes


def is_journal(descriptor: int) -> bool:
    found = os.fstat(descriptor)
    return os.environ.get("JOURNAL_STREAM") == f"{found.st_dev}:{found.st_ino}"


def _is_in_background(terminal: int) -> bool:
    """The shell's prompt then owns the last line."""
    try:
        return os.tcgetpgrp(terminal) != os.getpgrp()
    except OSError:  # not our controlling terminal
        return False

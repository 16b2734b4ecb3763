"""Standard output, for people or as JSON lines."""

import os
import select
import sys

from recognizer.outputs.backlog import Parcel
from recognizer.outputs.events import CommandEvent, RejectedEvent
from recognizer.outputs.json_format import encode_json
from recognizer.outputs.output import Output
from recognizer.outputs.settings import OutputSettings
from recognizer.outputs.text_format import describe

RETRY_S = 0.02


class StdoutOutput(Output):
    """Bypasses `sys.stdout`'s buffer, whose lock a stuck writer would hold at exit."""

    def __init__(self, settings: OutputSettings, lossless: bool) -> None:
        super().__init__("standard output", settings, lossless)
        self._stream = sys.stdout
        self.broken = self._stream is None
        try:
            self._descriptor: int | None = self._stream.fileno()
        except (AttributeError, OSError, ValueError):
            self._descriptor = None
        self._on_terminal = self._descriptor is not None and os.isatty(self._descriptor)
        self._parcel: Parcel | None = None
        self._unwritten = b""

    def put(self, parcel: Parcel) -> None:
        # A script that reads plain lines must never take a rejected word for a command.
        for_people = self._on_terminal and isinstance(parcel.event, RejectedEvent)
        wanted = self._settings.json or for_people or isinstance(parcel.event, CommandEvent)
        if wanted and not self.broken:
            self._backlog.put(parcel)
            self._wake.set()

    def _turn(self, now_s: float) -> float | None:
        if self._parcel is None:
            if self._backlog.peek(now_s) is None:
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

    def _has_room(self) -> bool:
        if self._descriptor is None:
            return True
        poller = select.poll()
        poller.register(self._descriptor, select.POLLOUT)
        return bool(poller.poll(0))

    def _encode(self, parcel: Parcel) -> bytes:
        line = encode_json(parcel.event) if self._settings.json else describe(parcel.event)
        return f"{line}\n".encode(self._encoding(), "backslashreplace")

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

    def _drain_patience_s(self) -> None:
        return None  # a pager may take as long as it likes

"""A serial line to a robot's board."""

import logging
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from recognizer.outputs.backlog import HELD_UP_S, Parcel
from recognizer.outputs.output import DRAIN_PATIENCE_S, Check, Output
from recognizer.outputs.serial_sharing import ADVICE, other_user
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import HEARTBEAT_INTERVAL_S, RobotEvent, StatusEvent
from recognizer.wire.serial_format import CANCEL_LINE, encode_line
from recognizer.wire.serial_port import SerialPort, explain

log = logging.getLogger(__name__)

REOPEN_INTERVAL_S = 0.5
IDLE_POLL_S = 0.1
SILENT_POLL_S = 0.3  # at 115200 baud, a board needs longer than this to fill the kernel's buffer
LOOK_FOR_OTHERS_EVERY_S = 15.0
UNCLAIMED_BYTES = 2048  # so much waiting input means that nobody reads it
BUSY_POLL_S = 0.005
BITS_PER_BYTE = 10  # with start and stop bits


@dataclass
class _Line:
    parcel: Parcel
    unwritten: bytes
    begun_s: float
    duration_s: float  # on a wire that is not held up
    partly_written: bool = False


class SerialOutput(Output):
    """Gives the kernel one line at a time, so that a line which is stuck can be taken back."""

    def __init__(self, path: str, settings: OutputSettings, lossless: bool) -> None:
        super().__init__(f"serial port {path}", settings, lossless)
        self._path = path
        self._port: SerialPort | None = None
        self._reopen_s = 0.0
        self._booted_s = 0.0
        self._run_announced = False
        self._line: _Line | None = None
        self._line_was_cut = False
        self._is_shared = False
        self._look_for_others_s = 0.0

    @classmethod
    def plan(cls, settings: OutputSettings, lossless: bool) -> list[Output]:
        return [cls(settings.serial or "", settings, lossless)]

    @classmethod
    def examine(cls, settings: OutputSettings) -> Iterator[Check]:
        path = settings.serial or ""
        user = other_user(path)
        try:
            SerialPort(path, None).close()
        except OSError as error:
            holder = f" (it is open in {user})" if user else ""
            yield Check("FAIL", "serial", f"{path}: {explain(error)}{holder}")
            return
        if user:
            yield Check("warn", "serial", f"{path} is open in {user}; {ADVICE}")
        else:
            yield Check("ok", "serial", f"{path} opens; {settings.serial_baud} baud will be used")

    def _turn(self, now_s: float) -> float:
        self._backlog.peek(now_s)
        try:
            if self._port:
                return self._serve(self._port, now_s)
            if now_s >= self._reopen_s:
                self._open()
                return 0
        except OSError as error:
            self._release()
            self._reopen_s = time.monotonic() + REOPEN_INTERVAL_S
            self._note_trouble(f"{explain(error)}. Still trying")
        return IDLE_POLL_S

    def _open(self) -> None:
        user = other_user(self._path) if os.path.exists(self._path) else None  # noqa: PTH110
        self._port = SerialPort(self._path, None if user else self._settings.serial_baud)
        self._is_shared = False
        self._look_for_others_s = time.monotonic() + LOOK_FOR_OTHERS_EVERY_S
        if user:
            self._share_with(user)
        self._booted_s = time.monotonic() + self._settings.serial_boot_s
        self._run_announced = False

    def _share_with(self, user: str) -> None:
        self._is_shared = True
        log.warning(
            "%s: is also open in %s, so its speed and what the board prints are left to that "
            "program, and the lines of the two may get mixed; %s",
            *(self.name, user, ADVICE),
        )

    def _take_input(self, port: SerialPort, now_s: float) -> bool:
        """A board stalls if nobody takes what it prints. Return whether it printed."""
        if not self._is_shared and port.was_reconfigured():
            self._share_with(other_user(self._path) or "another program")
        if self._is_shared:
            return port.unread_bytes() > UNCLAIMED_BYTES and bool(port.read())
        port.set_baud(self._settings.serial_baud)
        printed = bool(port.read())
        # Looking takes milliseconds, so only when there is input to steal and nothing to send.
        if printed and now_s >= self._look_for_others_s and not (self._backlog or self._line):
            self._look_for_others_s = now_s + LOOK_FOR_OTHERS_EVERY_S
            if user := other_user(self._path):
                self._share_with(user)
        return printed

    def _serve(self, port: SerialPort, now_s: float) -> float:
        printed = self._take_input(port, now_s)
        if now_s < self._booted_s:
            return min(IDLE_POLL_S, self._booted_s - now_s)
        line = self._line = self._line or self._next_line(now_s)
        if line is None:
            return IDLE_POLL_S if printed else SILENT_POLL_S
        if (line.unwritten or port.unsent_bytes()) and self._must_recall(line, now_s):
            self._recall(port)
            return 0
        if line.unwritten and (written := port.write(line.unwritten)):
            line.unwritten, line.partly_written = line.unwritten[written:], True
        if line.unwritten or port.unsent_bytes():
            return BUSY_POLL_S
        self._line, self._line_was_cut = None, False
        self._run_announced |= isinstance(line.parcel.event, StatusEvent)
        self._note_recovery()
        return 0

    def _next_line(self, now_s: float) -> _Line | None:
        command_waits = self._backlog.peek(now_s) is not None
        parcel = self._next_status(now_s, command_waits)
        if parcel is None and command_waits:
            parcel = self._backlog.take(now_s)
        if parcel is None or not isinstance(parcel.event, RobotEvent):
            return None
        encoded = (CANCEL_LINE if self._line_was_cut else b"") + encode_line(parcel.event)
        duration_s = len(encoded) * BITS_PER_BYTE / self._settings.serial_baud
        return _Line(parcel, encoded, now_s, duration_s)

    def _next_status(self, now_s: float, command_waits: bool) -> Parcel | None:
        if command_waits and not self._run_announced:
            status = self._status  # commands carry no run, so a heartbeat must precede them
        elif self._backlog.has_priority():
            return None
        else:
            status = self._due_status(now_s)
        if status is None:
            return None
        self._sent_status = status
        # The board takes a heartbeat's seq to mean that no command up to it is still to come.
        waiting = self._backlog.peek(now_s)
        seq = waiting.event.seq - 1 if waiting else status.event.seq
        return Parcel(replace(status.event, seq=seq), now_s)

    def _must_recall(self, line: _Line, now_s: float) -> bool:
        held_up_s = now_s - line.begun_s - line.duration_s
        if isinstance(line.parcel.event, StatusEvent):
            late = not self._lossless and held_up_s > HEARTBEAT_INTERVAL_S
        else:
            late = self._backlog.is_late(line.parcel, now_s - line.duration_s)
        in_the_way = held_up_s > HELD_UP_S and not line.parcel.priority
        return late or (in_the_way and self._backlog.has_priority())

    def _recall(self, port: SerialPort) -> None:
        self._drop_line()
        port.discard_unsent()
        if port.unsent_bytes():
            # Some USB drivers let go of their data only when the port is closed.
            raise OSError("the board is not reading")
        self._note_trouble("the board is not reading, so lines are dropped; check its program")

    def _drop_line(self) -> None:
        if self._line:
            self._backlog.give_back(self._line.parcel)
            self._line_was_cut |= self._line.partly_written
            self._line = None

    def _is_sending(self) -> bool:
        return self._line is not None

    def _is_done(self) -> bool:
        # Nobody needs a farewell who has not been greeted.
        unheard = self._port is None or not self._run_announced
        return super()._is_done() or (unheard and not self._backlog and not self._is_sending())

    def _release(self) -> None:
        self._drop_line()
        if self._port:
            self._port.close()
            self._port = None

    def _drain_patience_s(self) -> float:
        return DRAIN_PATIENCE_S + self._settings.serial_boot_s

"""The robot's end. Needs only the standard library, and pyserial for a serial port."""

import logging
import math
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.outputs.events import CommandEvent, RobotEvent, StatusEvent
from recognizer.outputs.freshness import Freshness
from recognizer.outputs.settings import DEFAULT_BAUD, check_baud, check_range
from recognizer.outputs.signing import read_key
from recognizer.outputs.sources import SerialSource, UdpSource
from recognizer.outputs.tracker import HeartbeatLost, Missed, Notice, Restarted, Tracker

__all__ = ["Client", "CommandEvent", "HeartbeatLost", "Missed", "Restarted", "StatusEvent"]

log = logging.getLogger(__name__)

POLL_S = 0.05
INBOX_CAPACITY = 4096
WARNING_INTERVAL_S = 60.0


class Client:
    """Receives what `recognizer listen` sends: each command at most once, in order, never late.

    Give either `udp`, the local HOST:PORT to receive on, or `serial`, a port's path. With
    `key_file`, only signed datagrams count, the two computers' clocks must agree within
    `clock_tolerance_s`, and opening takes that long. Raises RecognizerError if it cannot open.
    """

    def __init__(
        self,
        udp: str | None = None,
        *,
        serial: str | None = None,
        baud: int = DEFAULT_BAUD,
        key_file: str | os.PathLike[str] | None = None,
        heartbeat_timeout_s: float = 2.5,
        max_age_s: float = 1.0,
        clock_tolerance_s: float = 0.5,
    ) -> None:
        check_range("the heartbeat timeout in seconds", heartbeat_timeout_s, 0.2, 3600)
        check_range("the maximum age in seconds", max_age_s, 0.2, 60)
        check_range("the clock tolerance in seconds", clock_tolerance_s, 0, 60)
        key = None if key_file is None else read_key(Path(key_file))
        self._source = _open_source(udp, serial, baud, key)
        self._freshness = Freshness(max_age_s, clock_tolerance_s) if key else None
        self._tracker = Tracker(heartbeat_timeout_s, time.monotonic())
        self._max_age_s = max_age_s
        self._refused = 0
        self._warned_s: dict[str, float] = {}
        self._inbox: deque[tuple[float, RobotEvent]] = deque(maxlen=INBOX_CAPACITY)
        self._notices: deque[tuple[float, Notice]] = deque()
        self._arrival = threading.Condition()
        self._closed = False
        self._reader = threading.Thread(target=self._read, name="recognizer client", daemon=True)
        self._reader.start()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Notice]:
        """Everything that `receive` returns, until the client is closed."""
        return iter(self.receive, None)

    @property
    def address(self) -> str:
        """Where it receives. Shows the port that was chosen for port 0."""
        return self._source.name

    @property
    def refused(self) -> int:
        """How many datagrams or lines were damaged, wrongly signed or out of date."""
        return self._refused

    def receive(self, timeout_s: float | None = None) -> Notice | None:
        """The next thing to act on; None after `timeout_s`, or once closed. 0 never waits."""
        deadline_s = math.inf if timeout_s is None else time.monotonic() + timeout_s
        with self._arrival:
            while not self._closed:
                now_s = time.monotonic()
                if notice := self._next_notice(now_s):
                    return notice
                if now_s >= deadline_s:
                    break
                self._arrival.wait(
                    min(deadline_s, self._tracker.next_deadline_s, now_s + 60) - now_s
                )
        return None

    def close(self) -> None:
        with self._arrival:
            self._closed = True
            self._arrival.notify_all()
        self._reader.join()

    def _next_notice(self, now_s: float) -> Notice | None:
        while self._notices or self._inbox:
            if not self._notices:
                arrived_s, event = self._inbox.popleft()
                self._notices += ((arrived_s, n) for n in self._tracker.accept(event, arrived_s))
                continue
            arrived_s, notice = self._notices.popleft()
            if isinstance(notice, CommandEvent) and now_s - arrived_s > self._max_age_s:
                return Missed(1)
            return notice
        self._notices += ((now_s, notice) for notice in self._tracker.advance(now_s))
        return self._notices.popleft()[1] if self._notices else None

    def _read(self) -> None:
        # Whatever we read came after the source was last seen empty. Dating it from then is
        # safe even if this whole process was suspended while it lay in the kernel's buffer.
        seen_empty_s = time.monotonic()
        try:
            while not self._closed:
                now_s = time.monotonic()
                packet = self._source.read()
                if packet is None:
                    seen_empty_s = now_s
                    self._source.wait(POLL_S)
                elif event := self._decode(packet):
                    with self._arrival:
                        self._inbox.append((seen_empty_s, event))
                        self._arrival.notify()
        finally:
            self._source.close()

    def _decode(self, packet: bytes) -> RobotEvent | None:
        try:
            event = self._source.decode(packet)
            if event and (self._freshness is None or self._freshness.admits(event.time)):
                return event
        except ValueError as error:
            self._refused += 1
            cause, now_s = str(error), time.monotonic()
            if now_s - self._warned_s.get(cause, -math.inf) >= WARNING_INTERVAL_S:
                self._warned_s[cause] = now_s
                log.warning("%s: refused a message: %s", self.address, cause)
        return None


def _open_source(
    udp: str | None, serial: str | None, baud: int, key: bytes | None
) -> UdpSource | SerialSource:
    if udp is not None and serial is None:
        return UdpSource(udp, key)
    if udp is not None or serial is None:
        raise RecognizerError("a client has one source; give either a UDP address or a serial port")
    if key:
        raise RecognizerError("serial lines are not signed; use the key file with UDP only")
    check_baud(baud)
    return SerialSource(serial, baud)

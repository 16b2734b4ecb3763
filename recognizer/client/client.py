"""The robot's end. Needs only the standard library, and pyserial for a serial port."""

import logging
import math
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from recognizer.checks import check_number, check_path, check_type
from recognizer.client.freshness import Freshness
from recognizer.client.link_delay import LinkDelay
from recognizer.client.replay_log import ReplayLog, log_path
from recognizer.client.sources import SerialSource, UdpSource
from recognizer.client.tracker import HeartbeatLost, Missed, Notice, Restarted, Tracker
from recognizer.errors import RecognizerError
from recognizer.wire.events import CommandEvent, RobotEvent, StatusEvent
from recognizer.wire.serial_format import BAUD_RANGE, DEFAULT_BAUD
from recognizer.wire.signing import read_key

__all__ = ["Client", "CommandEvent", "HeartbeatLost", "Missed", "Restarted", "StatusEvent"]

log = logging.getLogger(__name__)

POLL_S = 0.05
INBOX_CAPACITY = 4096
WARNING_INTERVAL_S = 60.0


class _Received(NamedTuple):
    event: RobotEvent
    arrived_s: float
    sent_s: float  # as far as we can tell, and on our monotonic clock too


class Client:
    """Receives what `recognizer listen` sends: each command at most once, and in order.

    Args:
        udp: The local HOST:PORT to receive on. Give either this or `serial`.
        serial: A serial port's path. Once opened, it is reopened after unplugging.
        baud: The serial port's speed.
        key_file: Accept only datagrams signed with this key. Opening then takes
            `clock_tolerance_s`, and a small file in the user's state folder guards against replays.
        heartbeat_timeout_s: How long a silence becomes HeartbeatLost.
        max_age_s: A command that the network and your loop held up for longer becomes Missed,
            unless it is a stop.
        clock_tolerance_s: With a key, how far the two computers' clocks may differ.

    Raises:
        RecognizerError: An argument is wrong, or the address, port or key cannot be opened.
    """

    def __init__(
        self,
        udp: str | None = None,
        *,
        serial: str | os.PathLike[str] | None = None,
        baud: int = DEFAULT_BAUD,
        key_file: str | os.PathLike[str] | None = None,
        heartbeat_timeout_s: float = 2.5,
        max_age_s: float = 1.0,
        clock_tolerance_s: float = 0.5,
    ) -> None:
        check_number("heartbeat_timeout_s", heartbeat_timeout_s, 0.2, 3600)
        check_number("max_age_s", max_age_s, 0.2, 60)
        check_number("clock_tolerance_s", clock_tolerance_s, 0, 60)
        key = None if key_file is None else read_key(Path(check_path("key_file", key_file)))
        self._source = _open_source(udp, serial, baud, key)
        self._replay_log = ReplayLog(log_path(), key) if key else None
        self._freshness = Freshness(max_age_s, clock_tolerance_s) if key else None
        self._link_delay = LinkDelay()
        self._tracker = Tracker(heartbeat_timeout_s, time.monotonic())
        self._max_age_s = max_age_s
        self._refused = 0
        self._warned_s: dict[str, float] = {}
        self._inbox: deque[_Received] = deque(maxlen=INBOX_CAPACITY)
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
        if timeout_s is not None:
            check_number("timeout_s", timeout_s)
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
        """Stop receiving. Any thread may call it, and it ends a `receive` that waits."""
        with self._arrival:
            self._closed = True
            self._arrival.notify_all()
        self._reader.join()

    def _next_notice(self, now_s: float) -> Notice | None:
        while self._notices or self._inbox:
            if not self._notices:
                event, arrived_s, sent_s = self._inbox.popleft()
                self._notices += ((sent_s, n) for n in self._tracker.accept(event, arrived_s))
                continue
            sent_s, notice = self._notices.popleft()
            is_late = now_s - sent_s > self._max_age_s
            if is_late and isinstance(notice, CommandEvent) and not notice.priority:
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
                    self._take_in(event, seen_empty_s)
        finally:
            self._source.close()
            if self._replay_log:
                self._replay_log.close()

    def _take_in(self, event: RobotEvent, arrived_s: float) -> None:
        # Not `arrived_s`: one arrival dated too early would make all later ones seem late.
        read_s = time.monotonic()
        delay_s = self._link_delay.measure_s(event, read_s)
        if delay_s > self._max_age_s and not (isinstance(event, CommandEvent) and event.priority):
            self._warn("it was held up on its way; check the network, or raise max_age_s")
            # It must not vouch for a link over which "stop" would come too late.
            if isinstance(event, StatusEvent) and event.state != "deaf":
                return
        with self._arrival:
            self._inbox.append(_Received(event, arrived_s, min(arrived_s, read_s - delay_s)))
            self._arrival.notify()

    def _decode(self, packet: bytes) -> RobotEvent | None:
        try:
            event = self._source.decode(packet)
            if event and (self._freshness is None or self._freshness.admits(event)):
                if self._replay_log and isinstance(event, CommandEvent):
                    self._replay_log.admit(event)
                return event
        except ValueError as error:
            self._refused += 1
            self._warn(str(error))
        return None

    def _warn(self, cause: str) -> None:
        now_s = time.monotonic()
        if now_s - self._warned_s.get(cause, -math.inf) >= WARNING_INTERVAL_S:
            self._warned_s[cause] = now_s
            log.warning("%s: refused a message: %s", self.address, cause)


def _open_source(
    udp: object, serial: object, baud: int, key: bytes | None
) -> UdpSource | SerialSource:
    if (udp is None) == (serial is None):
        raise RecognizerError("a client has one source; give either a UDP address or a serial port")
    if udp is not None:
        if isinstance(udp, str | os.PathLike) and str(udp).startswith("/"):
            raise RecognizerError(f"{udp} is not a UDP address; write Client(serial={str(udp)!r})")
        check_type("udp", udp, str, 'HOST:PORT as text, such as "127.0.0.1:5005"')
        return UdpSource(str(udp), key)
    if key:
        raise RecognizerError("serial lines are not signed; use the key file with UDP only")
    check_number("baud", baud, *BAUD_RANGE)
    return SerialSource(check_path("serial", serial, "give one such as /dev/ttyACM0"), baud)

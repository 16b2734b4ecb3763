"""Tells systemd how the daemon is doing, as sd_notify(3) describes. Silent without systemd."""

import contextlib
import os
import socket
import time
from collections.abc import Mapping


class Systemd:
    def __init__(self, environment: Mapping[str, str] = os.environ) -> None:
        self._address = environment.get("NOTIFY_SOCKET", "")
        if self._address.startswith("@"):
            self._address = "\0" + self._address[1:]
        period_us = environment.get("WATCHDOG_USEC", "")
        is_for_us = environment.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        # A third, so that with the loop's own pace it still comes every half period.
        self._feed_every_s = int(period_us) / 3e6 if period_us.isdecimal() and is_for_us else 0.0
        self._next_feed_s = 0.0

    @property
    def is_present(self) -> bool:
        return bool(self._address)

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def status(self, text: str) -> None:
        self._send(f"STATUS={' '.join(text.splitlines())}")

    def feed_watchdog(self) -> None:
        if self._feed_every_s and time.monotonic() >= self._next_feed_s:
            self._next_feed_s = time.monotonic() + self._feed_every_s
            self._send("WATCHDOG=1")

    def _send(self, message: str) -> None:
        if not self._address:
            return
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.settimeout(0.05)
            link.sendto(message.encode(errors="replace"), self._address)

"""Keeps a receiver's address up to date in a thread, since a lookup can hang for long."""

import contextlib
import socket
import threading
from collections.abc import Callable
from typing import Any

from recognizer.wire.address import Address

RETRY_S = 2.0
REFRESH_S = 30.0  # a robot may come back from a reboot with another address


class NameLookup:
    """`found` is the last good answer, and `failure` says why there has been none."""

    def __init__(self, address: Address, on_answer: Callable[[], None]) -> None:
        self.found: tuple[socket.AddressFamily, Any] | None = None
        self.failure = ""
        self._address = address
        self._on_answer = on_answer
        self._closed = threading.Event()

    def start(self) -> None:
        if self._address.is_numeric:
            with contextlib.suppress(OSError):
                self.found = self._address.look_up()
                return
        threading.Thread(target=self._work, name=f"look up {self._address}", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def _work(self) -> None:
        while not self._closed.is_set():
            try:
                self.found = self._address.look_up()
                pause_s = REFRESH_S
            except OSError as error:
                self.failure = error.strerror or str(error)
                pause_s = RETRY_S
            self._on_answer()
            self._closed.wait(pause_s)

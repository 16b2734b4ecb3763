"""Turns signals into requests that the loop picks up between blocks."""

import os
import signal
import sys
import time
from types import FrameType
from typing import Any

from recognizer.service.controls import Controls

_AT_ONCE_S = 0.002


class Signals(Controls):
    """SIGTERM and SIGINT stop, SIGHUP reloads, SIGUSR1 mutes and SIGUSR2 unmutes."""

    def __init__(self) -> None:
        super().__init__()
        self._stops_at_once = False
        self._muted_again_at_s = 0.0
        self._terminal = sys.stderr.fileno() if sys.stderr and sys.stderr.isatty() else None
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> "Signals":
        handlers = {
            signal.SIGTERM: self._on_stop,
            signal.SIGINT: self._on_stop,
            signal.SIGHUP: self._on_hangup,
            signal.SIGUSR1: self._on_mute,
            signal.SIGUSR2: self._on_unmute,
        }
        self._previous = {number: signal.signal(number, on) for number, on in handlers.items()}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def stop_at_once_from_now(self) -> None:
        """The loop has ended, so from now on a stop is a KeyboardInterrupt."""
        self._stops_at_once = True

    def _on_stop(self, number: int, frame: FrameType | None) -> None:
        if self._stops_at_once or (self.stop_wanted and number == signal.SIGINT):
            raise KeyboardInterrupt
        self.stop()

    def _on_hangup(self, number: int, frame: FrameType | None) -> None:
        # A closed terminal sends SIGHUP too, and must not leave an unseen process driving a robot.
        if self._terminal is not None and not os.isatty(self._terminal):
            self.stop()
        else:
            self.reload_wanted = True
            self.wake_loop()

    def _on_mute(self, number: int, frame: FrameType | None) -> None:
        if self.muted:
            self._muted_again_at_s = time.monotonic()
        self.muted = True

    def _on_unmute(self, number: int, frame: FrameType | None) -> None:
        # Signals sent back to back are handled in order of number. "Unmute, mute", as between
        # two of the robot's sentences, therefore arrives as "mute again, unmute".
        if time.monotonic() - self._muted_again_at_s > _AT_ONCE_S:
            self.muted = False

"""Prompts and the level meter go to standard error; the saved files' names to standard output."""

import contextlib
import os
import select
import sys
import termios
import tty
from pathlib import Path
from typing import Any

from recognizer.arrays import Float32s
from recognizer.dataset.recording.levels import SILENCE_DB, levels_db

_KEYBOARD = 0  # standard input
_METER_WIDTH = 28  # fits a 40-column serial console, where a wrapped line could not be redrawn


class Console:
    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._meter_length = 0
        self._terminal_settings: list[Any] | None = None

    def __enter__(self) -> "Console":
        """Keys are read only from a terminal that we are in the foreground of."""
        with contextlib.suppress(OSError, termios.error):
            if self._is_terminal and os.tcgetpgrp(_KEYBOARD) == os.getpgrp():
                self._terminal_settings = termios.tcgetattr(_KEYBOARD)
                tty.setcbreak(_KEYBOARD)
        return self

    def __exit__(self, *exception: object) -> None:
        self.erase_meter()
        if self._terminal_settings is not None:
            with contextlib.suppress(termios.error):  # the terminal may be gone
                termios.tcsetattr(_KEYBOARD, termios.TCSAFLUSH, self._terminal_settings)
            self._terminal_settings = None

    @property
    def has_keys(self) -> bool:
        return self._terminal_settings is not None

    def read_key(self) -> str:
        """The key that has been pressed, in lower case, or "". It never waits."""
        if not (self.has_keys and select.select([_KEYBOARD], [], [], 0)[0]):
            return ""
        typed = os.read(_KEYBOARD, 100).decode(errors="replace").lower()
        # F1 sends Escape and "OP". A habitual Enter after a letter is no second key.
        return "" if typed.startswith("\x1b") else typed[:1]

    def say(self, message: str) -> None:
        self.erase_meter()
        print(message, file=sys.stderr, flush=True)

    def report_saved(self, path: Path) -> None:
        self.erase_meter()
        print(path, flush=True)

    def show_level(self, samples: Float32s) -> None:
        if self._is_terminal and len(levels := levels_db(samples)):
            bar = "#" * round(_METER_WIDTH * min(1.0, 1 - levels.max() / SILENCE_DB))
            meter = f"[{bar:<{_METER_WIDTH}}] {levels.max():3.0f} dB"
            self._meter_length = len(meter)
            print(f"\r{meter}", end="", file=sys.stderr, flush=True)

    def erase_meter(self) -> None:
        if self._meter_length:
            print(f"\r{' ' * self._meter_length}\r", end="", file=sys.stderr, flush=True)
            self._meter_length = 0

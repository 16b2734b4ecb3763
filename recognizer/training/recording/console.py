"""Prompts and the level meter go to standard error; the saved files' names to standard output."""

import sys
from pathlib import Path

from recognizer.arrays import Float32s
from recognizer.training.recording.levels import SILENCE_DB, levels_db

_METER_WIDTH = 28  # fits a 40-column serial console, where a wrapped line could not be redrawn


class Console:
    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._meter_length = 0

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

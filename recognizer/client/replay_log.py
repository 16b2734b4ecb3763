"""Remembers signed commands on disk, so that a clock that went back cannot make them new again."""

import fcntl
import hmac
import logging
import os
import threading
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.atomic import write_atomically
from recognizer.wire.events import CommandEvent

log = logging.getLogger(__name__)

LOGGED_RUNS = 1000
_MAX_FILE_BYTES = 1 << 20

# For each run, the highest seq and the latest Unix time of its commands.
_Marks = dict[str, tuple[int, float]]


def log_path() -> Path:
    if folders := os.environ.get("STATE_DIRECTORY"):  # a systemd unit's StateDirectory
        return Path(folders.split(":")[0], "signed-commands")
    # Path.home raises for a user who has no home.
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    return Path(state, "recognizer", "signed-commands")


class ReplayLog:
    """One file serves all of a user's clients and keys.

    A thread writes it, because "stop" must never wait for an SD card.
    """

    def __init__(self, path: Path, key: bytes) -> None:
        self._path, self._key = path, key
        self._earlier = self._load()
        self._marks: _Marks = {}
        self._unsaved = self._closed = False
        self._change = threading.Condition()
        self._writer = threading.Thread(target=self._write, name="replay log", daemon=True)
        self._writer.start()

    def admit(self, command: CommandEvent) -> None:
        """Note the command. ValueError if a client had it before this one was opened."""
        run = hmac.digest(self._key, b"run " + ascii(command.run).encode(), "sha256")[:8].hex()
        unix_time = command.time or 0.0
        last_seq, last_time = self._earlier.get(run, (-1, 0.0))
        if command.seq <= last_seq and unix_time <= last_time:
            raise ValueError("received once before; it is a replay, and this clock has gone back")
        with self._change:
            before = self._marks.get(run)
            _merge(self._marks, run, command.seq, unix_time)
            if self._marks[run] != before:
                self._unsaved = True
                self._change.notify()

    def close(self) -> None:
        with self._change:
            self._closed = True
            self._change.notify()
        self._writer.join()

    def _write(self) -> None:
        warned = False
        while True:
            with self._change:
                self._change.wait_for(lambda: self._unsaved or self._closed)
                if not self._unsaved:
                    return
                marks, self._unsaved = dict(self._marks), False
            try:
                self._save(marks)
            except (OSError, RecognizerError):
                if not warned:
                    log.warning(
                        "%s: cannot be written, so a replay could pass after a power cut; "
                        "set XDG_STATE_HOME to a folder that this program may write in",
                        self._path,
                    )
                warned = True

    def _save(self, own_marks: _Marks) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.with_suffix(".lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            marks = self._load()
            for run, mark in own_marks.items():
                _merge(marks, run, *mark)
            lines = (f"{run} {seq} {unix_time!r}\n" for run, (seq, unix_time) in marks.items())
            write_atomically(self._path, "".join(lines).encode())

    def _load(self) -> _Marks:
        marks: _Marks = {}
        try:
            with self._path.open("rb") as file:
                for line in file.read(_MAX_FILE_BYTES).decode("ascii").splitlines():
                    run, seq, unix_time = line.split()
                    _merge(marks, run, int(seq), float(unix_time))
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError):
            log.warning(
                "%s: damaged or unreadable, so some earlier commands are forgotten; "
                "change the key to be safe from replays",
                self._path,
            )
        return marks


def _merge(marks: _Marks, run: str, seq: int, unix_time: float) -> None:
    last_seq, last_time = marks.pop(run, (seq, unix_time))
    marks[run] = max(seq, last_seq), max(unix_time, last_time)
    if len(marks) > LOGGED_RUNS:
        del marks[next(iter(marks))]

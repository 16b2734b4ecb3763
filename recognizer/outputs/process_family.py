"""Finds and ends every process that some programs have started, however it has detached itself."""

import contextlib
import os
import signal
import time
from collections.abc import Iterator
from pathlib import Path

_MARK = "RECOGNIZER_FAMILY"
_POLL_S = 0.01


class ProcessFamily:
    """A member has the session of a program that was added, or has inherited `environment`.

    Either alone can be shed: by `setsid`, or by `env -i`.
    """

    def __init__(self) -> None:
        self.environment = {_MARK: os.urandom(8).hex()}
        self._is_empty = True  # for sure; there may be no member left although it is False
        self._sessions: set[int] = set()

    def add(self, leader_pid: int) -> None:
        self._sessions.add(leader_pid)
        self._is_empty = False

    def forget_ended_sessions(self) -> bool:
        """Their numbers will be given to strangers. Return whether any is left."""
        self._sessions = {session for session in self._sessions if _send(-session, 0)}
        return bool(self._sessions)

    def ask_to_end(self) -> None:
        for pid, number in list(self._members()):  # first, or it would reach their clean-up too
            _send(pid, number)

    def kill(self) -> None:
        for pid, _ in self._members():
            _send(pid, signal.SIGKILL)

    def wait_until_ended(self, timeout_s: float) -> bool:
        deadline_s = time.monotonic() + timeout_s
        while any(self._members()):
            if time.monotonic() > deadline_s:
                return False
            time.sleep(_POLL_S)
        self._sessions, self._is_empty = set(), True
        return True

    def _members(self) -> Iterator[tuple[int, signal.Signals]]:
        """Each one's id, and the signal that lets it clean up."""
        if self._is_empty:
            return
        if not Path("/proc/self").exists():
            yield from ((-s, signal.SIGTERM) for s in self._sessions if _send(-s, 0))
            return
        mark = f"{_MARK}={self.environment[_MARK]}".encode()
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError, IndexError):  # it has ended, or is another user's
                stat = (folder / "stat").read_bytes().rpartition(b")")[2].split()
                is_dead = stat[0] == b"Z" and stat[17] == b"1"  # other threads keep its files open
                session, caught = int(stat[3]), int(stat[31])
                environment = folder / "environ"
                if not is_dead and (session in self._sessions or mark in environment.read_bytes()):
                    yield int(folder.name), _gentlest_signal(folder, caught)


def _gentlest_signal(folder: Path, caught_mask: int) -> signal.Signals:
    """SIGTERM skips Python's clean-up, so gpiozero would leave the motors running."""
    caught = {n for n in (signal.SIGINT, signal.SIGTERM) if caught_mask >> (n - 1) & 1}
    with contextlib.suppress(OSError):
        # Never for a shell, which may go on with its next line after SIGINT.
        if caught == {signal.SIGINT} and (folder / "exe").readlink().name.startswith("python"):
            return signal.SIGINT
    return signal.SIGTERM


def _send(pid: int, number: int) -> bool:
    try:
        os.kill(pid, number)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True

"""Processes of lower priority, each joined to its parent by a channel for Python objects."""

import contextlib
import logging
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection

_NICENESS = 10
# With the parent's path, so that nothing in the current folder is imported instead.
_START = "import sys; sys.path[:] = sys.argv[1:]; from {} import main; main()"


def start(
    module: str, pass_fds: Sequence[int] = ()
) -> "tuple[subprocess.Popen[bytes], Connection]":
    """Runs the module's `main`. Its output goes nowhere: a traceback may quote what was said."""
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-c", _START.format(module), *sys.path],
            stdin=theirs.fileno(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=pass_fds,
        )
    os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + _NICENESS)
    return process, Connection(ours.detach())


def join_parent() -> Connection:
    """Signals to the process group are meant for the daemon. A child ends with its channel."""
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2):
        signal.signal(number, signal.SIG_IGN)
    return Connection(0)


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(record.getMessage())


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A child has no log, so its warnings are shown on the page."""
    logger, collector = logging.getLogger("recognizer"), _Collector()
    logger.addHandler(collector)
    try:
        yield collector.lines
    finally:
        logger.removeHandler(collector)

"""Processes of lower priority, each joined to its parent by a channel for Python objects."""

import contextlib
import logging
import os
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection

_NICENESS = 10
# Signals to the process group are meant for the daemon: a child ends when its channel does.
# It takes the parent's path, so that nothing in the current folder is imported instead.
_START = """
import signal, sys
for name in "SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2":
    signal.signal(getattr(signal, name), signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from multiprocessing.connection import Connection
from {} import main
main(Connection(0))
"""


def start(
    module: str, pass_fds: Sequence[int] = ()
) -> "tuple[subprocess.Popen[bytes], Connection]":
    """Runs the module's `main(channel)`. It has no output: a traceback may quote what was said."""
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


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if not record.name.startswith("recognizer.lexicon"):  # the page marks guessed words itself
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

"""The daemon's log: one line an entry, with journal priorities, never repeating or blocking."""

import contextlib
import faulthandler
import logging
import os
import queue
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from logging.handlers import QueueHandler, QueueListener

from recognizer.outputs.level_meter import ERASE_LINE
from recognizer.outputs.stdout_output import is_journal

REPEATS_PER_WINDOW = 5
WINDOW_S = 300.0
_MAX_KINDS = 200
_MAX_WAITING_LINES = 100
_SYSLOG_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4}
_SYSLOG_ERROR = 3


@contextlib.contextmanager
def daemon_log() -> Iterator[None]:
    """Route the package's log to standard error, and nothing that C libraries print there.

    ALSA and PortAudio write several lines for each fault of a device, without any limit.
    """
    logger = logging.getLogger("recognizer")
    with (
        os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace") as copy,
        contextlib.redirect_stderr(copy),
        contextlib.ExitStack() as undo,
    ):
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 2)
        os.close(nowhere)
        undo.callback(os.dup2, copy.fileno(), 2)
        if not faulthandler.is_enabled():  # shows where a crash or the watchdog struck
            faulthandler.enable(copy)
            undo.callback(faulthandler.disable)
        handler = undo.enter_context(contextlib.closing(DaemonHandler(copy.fileno())))
        undo.callback(setattr, logger, "handlers", logger.handlers)
        logger.handlers = [handler]
        yield


@dataclass
class _Tally:
    since_s: float
    count: int = 0


class _Writer(QueueListener):
    """Not a StreamHandler, whose lock a blocked write would hold while Python exits."""

    descriptor = 2

    def handle(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            os.write(self.descriptor, record.getMessage().encode(errors="backslashreplace"))


class DaemonHandler(QueueHandler):
    """A paused terminal or a full pipe cannot stop recognition."""

    def __init__(self, descriptor: int) -> None:
        self._waiting: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
        super().__init__(self._waiting)
        self._is_journal = is_journal(descriptor)
        # On a terminal, the live line may stand where the entry is about to go.
        can_erase = os.isatty(descriptor) and os.environ.get("TERM", "dumb") != "dumb"
        self._prefix = f"{ERASE_LINE * can_erase}recognizer: "
        self._tallies: dict[tuple[str, str], _Tally] = {}
        self._writer = _Writer(self._waiting)
        self._writer.descriptor = descriptor
        self._writer.start()
        self._stopping = threading.Thread(target=self._writer.stop, daemon=True)

    def emit(self, record: logging.LogRecord) -> None:
        note = self._count(record)
        if note is not None and self._waiting.qsize() < _MAX_WAITING_LINES:
            priority = _SYSLOG_PRIORITIES.get(record.levelno, _SYSLOG_ERROR)
            prefix = f"<{priority}>" if self._is_journal else self._prefix
            line = f"{prefix}{' '.join(record.getMessage().splitlines())}{note}\n"
            self.enqueue(logging.makeLogRecord({"msg": line}))

    def close(self) -> None:
        if self._stopping.ident is None:
            self._stopping.start()
            self._stopping.join(0.5)
        super().close()

    def _count(self, record: logging.LogRecord) -> str | None:
        """Return what to add to the entry, or None if it is one repeat too many."""
        # Entries that differ only in their numbers are repeats.
        kind = (record.name, "".join(c for c in record.getMessage() if not c.isdigit()))
        tally = self._tallies.pop(kind, None) or _Tally(record.created)
        note = ""
        if not 0 <= record.created - tally.since_s < WINDOW_S:
            if tally.count > REPEATS_PER_WINDOW:
                note = f" ({tally.count - REPEATS_PER_WINDOW} repeats were left out)"
            tally = _Tally(record.created)
        self._tallies[kind] = tally
        if len(self._tallies) > _MAX_KINDS:
            del self._tallies[next(iter(self._tallies))]
        tally.count += 1
        if tally.count == REPEATS_PER_WINDOW:
            return " (further repeats are left out for a while)"
        return note if tally.count < REPEATS_PER_WINDOW else None

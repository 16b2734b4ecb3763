"""Passes what the loop hears to code that may be slow."""

import logging
import queue
import threading
from collections.abc import Callable

_log = logging.getLogger(__name__)

_MAX_WAITING = 1000


class Relay:
    """Makes calls in order, in a thread of its own. If it falls far behind, it leaves some out."""

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="relay", daemon=True)
        self._thread.start()

    def put(self, call: Callable[[], object]) -> None:
        if self._calls.qsize() < _MAX_WAITING:
            self._calls.put(call)

    def close(self) -> None:
        self._calls.put(None)
        self._thread.join(1.0)

    def _work(self) -> None:
        while call := self._calls.get():
            try:
                call()
            except Exception:  # its text may quote speech, so it stays out of the message
                _log.exception("a callback failed on what was heard")

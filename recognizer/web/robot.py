"""The daemon, as the page's process sees it."""

import contextlib
import itertools
import queue
import threading
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.web.bridge import Setup, Status

_ANSWER_WITHIN_S = 60.0


def revision() -> str:
    """Tells a browser that something has changed, even across a restart."""
    return f"{time.time_ns():x}"


class Robot:
    setup: Setup  # there once `is_ready` is set
    setup_revision: str

    def __init__(self, channel: Connection) -> None:
        self.status = Status()
        self.is_ready = threading.Event()
        self._channel = channel
        self._sending = threading.RLock()
        self._numbers = itertools.count()
        self._waiting: dict[int, queue.SimpleQueue[Any]] = {}
        self._held_until_s: dict[str, float] = {}

    @property
    def holds(self) -> set[str]:
        """The purposes for which only stops pass now."""
        now_s = time.monotonic()
        return {purpose for purpose, end_s in self._held_until_s.copy().items() if now_s < end_s}

    def follow(self, listeners: Mapping[str, Callable[..., None]]) -> None:
        """Until the daemon ends. The listeners of "audio" and "heard" must not wait for it."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                kind, *content = self._channel.recv()
                if kind == "status":
                    self.status = content[0]
                elif kind == "setup":
                    self.setup, self.setup_revision = content[0], revision()
                    self.is_ready.set()
                elif kind == "answer":
                    self._waiting.pop(content[0]).put(content[1])
                else:
                    listeners[kind](*content)

    def call(self, name: str, **options: object) -> Any:
        """Asks the daemon to "mute", "switch" or "revert", and waits until it has."""
        return self._ask(name, options)()

    def hold(self, purpose: str, seconds: float, extend: bool = False) -> Callable[[], object]:
        """Lets only stops pass. Returns a function that waits until that is so."""
        with self._sending:
            now_s = time.monotonic()
            earlier_s = self._held_until_s.get(purpose, 0) if extend else 0
            self._held_until_s[purpose] = max(earlier_s, now_s + seconds)
            return self._ask("hold", {"seconds": max(self._held_until_s.values()) - now_s})

    def _ask(self, name: str, options: Mapping[str, object]) -> Callable[[], Any]:
        with self._sending:
            number = next(self._numbers)
            answer = self._waiting[number] = queue.SimpleQueue[Any]()
            self._channel.send((number, name, options))

        def wait() -> Any:
            try:
                outcome = answer.get(timeout=_ANSWER_WITHIN_S)
            except queue.Empty:
                raise RecognizerError("the robot does not answer; look at its log") from None
            if isinstance(outcome, RecognizerError):
                raise outcome
            return outcome

        return wait

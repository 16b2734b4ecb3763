"""The output for a Python program: commands wait here until its loop fetches them."""

import contextlib
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from recognizer.decision.detection import Command
from recognizer.outputs.backlog import LIVE_CAPACITY, Parcel
from recognizer.outputs.output import Output
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import CommandEvent, StatusEvent

log = logging.getLogger(__name__)

MISS_SHOWN_FOR_S = 1.0


class Inbox(Output):
    """Its thread only makes the program's callbacks, so a slow one delays no listening."""

    queues_changes = True

    def __init__(
        self,
        settings: OutputSettings,
        lossless: bool,
        on_halt: Callable[[], object] | None,
        on_wake: Callable[[bool], object] | None,
    ) -> None:
        super().__init__("the Python program", settings, lossless)
        self.changed = threading.Condition()
        self.watchers: set[Callable[[], object]] = set()  # called whenever `changed` is notified
        self._on_halt, self._on_wake = on_halt, on_wake
        self._commands: deque[Parcel] = deque(maxlen=None if lossless else LIVE_CAPACITY)
        self._calls: deque[Callable[[], object]] = deque(maxlen=LIVE_CAPACITY)
        self._is_deaf = self._is_awake = False
        self._miss_shown_until_s = -math.inf

    @property
    def has_commands(self) -> bool:
        return bool(self._commands)

    @property
    def is_calling_back(self) -> bool:
        return threading.current_thread() is self._thread

    def start(self) -> None:
        if self._on_halt or self._on_wake:
            super().start()

    def put(self, parcel: Parcel) -> None:
        with self.changed:
            if isinstance(parcel.event, StatusEvent):
                self._follow(parcel.event)
            elif isinstance(parcel.event, CommandEvent):
                self._accept(parcel)

    def take(self) -> Command | None:
        """The oldest command that is still fresh."""
        with self.changed:
            while self._commands:
                parcel, now_s = self._commands.popleft(), time.monotonic()
                assert isinstance(parcel.event, CommandEvent)
                if not self._backlog.is_late(parcel, now_s):
                    return _as_command(parcel.event, parcel.priority)
                self._backlog.count_dropped(parcel)
                if parcel.priority:
                    self._miss_shown_until_s = now_s + MISS_SHOWN_FOR_S
                remedy = "" if self._on_halt or not parcel.priority else ", or pass on_halt"
                log.warning(
                    "%r was dropped, since the loop came for it %.1f s late; come sooner%s",
                    *(parcel.event.command, now_s - parcel.born_s, remedy),
                )
        return None

    @property
    def missed_priority(self) -> bool:
        """A priority command has grown too old, and the loop may not have noticed yet."""
        with self.changed:
            now_s = time.monotonic()
            return now_s < self._miss_shown_until_s or any(
                parcel.priority and self._backlog.is_late(parcel, now_s)
                for parcel in self._commands
            )

    def drop_ordinary(self) -> None:
        with self.changed:
            for parcel in [parcel for parcel in self._commands if not parcel.priority]:
                self._commands.remove(parcel)
                self._backlog.count_dropped(parcel)

    def announce(self) -> None:
        """Wake whoever waits for a command or for the end."""
        with self.changed:
            self.changed.notify_all()
            for watcher in list(self.watchers):
                with contextlib.suppress(RuntimeError):  # its event loop has been closed
                    watcher()

    def finish(self, farewell: Parcel | None) -> None:
        if farewell and isinstance(farewell.event, StatusEvent):
            with self.changed:
                self._follow(farewell.event, is_last=True)
        super().finish(None)

    def _accept(self, parcel: Parcel) -> None:
        if parcel.priority:
            self._halt()
        elif self._is_deaf:  # it would set off a robot that a "stop" may not reach
            self._backlog.count_dropped(parcel)
            return
        self._commands.append(parcel)
        self.announce()

    def _follow(self, status: StatusEvent, is_last: bool = False) -> None:
        was_deaf, self._is_deaf = self._is_deaf, status.state == "deaf"
        was_awake, self._is_awake = self._is_awake, bool(status.awake)
        if self._is_deaf and not was_deaf:
            self._halt(keeps_commands=is_last)
        if self._on_wake and self._is_awake != was_awake:
            self._call(partial(self._on_wake, self._is_awake))

    def _halt(self, keeps_commands: bool = False) -> None:
        if not (self._lossless or keeps_commands):
            self.drop_ordinary()
        if self._on_halt:
            self._call(self._on_halt)

    def _call(self, callback: Callable[[], object]) -> None:
        self._calls.append(callback)
        self._wake.set()

    def _turn(self, now_s: float) -> None:
        while self._calls:
            try:
                self._calls.popleft()()
            except Exception:  # the next halt must still be called
                log.exception("a callback of recognizer.listen failed")

    def _is_sending(self) -> bool:
        return bool(self._calls)

    def _release(self) -> None:
        """What waits can still be fetched after the input has ended."""


def _as_command(event: CommandEvent, priority: bool) -> Command:
    start, end, at = (time_s or 0.0 for time_s in (event.start, event.end, event.at))
    return Command(
        event.command, event.words, event.confidence, start, end, at, dict(event.slots), priority
    )

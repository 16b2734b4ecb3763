"""The output for a Python program: commands wait here until its loop fetches them."""

import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from recognizer.decision.detection import Command
from recognizer.outputs.backlog import LIVE_CAPACITY, Parcel
from recognizer.outputs.output import Output
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import CommandEvent, NotUnderstoodEvent, StatusEvent

log = logging.getLogger(__name__)


class _Caller(Output):
    """Its thread only makes the program's callbacks, so a slow one delays no listening."""

    def __init__(self, settings: OutputSettings, lossless: bool) -> None:
        super().__init__("the Python program", settings, lossless)
        self._calls: deque[Callable[[], object]] = deque(maxlen=LIVE_CAPACITY)

    def call(self, callback: Callable[[], object]) -> None:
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

    def _is_done(self) -> bool:
        return not self._calls

    def _release(self) -> None:
        pass


class Inbox(_Caller):
    """`on_halt` has a thread to itself, since the other callbacks may take a while to speak."""

    queues_changes = takes_not_understood = True

    def __init__(
        self,
        settings: OutputSettings,
        lossless: bool,
        on_halt: Callable[[], object] | None,
        on_wake: Callable[[bool], object] | None,
        on_not_understood: Callable[[str], object] | None = None,
    ) -> None:
        super().__init__(settings, lossless)
        self._others = _Caller(settings, lossless)
        self.changed = threading.Condition()
        self.watchers: set[Callable[[], object]] = set()  # called whenever `changed` is notified
        self._on_halt, self._on_wake = on_halt, on_wake
        self._on_not_understood = on_not_understood
        self._is_deaf = self._is_awake = False
        self._unanswered: Callable[[], object] | None = None  # the latest of the other callbacks

    @property
    def has_commands(self) -> bool:
        return bool(self._backlog)

    @property
    def is_answered(self) -> bool:
        """Whether the program has dealt with all that it was told."""
        return not self.has_commands and not self._unanswered

    @property
    def is_calling_back(self) -> bool:
        return threading.current_thread() in (self._thread, self._others._thread)

    def start(self) -> None:
        if self._on_halt:
            super().start()
        if self._on_wake or self._on_not_understood:
            self._others.start()

    def put(self, parcel: Parcel) -> None:
        with self.changed:
            if isinstance(parcel.event, StatusEvent):
                self._follow(parcel.event)
            elif isinstance(parcel.event, CommandEvent):
                self._accept(parcel)
            elif isinstance(parcel.event, NotUnderstoodEvent) and self._on_not_understood:
                self._tell(partial(self._on_not_understood, parcel.event.reason))

    def take(self) -> Command | None:
        """The oldest command that is still fresh, or that is a stop."""
        with self.changed:
            if self.is_calling_back:  # it waits for a command, so the file must not wait for it
                self._unanswered = None
            dropped_before = self.dropped
            parcel = self._backlog.take(time.monotonic())
            if count := self.dropped - dropped_before:
                log.warning(
                    "%s dropped, since the loop came more than %g s late; come sooner",
                    "a command was" if count == 1 else f"{count} commands were",
                    self._backlog.max_age_s,
                )
        return _as_command(parcel) if parcel else None

    def drop_ordinary(self) -> None:
        with self.changed:
            self._backlog.drop_all(but_stops=True)

    def announce(self) -> None:
        """Wake whoever waits for a command or for the end."""
        with self.changed:
            self.changed.notify_all()
            for watcher in list(self.watchers):
                with contextlib.suppress(RuntimeError):  # its event loop has been closed
                    watcher()

    def wait_for_room(self) -> None:
        """A file is read only as fast as the program asks for commands."""

    def finish(self, farewell: Parcel | None) -> None:
        if farewell and isinstance(farewell.event, StatusEvent):
            with self.changed:
                self._follow(farewell.event, is_last=True)
        super().finish(None)
        self._others.finish(None)

    def wait_while_progressing(self) -> None:
        super().wait_while_progressing()
        self._others.wait_while_progressing()

    def stop(self, deadline_s: float) -> None:
        super().stop(deadline_s)
        self._others.stop(deadline_s)

    def _tell(self, callback: Callable[[], object]) -> None:
        self._unanswered = callback
        self._others.call(partial(self._answer, callback))

    def _answer(self, callback: Callable[[], object]) -> None:
        try:
            callback()
        finally:
            with self.changed:
                if self._unanswered is callback:
                    self._unanswered = None
                    self.changed.notify_all()

    def _accept(self, parcel: Parcel) -> None:
        if parcel.priority:
            self._halt()
        elif self._is_deaf:  # it would set off a robot that a "stop" may not reach
            self._backlog.count_dropped(parcel)
            return
        self._backlog.put(parcel)
        self.announce()

    def _follow(self, status: StatusEvent, is_last: bool = False) -> None:
        was_deaf, self._is_deaf = self._is_deaf, status.state == "deaf"
        was_awake, self._is_awake = self._is_awake, bool(status.awake)
        if self._is_deaf and not was_deaf:
            self._halt(keeps_commands=is_last)
        if self._on_wake and self._is_awake != was_awake:
            self._tell(partial(self._on_wake, self._is_awake))

    def _halt(self, keeps_commands: bool = False) -> None:
        if not (self._lossless or keeps_commands):
            self.drop_ordinary()
        if self._on_halt:
            self.call(self._on_halt)

    def _drop_unsent(self) -> None:
        """What waits can still be fetched after the input has ended."""


def _as_command(parcel: Parcel) -> Command:
    event = parcel.event
    assert isinstance(event, CommandEvent)
    start, end, at = (time_s or 0.0 for time_s in (event.start, event.end, event.at))
    slots = dict(event.slots)
    return Command(
        event.command, event.words, event.confidence, start, end, at, slots, event.priority
    )

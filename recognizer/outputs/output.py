"""What all outputs share: a backlog, and a thread that works it off."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from recognizer.outputs.backlog import Backlog, Parcel
from recognizer.outputs.control import Control
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import HEARTBEAT_INTERVAL_S, StatusEvent

log = logging.getLogger(__name__)

DRAIN_PATIENCE_S = 5.0
MOST_AHEAD = 500  # events that the reading of a file may be ahead of an output that works
_PROGRESS_WITHIN_S = 0.05


class Check(NamedTuple):
    """One line for `recognizer doctor`."""

    verdict: Literal["ok", "warn", "FAIL"]
    subject: str
    text: str


@dataclass
class ListenerLink:
    """What the outputs know of the listener. The hub keeps it up to date."""

    command_names: tuple[str, ...] | None = None  # None if unknown or without bound
    stop_commands: tuple[str, ...] = ()
    on_control: Callable[[Control], object] | None = None


class Output(ABC):
    """Public methods are for the hub's thread; the rest runs in the output's own.

    Making one opens nothing and starts nothing, but raises RecognizerError for a bad setting.
    """

    queues_changes = False  # gets each change of state, in turn with commands, and no heartbeats
    takes_not_understood = False
    explains = False  # may be given a transcript of the room
    broken = False  # its reader has gone for good
    may_refuse = False  # it is there from the start: a reload must never end the listening
    refusal = ""  # why listening must not start

    def __init__(self, name: str, settings: OutputSettings, lossless: bool) -> None:
        self.name = name
        self.listener = ListenerLink()
        self._settings = settings
        self._lossless = lossless
        self._backlog = Backlog(settings.max_age_s, lossless)
        self._status: Parcel | None = None  # only the newest heartbeat is worth sending
        self._sent_status: Parcel | None = None
        self._farewell: Parcel | None = None
        self._finishing = False
        self._stopping = False
        self._trouble = ""
        self._taken_when_stuck = -1
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)

    @classmethod
    def plan(cls, settings: OutputSettings, lossless: bool) -> "list[Output]":
        """The outputs of this kind that `settings` asks for."""
        raise NotImplementedError

    @classmethod
    def examine(cls, settings: OutputSettings) -> Iterator[Check]:
        """Check what `plan` would give without sending anything, so that no robot moves."""
        return iter(())

    @property
    def identity(self) -> object:
        """A reload keeps a running output if a planned one has the same identity."""
        return self.name

    @property
    def dropped(self) -> int:
        return self._backlog.dropped

    def start(self) -> None:
        self._thread.start()

    def configure(self, settings: OutputSettings) -> None:
        self._settings = settings
        self._backlog.max_age_s = settings.max_age_s
        self._wake.set()

    def adopt(self, planned: "Output") -> None:
        """Go on with the settings of an output that a reload has planned in this one's place."""
        self.configure(planned._settings)

    def put(self, parcel: Parcel) -> None:
        if isinstance(parcel.event, StatusEvent) and not self.queues_changes:
            self._status = parcel
        else:
            self._backlog.put(parcel)
        self._wake.set()

    def wait_for_room(self) -> None:
        """Keeps a long file from piling up events. An output that is stuck is not waited for."""
        while len(self._backlog) > MOST_AHEAD and self._backlog.taken != self._taken_when_stuck:
            taken = self._backlog.taken
            time.sleep(_PROGRESS_WITHIN_S)
            if self._backlog.taken == taken:
                self._taken_when_stuck = taken

    def finish(self, farewell: Parcel | None) -> None:
        """Let the thread end once it has sent the backlog and then `farewell`."""
        self._farewell = farewell
        self._finishing = True
        self._wake.set()

    def wait_while_progressing(self) -> None:
        while self._thread.is_alive():
            waiting = len(self._backlog)
            self._thread.join(self._drain_patience_s())
            if len(self._backlog) == waiting:
                return

    def stop(self, deadline_s: float) -> None:
        """Wait for the thread until the monotonic `deadline_s`, then drop what is left."""
        self._join(deadline_s - time.monotonic())
        self._stopping = True
        self._wake.set()
        self._join(0.2)
        self._drop_unsent()

    def wait_until_released(self) -> None:  # noqa: B027
        """After `stop`, wait for what must be over before the process ends."""

    def _join(self, timeout_s: float) -> None:
        if self._thread.is_alive():
            self._thread.join(max(0.0, timeout_s))

    @abstractmethod
    def _turn(self, now_s: float) -> float | None:
        """Do what can be done without blocking. Return how long to sleep; None until woken."""

    @abstractmethod
    def _is_sending(self) -> bool:
        """Whether something has left the backlog and is not yet out."""

    @abstractmethod
    def _release(self) -> None:
        """Count what is half sent as dropped, and close."""

    def _drop_unsent(self) -> None:
        self._backlog.drop_all()

    def _drain_patience_s(self) -> float | None:
        return DRAIN_PATIENCE_S

    def _due_status(self, now_s: float) -> Parcel | None:
        """The heartbeat to send, if there is one. An old one would hide a hung daemon."""
        if self._farewell and not self._backlog and not self._is_sending():
            status = self._status = self._farewell
        elif self._status and now_s - self._status.born_s <= HEARTBEAT_INTERVAL_S:
            status = self._status
        else:
            return None
        return None if status is self._sent_status else status

    def _status_to_send_first(self, now_s: float) -> Parcel | None:
        """In the order given: a robot may refuse to move until it has heard "listening"."""
        waiting, status = self._backlog.peek(now_s), self._due_status(now_s)
        is_first = status and (waiting is None or status.event.seq < waiting.event.seq)
        return status if is_first else None

    def _is_done(self) -> bool:
        said_farewell = self._farewell is None or self._farewell is self._sent_status
        return said_farewell and not self._backlog and not self._is_sending()

    def _note_trouble(self, trouble: str) -> None:
        if trouble != self._trouble and not self._stopping:
            self._trouble = trouble
            log.warning("%s: %s", self.name, trouble)

    def _note_recovery(self) -> None:
        if self._trouble:
            self._trouble = ""
            log.warning("%s: works again", self.name)

    def _work(self) -> None:
        try:
            while True:
                self._wake.clear()
                if self._stopping:
                    return
                sleep_s = self._turn(time.monotonic())
                if self._finishing and self._is_done():
                    return
                self._wake.wait(sleep_s)
        finally:
            self._release()

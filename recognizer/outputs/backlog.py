"""The events that wait for one output, and the rules for giving up on them."""

import threading
from collections import deque
from dataclasses import dataclass

from recognizer.wire.events import CommandEvent, Event, StatusEvent

# An output that has kept a command waiting this long is held up, not merely being scheduled.
HELD_UP_S = 0.1
LIVE_CAPACITY = 256
LOSSLESS_CAPACITY = 100_000


@dataclass(frozen=True)
class Parcel:
    event: Event
    born_s: float  # on the monotonic clock

    @property
    def priority(self) -> bool:
        return isinstance(self.event, CommandEvent) and self.event.priority


class Backlog:
    """A bounded, thread-safe queue that never changes the order of commands.

    A priority command gets ahead by cancelling the commands held up before it: were it to
    overtake them, the robot would hear "stop" and then an older "go". It is never too old itself.
    """

    def __init__(self, max_age_s: float, lossless: bool) -> None:
        self.max_age_s = max_age_s
        self.dropped = 0
        self.taken = 0
        self._lossless = lossless
        self._parcels: deque[Parcel] = deque()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._parcels)

    def put(self, parcel: Parcel) -> None:
        with self._lock:
            self._parcels.append(parcel)
            if len(self._parcels) > (LOSSLESS_CAPACITY if self._lossless else LIVE_CAPACITY):
                victim = next((p for p in self._parcels if not p.priority), self._parcels[0])
                self._parcels.remove(victim)
                self._count(victim)

    def peek(self, now_s: float) -> Parcel | None:
        """Drop what must no longer be sent, and show what is next."""
        with self._lock:
            self._prune(now_s)
            return self._parcels[0] if self._parcels else None

    def take(self, now_s: float) -> Parcel | None:
        with self._lock:
            self._prune(now_s)
            self.taken += bool(self._parcels)
            return self._parcels.popleft() if self._parcels else None

    def has_priority(self) -> bool:
        """Whether something waits that others must make way for."""
        with self._lock:
            return not self._lossless and any(parcel.priority for parcel in self._parcels)

    def is_late(self, parcel: Parcel, now_s: float) -> bool:
        return not (self._lossless or parcel.priority) and now_s - parcel.born_s > self.max_age_s

    def give_back(self, parcel: Parcel) -> None:
        """It was taken and could not be delivered. A stop is tried again; the rest is dropped."""
        with self._lock:
            if parcel.priority and not self._lossless:
                self._parcels.appendleft(parcel)
            else:
                self._count(parcel)

    def count_dropped(self, parcel: Parcel) -> None:
        with self._lock:
            self._count(parcel)

    def drop_all(self, *, but_stops: bool = False) -> None:
        with self._lock:
            for parcel in [p for p in self._parcels if not (but_stops and p.priority)]:
                self._parcels.remove(parcel)
                self._count(parcel)

    def _prune(self, now_s: float) -> None:
        if self._lossless:
            return
        held_up = any(now_s - parcel.born_s > HELD_UP_S for parcel in self._parcels)
        kept: deque[Parcel] = deque()
        cancelling = False
        for parcel in reversed(self._parcels):
            unwanted = self.is_late(parcel, now_s) or (cancelling and not parcel.priority)
            # A change of state stays true however long it waits.
            if unwanted and not isinstance(parcel.event, StatusEvent):
                self._count(parcel)
            else:
                kept.appendleft(parcel)
            cancelling |= parcel.priority and held_up
        self._parcels = kept

    def _count(self, parcel: Parcel) -> None:
        self.dropped += isinstance(parcel.event, CommandEvent)

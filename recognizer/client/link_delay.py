"""How long a datagram spent on its way, though the two computers share no clock."""

from dataclasses import replace
from typing import NamedTuple

from recognizer.client.tracker import REMEMBERED_RUNS
from recognizer.wire.events import HEARTBEAT_INTERVAL_S, CommandEvent, RobotEvent, StatusEvent

# NTP changes a clock's rate by up to 0.05 %, and there are two clocks. This allows twice as much.
MAX_DRIFT = 0.002
HEARTBEAT_JITTER_S = 0.15


class _Arrival(NamedTuple):
    event: RobotEvent
    arrived_s: float
    delay_s: float


class LinkDelay:
    """Measures `arrival - time` against its smallest value in the run, which counts as no delay.

    It works from one heartbeat to the next, so that it can leave out drift and the steps of the
    sender's clock. Arrivals are on the receiver's monotonic clock, which has no steps.
    """

    def __init__(self) -> None:
        self._references: dict[str, _Arrival] = {}

    def measure_s(self, event: RobotEvent, arrived_s: float) -> float:
        """The delay; 0 for the first event of a run, and for a serial line, which has no time."""
        if event.time is None:
            return 0.0
        reference = self._references.pop(event.run, _Arrival(event, arrived_s, 0.0))
        between_arrivals_s = (arrived_s - reference.arrived_s) * (1 - MAX_DRIFT)
        between_sendings_s = _between_sendings_s(reference.event, event)
        delay_s = max(0.0, reference.delay_s + between_arrivals_s - between_sendings_s)
        # Heartbeats are the better references, because their count is a second clock.
        as_good = isinstance(event, StatusEvent) or isinstance(reference.event, CommandEvent)
        if as_good and _place(event) > _place(reference.event):
            reference = _Arrival(event, arrived_s, delay_s)
        self._references[event.run] = reference
        if len(self._references) > REMEMBERED_RUNS:
            del self._references[next(iter(self._references))]
        return delay_s


def _place(event: RobotEvent) -> tuple[int, int]:
    """Sorts the events of a run as they were sent, whatever the sender's clock did."""
    return event.seq, (event.beat or 0) if isinstance(event, StatusEvent) else 0


def _between_sendings_s(first: RobotEvent, second: RobotEvent) -> float:
    by_clock_s = (second.time or 0.0) - (first.time or 0.0)
    if _place(second) <= _place(first):
        return min(by_clock_s, 0.0)
    if isinstance(first, StatusEvent) and isinstance(second, StatusEvent):
        beats = (second.beat or 0) - (first.beat or 0)
        counters = replace(first, seq=second.seq, beat=second.beat, dropped=second.dropped)
        if replace(counters, time=second.time) != second:
            beats -= 1  # a change of state is sent at once, not on the beat
        by_beats_s = beats * HEARTBEAT_INTERVAL_S
        if by_clock_s < by_beats_s - HEARTBEAT_JITTER_S:  # the sender's clock was set back
            return max(by_beats_s, 0.0)
    return max(by_clock_s, 0.0)

"""Refuses replays of signed events that the client itself has never seen."""

import time

from recognizer.wire.events import CommandEvent, RobotEvent

CLOCKS_DISAGREE = (
    "sent too long ago or in the future; it was held up or replayed, "
    "or the two clocks need a time server such as chrony"
)


class Freshness:
    """Accepts only what was sent lately, and after this object was made.

    An earlier client may have accepted events stamped up to `clock_tolerance_s` in its future.
    Making this object takes that long, so that none of them can be accepted again.
    """

    def __init__(self, max_age_s: float, clock_tolerance_s: float) -> None:
        self._max_age_s = max_age_s
        self._tolerance_s = clock_tolerance_s
        time.sleep(clock_tolerance_s)
        self._began_s = time.monotonic()  # not Unix time, which NTP may yet set back

    def admits(self, event: RobotEvent) -> bool:
        """False if it was sent just before we began; ValueError if its time is far from ours."""
        if event.time is None:
            raise ValueError("no time")
        age_s = time.time() - event.time
        is_stop = isinstance(event, CommandEvent) and event.priority
        is_late = age_s > self._max_age_s + self._tolerance_s and not is_stop
        if is_late or age_s < -self._tolerance_s:
            raise ValueError(CLOCKS_DISAGREE)
        return time.monotonic() - age_s > self._began_s

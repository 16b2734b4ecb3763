"""Turns commands into motion, for the other examples. Keep it in the same folder as they are.

It obeys the `drive` grammar, and "go" from the English model's eight default words. With no wheel
sensors, it reckons an amount by time, so tell it how fast your robot really is.
"""

import math
import time
from collections.abc import Callable, Mapping

from recognizer import CommandEvent, HeartbeatLost, StatusEvent

HALT = (0, 0)
# Forwards and to the left are positive.
DIRECTIONS = {"forward": (1, 0), "go": (1, 0), "back": (-1, 0), "left": (0, 1), "right": (0, -1)}
PACES = (0.5, 0.75, 1.0, 1.5, 2.0)  # "faster" and "slower" step through these
METERS = {"centimeters": 0.01, "meters": 1, "inches": 0.0254, "feet": 0.3048}


class Pilot:
    """`speed_m_s` and `turn_rad_s` are how fast the robot drives and turns at a pace of 1."""

    def __init__(
        self, speed_m_s: float, turn_rad_s: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.driven_m = self.turned_rad = 0.0  # so far, as of the last call
        self._speed_m_s, self._turn_rad_s = speed_m_s, turn_rad_s
        self._clock, self._updated_s = clock, clock()
        self._direction = HALT
        self._pace = 1.0
        self._left_s = math.inf  # of this move, at the present pace
        self._hearing = False

    def motion(self) -> tuple[float, float]:
        """Forward and turning speed, where 1 is the normal one. Ask many times a second."""
        self._advance()
        forward, turn = self._direction
        return forward * self._pace, turn * self._pace

    def halt(self) -> None:
        self._advance()
        self._direction = HALT

    def obey(self, command: str, slots: Mapping[str, str]) -> None:
        """A move goes on until its amount is covered or, without one, until the next command."""
        self._advance()
        if command == "stop":
            self.halt()
        elif command in ("faster", "slower"):
            self._change_pace(1 if command == "faster" else -1)
        elif command in DIRECTIONS:
            self._direction = DIRECTIONS[command]
            self._left_s = self._duration_s(slots) if "amount" in slots else math.inf

    def follow(self, notice: object) -> None:
        """Act on whatever `Client.receive` returned, and halt if "stop" might go unheard."""
        if isinstance(notice, CommandEvent):
            self.obey(notice.command, notice.slots)
        elif isinstance(notice, StatusEvent):
            self._hearing = notice.state != "deaf"  # "stop" still passes while muted
        elif isinstance(notice, HeartbeatLost):
            self._hearing = False
        elif notice is not None:  # a restart or a missed command may have swallowed a "stop"
            self.halt()
        if not self._hearing:
            self.halt()

    def _duration_s(self, slots: Mapping[str, str]) -> float:
        """0 for an amount that makes no sense here: it is safer to stand than to guess."""
        turning = self._direction[1] != 0
        amount = float(slots["amount"]) if slots["amount"].isdecimal() else 0.0
        unit = slots.get("unit")
        if turning and unit == "degrees":
            return math.radians(amount) / (self._turn_rad_s * self._pace)
        if not turning and unit in METERS:
            return amount * METERS[unit] / (self._speed_m_s * self._pace)
        return 0.0

    def _change_pace(self, steps: int) -> None:
        pace = PACES[max(0, min(PACES.index(self._pace) + steps, len(PACES) - 1))]
        self._left_s *= self._pace / pace
        self._pace = pace

    def _advance(self) -> None:
        now_s = self._clock()
        moved_s, self._updated_s = min(now_s - self._updated_s, self._left_s), now_s
        forward, turn = self._direction
        self.driven_m += forward * self._pace * self._speed_m_s * moved_s
        self.turned_rad += turn * self._pace * self._turn_rad_s * moved_s
        self._left_s -= moved_s
        if self._left_s <= 0:
            self._direction = HALT

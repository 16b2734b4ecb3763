"""Turns commands into motion, for the other examples. Keep it in the same folder as they are.

It obeys the `drive` grammar, and "go" from the English model's eight default words. With no wheel
sensors, it reckons an amount by time, so tell it how fast your robot really is.
"""

import math
import re
import time
from collections.abc import Callable, Mapping

from recognizer import CommandEvent, HeartbeatLost, StatusEvent

HALT = (0, 0)
# Forwards and to the left are positive.
DIRECTIONS = {"forward": (1, 0), "go": (1, 0), "back": (-1, 0), "left": (0, 1), "right": (0, -1)}
PACES = (0.5, 0.75, 1.0, 1.5, 2.0)  # "faster" and "slower" step through these
METERS = {"millimeters": 0.001, "centimeters": 0.01, "meters": 1, "inches": 0.0254, "feet": 0.3048}
# No one move goes further or lasts longer, whatever was said, misheard or missed.
MAX_MOVE_M, MAX_MOVE_S = 3.0, 20.0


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
        self._rest = self._rest_s = 0.0  # of this move: in meters or radians, and in time
        self._hearing = False

    def motion(self) -> tuple[float, float]:
        """Forward and turning speed, where 1 is the normal one. Ask many times a second."""
        self._advance()
        forward, turn = self._direction
        return forward * self._pace, turn * self._pace

    def halt(self) -> None:
        self._advance()
        self._direction = HALT

    def obey(self, command: str, slots: Mapping[str, str], priority: bool = False) -> None:
        """A move goes on until its amount is covered, a limit is reached, or the next command."""
        self._advance()
        if priority or command == "stop":
            self.halt()
        elif command in ("faster", "slower"):
            step = PACES.index(self._pace) + (1 if command == "faster" else -1)
            self._pace = PACES[max(0, min(step, len(PACES) - 1))]
        elif command in DIRECTIONS:
            self._direction = DIRECTIONS[command]
            rest, rest_s = self._extent(slots)
            self._rest = min(rest, MAX_MOVE_M) if self._direction[0] else rest
            self._rest_s = min(rest_s, MAX_MOVE_S)

    def follow(self, notice: object) -> None:
        """Act on whatever `Client.receive` returned, and halt if "stop" might go unheard."""
        if isinstance(notice, CommandEvent):
            self.obey(notice.command, notice.slots, notice.priority)
        elif isinstance(notice, StatusEvent):
            self._hearing = notice.state != "deaf"  # "stop" still passes while muted
        elif isinstance(notice, HeartbeatLost):
            self._hearing = False
        elif notice is not None:  # a restart or a missed command may have swallowed a "stop"
            self.halt()
        if not self._hearing:
            self.halt()

    def _extent(self, slots: Mapping[str, str]) -> tuple[float, float]:
        """How far and how long. 0 if that makes no sense here: better to stand than to guess."""
        if "amount" not in slots:
            return math.inf, math.inf
        amount = float(slots["amount"]) if re.fullmatch(r"\d+(\.\d+)?", slots["amount"]) else 0.0
        if slots.get("unit") == "seconds":
            return math.inf, amount
        scales = METERS if self._direction[0] else {"degrees": math.radians(1)}
        scale = scales.get(slots.get("unit", ""))
        return amount * scale if scale else 0.0, math.inf

    def _advance(self) -> None:
        now_s = self._clock()
        forward, turn = self._direction
        rate = self._pace * (self._speed_m_s if forward else self._turn_rad_s)
        elapsed_s, self._updated_s = now_s - self._updated_s, now_s
        moved = min(rate * min(elapsed_s, self._rest_s), self._rest)
        self.driven_m += forward * moved
        self.turned_rad += turn * moved
        self._rest, self._rest_s = self._rest - moved, max(0.0, self._rest_s - elapsed_s)
        if not (self._rest > 0 and self._rest_s > 0):
            self._direction = HALT

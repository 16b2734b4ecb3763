"""Requests that come over MQTT: to mute, to open the wake window, or to switch the grammar."""

import json
import logging
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from recognizer.errors import RecognizerError

log = logging.getLogger(__name__)

MAX_BYTES = 1024
MOST_PER_SECOND = 20
_WINDOW_RANGE_S = (0.5, 3600)


class Control(NamedTuple):
    """None leaves a thing as it is. `grammar` is a stranger's text: a name, and never a path."""

    muted: bool | None = None
    grammar: str | None = None
    opens_window: bool = False
    window_s: float | None = None  # None for the configured time


def parse_control(payload: bytes) -> Control:
    if len(payload) > MAX_BYTES:
        raise RecognizerError(f"it is longer than {MAX_BYTES} bytes")
    try:
        members = json.loads(payload)
    except (ValueError, RecursionError):
        members = None
    if not (isinstance(members, dict) and members and set(members) <= {"mute", "wake", "grammar"}):
        raise RecognizerError(
            'write it as JSON, such as {"mute": true}, {"wake": true} or {"grammar": "rooms"}'
        )
    if not isinstance(members.get("mute", False), bool):
        raise RecognizerError('make "mute" true or false, without quotes')
    if not isinstance(members.get("grammar", ""), str):
        raise RecognizerError('make "grammar" the name of a grammar, in quotes')
    wake, (shortest_s, longest_s) = members.get("wake", True), _WINDOW_RANGE_S
    if wake is not True and not (type(wake) in (int, float) and shortest_s <= wake <= longest_s):
        raise RecognizerError(f'make "wake" true, or from {shortest_s} to {longest_s} seconds')
    window_s = None if wake is True else float(wake)
    return Control(members.get("mute"), members.get("grammar"), "wake" in members, window_s)


class ControlQueue:
    """Applies requests in a thread of its own, so that a slow switch holds up no "stop"."""

    def __init__(self, apply: Callable[[Control], object]) -> None:
        self._apply = apply
        self._waiting: queue.SimpleQueue[Control | None] = queue.SimpleQueue()
        self._arrivals_s = deque([-math.inf], maxlen=MOST_PER_SECOND)
        self._warned_s = -math.inf
        threading.Thread(target=self._work, name="MQTT control", daemon=True).start()

    def put(self, payload: bytes) -> None:
        now_s = time.monotonic()
        try:
            if now_s - self._arrivals_s[0] < 1 or self._waiting.qsize() >= MOST_PER_SECOND:
                raise RecognizerError(f"they come too fast; send under {MOST_PER_SECOND} a second")
            self._arrivals_s.append(now_s)
            self._waiting.put(parse_control(payload))
        except RecognizerError as error:
            if now_s - self._warned_s >= 1:
                self._warned_s = now_s
                log.warning("mqtt_control: a request is ignored: %s", error)

    def close(self) -> None:
        self._waiting.put(None)

    def _work(self) -> None:
        while (control := self._waiting.get()) is not None:
            try:
                self._apply(control)
            except RecognizerError as error:
                log.warning("mqtt_control: a request is ignored: %s", error)

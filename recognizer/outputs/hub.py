"""The one object that the daemon hands its results to."""

import importlib
import os
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator

from recognizer.decision.detection import Command, Detection, Miss
from recognizer.errors import RecognizerError
from recognizer.outputs.backlog import Parcel
from recognizer.outputs.control import Control
from recognizer.outputs.output import Check, ListenerLink, Output
from recognizer.outputs.settings import KEYS, OutputSettings
from recognizer.outputs.stdout_output import StdoutOutput
from recognizer.wire.events import (
    HEARTBEAT_INTERVAL_S,
    CommandEvent,
    NotUnderstoodEvent,
    RejectedEvent,
    State,
    StatusEvent,
)
from recognizer.wire.signing import read_key


def examine(settings: OutputSettings) -> Iterator[Check]:
    """Check every output that is switched on, in a way that moves no robot."""
    for kind in _kinds(settings):
        yield from kind.examine(settings)


def _kinds(settings: OutputSettings) -> Iterator[type[Output]]:
    for name, key in KEYS.items():
        if key.output and getattr(settings, name):
            module, _, kind = key.output.partition(".")
            yield getattr(importlib.import_module(f"recognizer.outputs.{module}"), kind)


class Outputs:
    """Numbers events and passes them to every output. Call it from one thread at a time.

    Each output has its own thread, so `send` and `report` never wait. With `lossless`, which is
    for files, commands keep their order and none is dropped for lateness; then `send` does wait
    for an output that works but is far behind. `local` is the output to whoever started the
    listening, by default standard output; it alone is given rejections.
    `on_control` gets the requests of `mqtt_control` in a thread of its own, and may block.
    """

    def __init__(
        self,
        settings: OutputSettings,
        *,
        lossless: bool = False,
        local: Output | None = None,
        on_control: Callable[[Control], object] | None = None,
    ) -> None:
        self.run = os.urandom(4).hex()
        self.seq = 0
        self.on_control = on_control
        self._listener = ListenerLink(on_control=lambda c: self.on_control and self.on_control(c))
        self._lossless = lossless
        self._local = StdoutOutput(settings, lossless) if local is None else local
        self._robots: dict[object, Output] = {}
        self._dropped_by_removed: Counter[str] = Counter()
        self._status: Parcel | None = None
        self._state: tuple[State, str, bool | None] | None = None
        self._beat = 0
        self._next_beat_s = 0.0
        self._closed = False
        self._is_starting = True
        self.reconfigure(settings)
        self._is_starting = False
        self._local.start()

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self.close(drain=error_type is None)

    @property
    def dropped(self) -> dict[str, int]:
        """How many commands were not delivered, for each output that lost any."""
        counts = self._dropped_by_removed.copy()
        for output in self._all():
            counts[output.name] += output.dropped
        return dict(+counts)

    @property
    def abandoned(self) -> bool:
        """Standard output was the only output, and its reader has gone."""
        return self._local.broken and not self._robots

    @property
    def explains(self) -> bool:
        """Whether `notify` shows every miss, with what it sounded like."""
        return self._local.explains

    @property
    def shows_level(self) -> bool:
        """Whether a person watches a terminal, for whom `show_level` should be called."""
        return isinstance(self._local, StdoutOutput) and self._local.shows_level

    def show_level(self, peak_db: float) -> None:
        if isinstance(self._local, StdoutOutput):
            self._local.show_level(peak_db)

    def set_commands(self, names: Collection[str] | None, stops: Collection[str]) -> None:
        """Say which commands can be sent, or None if there is no end to them, and which stop."""
        self._listener.command_names = None if names is None else tuple(sorted(names))
        self._listener.stop_commands = tuple(sorted(stops))

    def send(self, detection: Detection, *, age_s: float = 0.0) -> None:
        """Pass on a command or rejection. `age_s` is how long ago its last sample was captured."""
        self._wait_for_room()
        heard = detection if isinstance(detection, Command) else detection.heard
        born_s, times = time.monotonic() - age_s, (heard.start, heard.end, heard.at, time.time())
        command, confidence, parts = (
            heard.command,
            heard.confidence,
            (dict(heard.slots), heard.words),
        )
        if isinstance(detection, Command):
            if self._state is None:
                self.report("listening")  # a serial receiver learns of a new run from a heartbeat
            self.seq += 1
            event = CommandEvent(
                self.run, self.seq, command, confidence, *parts, *times, heard.priority
            )
            for output in self._all():
                output.put(Parcel(event, born_s))
        elif not self.explains:  # or else its miss says more
            rejected = RejectedEvent(
                self.run, self.seq, detection.reason, command, confidence, *times, *parts
            )
            self._local.put(Parcel(rejected, born_s))

    def notify(self, miss: Miss) -> None:
        """Pass on speech that gave no command. What it sounded like reaches no robot."""
        self._wait_for_room()
        now_s, times = time.monotonic(), (miss.start, miss.end, miss.at, time.time())
        if self.explains:
            rejected = RejectedEvent(
                self.run,
                self.seq,
                miss.reason,
                miss.nearest,
                miss.confidence,
                *times,
                sounded_like=miss.sounded_like,
            )
            self._local.put(Parcel(rejected, now_s))
        # While muted it is the robot that speaks, and it would answer itself for ever.
        if miss.was_awake and miss.reason != "muted":
            event = NotUnderstoodEvent(self.run, self.seq, miss.reason, time.time())
            for output in self._all():
                if output.takes_not_understood:
                    output.put(Parcel(event, now_s))

    def report(self, state: State, reason: str = "", awake: bool | None = None) -> None:
        """Call on every turn of the loop: sends a heartbeat once a second and on each change.

        No timer does this, so that a loop that hangs falls silent. Raises RecognizerError if an
        output has found that listening must not start.
        """
        self._raise_refusal()
        now_s = time.monotonic()
        changed = (state, reason, awake) != self._state
        if not changed and now_s < self._next_beat_s:
            return
        on_schedule = 0 <= now_s - self._next_beat_s < HEARTBEAT_INTERVAL_S / 2
        self._next_beat_s = (self._next_beat_s if on_schedule else now_s) + HEARTBEAT_INTERVAL_S
        self._state = (state, reason, awake)
        self._status = self._next_status(state, reason, awake)
        for output in self._all():
            if changed or not output.queues_changes:
                output.put(self._status)

    def reconfigure(self, settings: OutputSettings) -> None:
        """Keep `run`, `seq` and every output still wanted. On RecognizerError nothing changes."""
        if settings.key_file:
            read_key(settings.key_file)  # a bad one is an error even before `udp` is set
        wanted = {
            output.identity: output
            for kind in _kinds(settings)
            for output in kind.plan(settings, self._lossless)
        }
        for identity in self._robots.keys() - wanted.keys():
            self._remove(self._robots.pop(identity))
        self._local.configure(settings)
        for identity, output in wanted.items():
            if identity in self._robots:
                self._robots[identity].adopt(output)
                continue
            self._robots[identity] = output
            output.listener, output.may_refuse = self._listener, self._is_starting
            if self._status:
                output.put(self._status)
            output.start()

    def close(self, *, drain: bool = True) -> None:
        """Deliver what waits, tell the robots that listening has ended, and stop.

        Takes about a second at most, unless it is to `drain` lossless outputs,
        or a program that halts the robot is still running.
        """
        if self._closed:
            return
        self._closed = True
        farewell = self._farewell()
        for output in self._all():
            output.finish(farewell)
        try:
            if drain and self._lossless:
                for output in self._all():
                    output.wait_while_progressing()
        finally:
            deadline_s = time.monotonic() + 1.0
            for output in self._all():
                output.stop(deadline_s)
            for output in self._all():
                output.wait_until_released()
        if drain:
            self._raise_refusal()

    def _raise_refusal(self) -> None:
        for output in self._robots.values():
            if output.refusal:
                raise RecognizerError(f"{output.name}: {output.refusal}")

    def _wait_for_room(self) -> None:
        if self._lossless:
            for output in self._all():
                output.wait_for_room()

    def _all(self) -> list[Output]:
        return [*self._robots.values(), self._local]

    def _next_status(self, state: State, reason: str, awake: bool | None) -> Parcel:
        self._beat += 1
        dropped = sum(self.dropped.values())
        event = StatusEvent(
            self.run, self.seq, state, reason, self._beat, dropped, time.time(), awake
        )
        return Parcel(event, time.monotonic())

    def _farewell(self) -> Parcel | None:
        if self._state is None:
            return None
        return self._next_status("deaf", "stopped", None if self._state[2] is None else False)

    def _remove(self, output: Output) -> None:
        output.finish(self._farewell())
        output.stop(time.monotonic() + 0.2)
        self._dropped_by_removed[output.name] += output.dropped

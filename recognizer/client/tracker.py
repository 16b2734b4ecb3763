"""Turns what arrives, with its repeats, gaps and stragglers, into what a robot should act on."""

import math
from dataclasses import dataclass, replace

from recognizer.wire.events import CommandEvent, RobotEvent, StatusEvent

REPEATS_END_S = 0.6  # by then every copy of a command has been sent
REMEMBERED_RUNS = 64


@dataclass(frozen=True)
class Restarted:
    """The daemon has started again, and may have been deaf for a moment."""

    run: str


@dataclass(frozen=True)
class Missed:
    """Commands were spoken that will never be delivered. Any of them may have been "stop"."""

    count: int


@dataclass(frozen=True)
class HeartbeatLost:
    """No heartbeat has come in time. Reported once; the next StatusEvent ends it."""


Notice = CommandEvent | StatusEvent | Restarted | Missed | HeartbeatLost


@dataclass
class _Run:
    name: str
    delivered_seq: int = 0
    closed_seq: int = 0  # no ordinary command up to this one is accepted any more
    counted_seq: int = 0  # no command up to this one is reported as missed
    beat: int = 0


class Tracker:
    """Pure logic: times are passed in, as seconds of one monotonic clock."""

    def __init__(self, heartbeat_timeout_s: float, now_s: float) -> None:
        self._timeout_s = heartbeat_timeout_s
        self._heartbeat_due_s = now_s + heartbeat_timeout_s
        self._run: _Run | None = None
        self._runs: dict[str, _Run] = {}
        self._newest_unix_time = -math.inf
        self._last_accepted_s = now_s
        self._awaited_seq = 0  # a heartbeat has told of it, and a copy may yet come
        self._awaited_until_s = math.inf

    @property
    def next_deadline_s(self) -> float:
        return min(self._heartbeat_due_s, self._awaited_until_s)

    def advance(self, now_s: float) -> list[Notice]:
        """What follows from nothing having arrived until now."""
        notices: list[Notice] = []
        if self._run and now_s >= self._awaited_until_s:
            self._awaited_until_s = math.inf
            notices += self._close_up_to(self._run, self._awaited_seq)
        if now_s >= self._heartbeat_due_s:
            self._heartbeat_due_s = math.inf
            notices.append(HeartbeatLost())
        return notices

    def accept(self, event: RobotEvent, arrived_s: float) -> list[Notice]:
        notices = self.advance(arrived_s)
        run = self._run_of(event)
        if self._is_repeat(event, run) or self._is_straggler(event, run, arrived_s):
            return notices
        if run is not self._run:
            notices += self._switch_to(run)
        self._last_accepted_s = arrived_s
        if event.time is not None:
            self._newest_unix_time = event.time
        if isinstance(event, CommandEvent):
            notices += self._close_up_to(run, event.seq - 1)
            self._close_up_to(run, event.seq)
            run.delivered_seq = event.seq
            return [*notices, replace(event, run=run.name)]
        run.beat = event.beat or 0
        self._heartbeat_due_s = arrived_s + self._timeout_s
        if event.seq > run.counted_seq and self._awaited_until_s == math.inf:
            self._awaited_seq, self._awaited_until_s = event.seq, arrived_s + REPEATS_END_S
        return [*notices, event]

    def _run_of(self, event: RobotEvent) -> _Run:
        if self._run is None:
            # What was said before we began to receive was not missed.
            return _Run(event.run, counted_seq=event.seq)
        if not event.run:  # a serial command
            return self._run
        if not self._run.name and event.seq >= self._run.closed_seq:
            # We joined a serial line between heartbeats, and only now learn the name.
            self._run.name = event.run
            self._runs = {event.run: self._run}
        return self._runs.get(event.run) or _Run(event.run)

    @staticmethod
    def _is_repeat(event: RobotEvent, run: _Run) -> bool:
        if isinstance(event, CommandEvent):
            return event.seq <= (run.delivered_seq if event.priority else run.closed_seq)
        return event.beat is not None and event.beat <= run.beat

    def _is_straggler(self, event: RobotEvent, run: _Run, arrived_s: float) -> bool:
        if run is self._run or event.time is None:
            return False
        # After a silence, an earlier time means a reboot: a Raspberry Pi has no clock of its own.
        silent = arrived_s - self._last_accepted_s >= self._timeout_s
        return event.time <= self._newest_unix_time and not silent

    def _switch_to(self, run: _Run) -> list[Notice]:
        notices: list[Notice] = [Restarted(run.name)] if self._run else []
        self._run = self._runs[run.name] = run
        self._awaited_until_s = math.inf
        if len(self._runs) > REMEMBERED_RUNS:
            del self._runs[next(name for name in self._runs if name != run.name)]
        return notices

    @staticmethod
    def _close_up_to(run: _Run, seq: int) -> list[Notice]:
        missed = seq - run.counted_seq
        run.closed_seq, run.counted_seq = max(run.closed_seq, seq), max(run.counted_seq, seq)
        return [Missed(missed)] if missed > 0 else []

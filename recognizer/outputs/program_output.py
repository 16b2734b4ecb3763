"""Starts a program of the user's for each command."""

import contextlib
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from recognizer.outputs.backlog import Parcel
from recognizer.outputs.output import Check, Output
from recognizer.outputs.process_family import ProcessFamily
from recognizer.outputs.program_entries import ON_DEAF, ON_SLEEP, ON_WAKE, STATE_ENTRIES
from recognizer.outputs.settings import OutputSettings, Program
from recognizer.wire.events import CommandEvent, StatusEvent
from recognizer.words import word_key

log = logging.getLogger(__name__)

MOST_RUNNING = 16
SLOW_S = 5.0
KILL_AFTER_S = 1.0
STOP_WAITS_S = 0.25  # for earlier programs to end, and so let go of their pins
FILE_TURN_S = 1.0  # a file's commands come all at once, so each waits this long for the last
LAST_PROGRAM_S = 5.0  # how long the daemon's exit waits for a halting program
_POLL_S = 0.1
_FILE_POLL_S = 0.01
_NOT_HANDED_DOWN = ("NOTIFY_SOCKET", "WATCHDOG_", "RECOGNIZER_SLOT_")


@dataclass
class _Job:
    entry: str
    process: "subprocess.Popen[bytes]"
    started_s: float
    is_ordinary: bool  # not a priority command's, nor a change of state's
    is_cut_short: bool = False
    called_slow: bool = False


class ProgramOutput(Output):
    """Programs run side by side. A priority command or deafness ends all that ordinary commands
    have started, which could otherwise keep the motors running, or start them again."""

    queues_changes = True

    def __init__(self, settings: OutputSettings, lossless: bool) -> None:
        super().__init__("run", settings, lossless)
        self._jobs: list[_Job] = []
        self._movers = ProcessFamily()
        self._is_deaf = self._is_awake = False

    @classmethod
    def plan(cls, settings: OutputSettings, lossless: bool) -> list[Output]:
        for entry, program in (settings.run or {}).items():
            if fault := _fault(program):
                log.warning("run: %s: %s", entry, fault)
        return [cls(settings, lossless)]

    @classmethod
    def examine(cls, settings: OutputSettings) -> Iterator[Check]:
        programs = settings.run or {}
        for entry, program in programs.items():
            fault = _fault(program)
            text = f"{entry}: {fault or f'{program.arguments[0]} can be started'}"
            yield Check("FAIL" if fault else "ok", "run", text)
        if ON_DEAF not in map(word_key, programs):
            yield Check("warn", "run", f"nothing halts the robot when it goes deaf; add {ON_DEAF}")

    def wait_until_released(self) -> None:
        self._thread.join(LAST_PROGRAM_S + 2 * KILL_AFTER_S)

    def _turn(self, now_s: float) -> float | None:
        self._watch_jobs(now_s)
        has_movers = self._movers.forget_ended_sessions()
        if self._lossless and any(now_s - job.started_s < FILE_TURN_S for job in self._jobs):
            return _FILE_POLL_S
        parcel = self._backlog.take(now_s)
        if parcel is None:
            return _POLL_S if self._jobs or has_movers else None
        if isinstance(parcel.event, CommandEvent):
            self._obey(parcel, parcel.event)
        elif isinstance(parcel.event, StatusEvent):
            self._follow(parcel.event)
        return 0

    def _obey(self, parcel: Parcel, event: CommandEvent) -> None:
        # Any stop halts the robot, even if only another one has an entry.
        names = (event.command, *(self.listener.stop_commands if event.priority else ()))
        entry = next(
            (n for n in names if word_key(n) not in STATE_ENTRIES and self._program(n)), ""
        )
        variables = {
            "COMMAND": event.command,
            "WORDS": " ".join(event.words),
            "CONFIDENCE": f"{event.confidence:.3f}",
            **{"SLOT_" + re.sub(r"\W", "_", k).upper(): v for k, v in event.slots.items()},
        }
        is_started = False
        if event.priority:
            is_started = self._halt(entry, variables)
        elif entry and self._is_deaf:
            log.warning("run: %s: not started, since a stop could go unheard", entry)
        elif entry and sum(job.is_ordinary for job in self._jobs) >= MOST_RUNNING:
            log.warning("run: %s: not started, since too many programs still run", entry)
        else:
            is_started = self._start(entry, variables, is_ordinary=True)
        if not entry:
            log.info("run: has no entry for %r, so nothing is started", event.command)
        elif not is_started:
            self._backlog.count_dropped(parcel)

    def _follow(self, status: StatusEvent) -> None:
        was_deaf, self._is_deaf = self._is_deaf, status.state == "deaf"
        was_awake, self._is_awake = self._is_awake, bool(status.awake)
        if self._is_deaf and not was_deaf:
            self._halt(ON_DEAF, {"REASON": status.reason})
        if self._is_awake != was_awake:
            self._start(ON_WAKE if self._is_awake else ON_SLEEP, {})

    def _halt(self, entry: str, variables: Mapping[str, str]) -> bool:
        """End what ordinary commands have started, and give the entry's program the last word."""
        for job in self._jobs:
            job.is_cut_short |= job.is_ordinary
        self._movers.ask_to_end()
        if not self._movers.wait_until_ended(STOP_WAITS_S):
            self._start(entry, variables)  # it may well work, and the robot is moving
            if not self._movers.wait_until_ended(KILL_AFTER_S - STOP_WAITS_S):
                log.warning("run: killing the programs that did not end when asked to")
                self._movers.kill()
                self._movers.wait_until_ended(KILL_AFTER_S)
        return self._start(entry, variables)

    def _program(self, entry: str) -> Program | None:
        programs = self._settings.run or {}
        return next((p for name, p in programs.items() if word_key(name) == word_key(entry)), None)

    def _start(self, entry: str, variables: Mapping[str, str], is_ordinary: bool = False) -> bool:
        program = self._program(entry)
        if program is None:
            return False
        environment = {k: v for k, v in os.environ.items() if not k.startswith(_NOT_HANDED_DOWN)}
        environment |= {f"RECOGNIZER_{name}": value for name, value in variables.items()}
        environment |= self._movers.environment if is_ordinary else {}
        try:
            process = subprocess.Popen(
                program.arguments,
                cwd=program.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=_log_descriptor(),  # standard output is for events alone
                stderr=subprocess.STDOUT,
                start_new_session=True,  # its children end with it, and Ctrl-C spares it
            )
        except (OSError, ValueError) as error:
            remedy = "if it is a script, check its first line, such as #!/usr/bin/env python3"
            fault = _fault(program) or f"cannot be started ({error}); {remedy}"
            log.error("run: %s: %s", entry, fault)
            return False
        urgent = [job for job in self._jobs if not job.is_ordinary]
        if is_ordinary:
            self._movers.add(process.pid)
        elif len(urgent) >= MOST_RUNNING:
            log.warning("run: %s: killed, since too many programs still run", urgent[0].entry)
            urgent[0].is_cut_short = True
            with contextlib.suppress(OSError):
                os.killpg(urgent[0].process.pid, signal.SIGKILL)
        self._jobs.append(_Job(entry, process, time.monotonic(), is_ordinary))
        return True

    def _watch_jobs(self, now_s: float) -> None:
        for job in self._jobs[:]:
            status = job.process.poll()
            if status is not None:
                self._jobs.remove(job)
                if status and not job.is_cut_short:
                    how = f"with status {status}" if status > 0 else f"on signal {-status}"
                    log.warning("run: %s: its program failed %s", job.entry, how)
            elif now_s - job.started_s > SLOW_S and not job.called_slow:
                job.called_slow = True
                log.warning("run: %s: its program still runs after %.0f s", job.entry, SLOW_S)

    def _is_sending(self) -> bool:
        return self._lossless and bool(self._jobs)

    def _is_done(self) -> bool:
        return not self._backlog and not self._is_sending()

    def _release(self) -> None:
        if self._farewell and isinstance(self._farewell.event, StatusEvent):
            self._follow(self._farewell.event)  # it is deaf from now on, so this halts
        deadline_s = time.monotonic() + LAST_PROGRAM_S
        while self._jobs and time.monotonic() < deadline_s:
            time.sleep(_FILE_POLL_S)
            self._watch_jobs(time.monotonic())


def _fault(program: Program) -> str:
    """Why it cannot be started, and the remedy; or nothing."""
    name = program.arguments[0]
    if "/" not in name:
        remedy = f"install it, or write ./{name} for a file of your own"
        return "" if shutil.which(name) else f"no program is called {name!r}; {remedy}"
    path = program.folder / name
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on unreadable folders
        return f"{path}: no such file; check the path"
    return "" if os.access(path, os.X_OK) else f"{path} may not be run; use `chmod +x` on it"


def _log_descriptor() -> int:
    try:
        return sys.stderr.fileno()
    except (AttributeError, OSError, ValueError):
        return subprocess.DEVNULL

"""The daemon's loop in a thread of the user's own program."""

import atexit
import contextlib
import functools
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.microphone import Capture
from recognizer.decision.detection import Command
from recognizer.errors import RecognizerError
from recognizer.model_file import load_model
from recognizer.outputs.hub import Outputs
from recognizer.outputs.inbox import Inbox
from recognizer.service import loading
from recognizer.service.config import with_flags
from recognizer.service.controls import Controls
from recognizer.service.daemon import Daemon
from recognizer.service.health import STARTING
from recognizer.service.listening import open_source
from recognizer.service.systemd import Systemd

_STEP_SAMPLES = SAMPLE_RATE_HZ // 10
_FIRST_AUDIO_WITHIN_S = 10.0
_HUNG_AFTER_S = 2.5  # as long as a robot waits for a heartbeat
_CLOSING_S = 10.0
_microphone_in_use = threading.Lock()  # finding devices restarts PortAudio for the whole process


class _InStep(Controls):
    """Holds a file back until the program asks for a command, so that a mute or a switch takes
    effect right after the command that led to it."""

    def __init__(self, inbox: Inbox) -> None:
        super().__init__()
        self.is_asked = False
        self._inbox = inbox

    def portions(self, capture: Capture) -> Iterable[Capture]:
        for start in range(0, len(capture.samples), _STEP_SAMPLES):
            with self._inbox.changed:
                self._inbox.changed.wait_for(self._may_go_on)
            if self.stop_wanted:
                return
            yield Capture(capture.samples[start : start + _STEP_SAMPLES])

    def _may_go_on(self) -> bool:
        return self.stop_wanted or (self.is_asked and not self._inbox.has_commands)


class Session:
    """Holds no reference to the user's handle, so that dropping the handle can close it."""

    def __init__(
        self,
        setup: loading.Setup,
        input_name: str | None,
        *,
        realtime: bool,
        wait_for_device: bool,
        on_halt: Callable[[], object] | None,
        on_wake: Callable[[bool], object] | None,
    ) -> None:
        config = self._config = setup.config
        self._read_model = functools.cache(load_model)
        self._switching = threading.Lock()
        self._failure: Exception | None = None
        self._has_ended = False
        with contextlib.ExitStack() as undo:
            if input_name is None:
                if not _microphone_in_use.acquire(blocking=False):
                    raise RecognizerError(
                        "listen(): this program already listens to a microphone; "
                        "close that first, or call its switch()"
                    )
                undo.callback(_microphone_in_use.release)
            source = self._source = open_source(config, input_name, realtime, wait_for_device)
            undo.callback(source.close)
            self.inbox = Inbox(config.outputs, not source.is_paced, on_halt, on_wake)
            self._outputs = Outputs(config.outputs, lossless=not source.is_live, local=self.inbox)
            undo.callback(self._outputs.close, drain=False)
            self.controls = Controls() if source.is_paced else _InStep(self.inbox)
            self.controls.muted = config.start_muted
            self.daemon = Daemon(setup, None, source, self._outputs, self.controls, Systemd({}))
            self._thread = threading.Thread(
                target=self._run, args=(undo.pop_all(),), name="recognizer", daemon=True
            )
        self._thread.start()

    def wait_until_open(self) -> None:
        """Raises RecognizerError if the microphone cannot be opened."""
        deadline_s = time.monotonic() + _FIRST_AUDIO_WITHIN_S
        while self._source.problem is STARTING and time.monotonic() < deadline_s:
            self._thread.join(0.01)
            if self._has_ended:
                break
        self._raise_failure()
        # Registered after sounddevice's own handler, so it runs before PortAudio is shut down.
        if not self._has_ended:
            atexit.register(self.close)

    @property
    def problem(self) -> str | None:
        if self._has_ended or self.controls.stop_wanted:
            return "stopped"
        if problem := self.daemon.problem:
            return problem.reason
        if self._source.is_paced and time.monotonic() - self.daemon.turned_at_s > _HUNG_AFTER_S:
            return "held up"
        return "missed a priority command" if self.inbox.missed_priority else None

    @property
    def closed(self) -> bool:
        is_drained = self._has_ended and not self.inbox.has_commands and self._failure is None
        return self.controls.stop_wanted or is_drained

    def take(self, timeout_s: float) -> Command | None:
        deadline_s = time.monotonic() + timeout_s
        with self.inbox.changed:
            while not self.controls.stop_wanted:
                command = self.inbox.take()
                self._ask(command is None)
                if command:
                    return command
                if self._has_ended:
                    self._raise_failure()
                    break
                remaining_s = deadline_s - time.monotonic()
                if remaining_s <= 0:
                    break
                self.inbox.changed.wait(min(remaining_s, 3600))
        return None

    def switch(self, flags: Mapping[str, Any]) -> None:
        with self._switching:
            if self.closed:
                raise RecognizerError("switch(): listening has ended; call listen() again")
            config = with_flags(self._config, flags)
            if config.listening.priority is None and self.daemon.listener.priority_words:
                # A menu of "yes" and "no" must not switch "stop" off.
                kept = replace(config.listening, priority=self.daemon.listener.priority_words)
                config = replace(config, listening=kept)
            load = functools.partial(loading.load_listener, config, self._read_model)
            self.daemon.switch(load, self.inbox.drop_ordinary)
            self._config = config

    def close(self) -> None:
        atexit.unregister(self.close)
        self.controls.stop()
        self.inbox.announce()
        if threading.current_thread() is not self._thread and not self.inbox.is_calling_back:
            self._thread.join(_CLOSING_S)

    def _ask(self, is_asked: bool) -> None:
        if isinstance(self.controls, _InStep):
            self.controls.is_asked = is_asked
            self.inbox.changed.notify_all()

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def _run(self, resources: contextlib.ExitStack) -> None:
        try:
            with resources:
                if self.daemon.run():
                    self._outputs.close(drain=True)
        except Exception as error:  # raised again in the user's loop
            self._failure = error
        finally:
            self._has_ended = True
            self.inbox.announce()

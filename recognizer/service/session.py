"""The daemon's loop in a thread of the user's own program."""

import atexit
import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.microphone import Capture
from recognizer.decision.detection import Command, Miss
from recognizer.errors import RecognizerError
from recognizer.outputs.hub import Outputs
from recognizer.outputs.inbox import Inbox
from recognizer.service import loading, termination
from recognizer.service.controls import Controls
from recognizer.service.daemon import Daemon
from recognizer.service.health import STARTING
from recognizer.service.listening import open_source
from recognizer.service.relay import Relay
from recognizer.service.systemd import Systemd

_STEP_SAMPLES = SAMPLE_RATE_HZ // 10
_FIRST_AUDIO_WITHIN_S = 10.0
_HUNG_AFTER_S = 2.5  # as long as a robot waits for a heartbeat
_CLOSING_S = 10.0
_microphone_in_use = threading.Lock()  # finding devices restarts PortAudio for the whole process


class Callbacks(NamedTuple):
    on_halt: Callable[[], object] | None
    on_wake: Callable[[bool], object] | None
    on_not_understood: Callable[[str], object] | None
    on_miss: Callable[[Miss], object] | None


class _InStep(Controls):
    """Holds a file back until the program asks for a command, so that a mute or a switch takes
    effect right after the command or the callback that led to it."""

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
        return self.stop_wanted or (self.is_asked and self._inbox.is_answered)


def _explain(relay: Relay, on_miss: Callable[[Miss], object], _: str, *given: object) -> None:
    if given and isinstance(given[0], Miss):
        relay.put(partial(on_miss, given[0]))


class Session:
    """Holds no reference to the user's handle, so that dropping the handle can close it."""

    def __init__(
        self,
        setup: loading.Setup,
        input_name: str | None,
        *,
        realtime: bool,
        wait_for_device: bool,
        callbacks: Callbacks,
    ) -> None:
        config = setup.config
        self._needs_guard = bool(callbacks.on_halt) or config.outputs.reaches_a_robot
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
            if callbacks.on_miss:
                relay = undo.enter_context(contextlib.closing(Relay()))
            self.inbox = Inbox(config.outputs, not source.is_paced, *callbacks[:3])
            self._outputs = Outputs(config.outputs, lossless=not source.is_paced, local=self.inbox)
            undo.callback(self._outputs.close, drain=False)
            self.controls = Controls() if source.is_paced else _InStep(self.inbox)
            self.controls.muted = config.start_muted
            self.daemon = Daemon(setup, None, source, self._outputs, self.controls, Systemd({}))
            if callbacks.on_miss:
                self.daemon.observe(partial(_explain, relay, callbacks.on_miss))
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
            self.guard()

    @property
    def problem(self) -> str | None:
        if self._has_ended or self.controls.stop_wanted:
            return "stopped"
        if problem := self.daemon.problem:
            return problem.reason
        if self._source.is_paced and time.monotonic() - self.daemon.turned_at_s > _HUNG_AFTER_S:
            return "held up"
        return None

    @property
    def closed(self) -> bool:
        is_drained = self._has_ended and not self.inbox.has_commands and self._failure is None
        return self.controls.stop_wanted or is_drained

    def take(self, timeout_s: float) -> Command | None:
        self.guard()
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

    def guard(self) -> None:
        """Tried again at each use, since `listen` may have been called in another thread."""
        if self._needs_guard and not self.closed:
            self._needs_guard = not termination.guard(self._stop)

    def switch(self, choice: Mapping[str, Any]) -> None:
        if self.closed:
            raise RecognizerError("switch(): listening has ended; call listen() again")
        self.daemon.switch(choice, self.inbox.drop_ordinary)

    def close(self) -> None:
        self._stop()
        if threading.current_thread() is not self._thread and not self.inbox.is_calling_back:
            self._thread.join(_CLOSING_S)
        atexit.unregister(self.close)  # only now: a signal may end the wait above
        termination.unguard(self._stop)

    def _stop(self) -> None:
        self.controls.stop()
        self.inbox.announce()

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

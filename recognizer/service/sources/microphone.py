"""A microphone that is reopened by name until it is back."""

import atexit
import sys
import threading
import time

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.conditioner import new_canceller
from recognizer.audio.devices import PortAudioMissingError
from recognizer.audio.microphone import Capture, Microphone
from recognizer.audio.resample import MAX_CHANNELS
from recognizer.errors import RecognizerError
from recognizer.service.config import Config
from recognizer.service.health import STARTING, Problem
from recognizer.service.sources.source import NO_AUDIO, Source, input_settings

_QUICK_RETRY_S = 0.5
_SLOW_RETRY_S = 2.0  # each try restarts PortAudio, which is not cheap
_QUICK_RETRIES = 20
_HUNG_AFTER_S = 90.0
_PACED_TIMEOUT_S = 0.4  # longer than a microphone lets audio pile up
_NO_MICROPHONE = "no microphone"


class MicrophoneSource(Source):
    """A thread opens and closes the device: both can hang, and the heartbeat must go on.

    Unless it is to `wait`, a device that cannot be opened the first time is an error.
    """

    def __init__(self, config: Config, *, wait: bool) -> None:
        self.name = config.device or "the default microphone"
        self.problem = STARTING
        self._choice = _choice_in(config)
        self._keeps_trying = wait
        self._microphone: Microphone | None = None  # set by the thread, cleared by the reader
        self._failure: Exception | None = None
        self._opened = threading.Event()
        self._released = threading.Event()
        self._closed = threading.Event()
        self._busy_since_s: float | None = None
        self._newest_at_s = time.monotonic()
        self._counted_until_s: float | None = None  # the stream starts with its first audio
        self._thread = threading.Thread(target=self._keep_open, name="microphone", daemon=True)
        self._thread.start()

    def read(self, timeout_s: float) -> Capture:
        self._check_thread()
        if self._microphone is None:
            self._opened.wait(timeout_s)
        if microphone := self._microphone:
            try:
                capture = microphone.read(_PACED_TIMEOUT_S if not self.problem else timeout_s)
            except RecognizerError as error:
                self._release(Problem(_NO_MICROPHONE, str(error)))
            else:
                if len(capture.samples):
                    self._newest_at_s = self._counted_until_s = microphone.newest_at_s
                    self.name, self.problem = microphone.name, None
                    return capture
        return Capture(NO_AUDIO, self._count_missed() if self.problem else 0)

    def wake(self) -> None:
        if microphone := self._microphone:
            microphone.wake()

    def age_s(self, before_newest_s: float) -> float:
        return time.monotonic() - self._newest_at_s + before_newest_s

    def configure(self, config: Config) -> None:
        choice, microphone = _choice_in(config), self._microphone
        # Only a new search finds a reference that was plugged in late, and that stops the stream.
        if choice != self._choice or (microphone and microphone.lacks_reference):
            self._choice = choice
            self._release(Problem(_NO_MICROPHONE, "changing to the newly configured device"))

    def close(self) -> None:
        self._closed.set()
        self._released.set()
        self._thread.join(1.0)
        if self._thread.is_alive() and (sounddevice := sys.modules.get("sounddevice")):
            # It would call into PortAudio, which is stuck, and the process would never end.
            atexit.unregister(getattr(sounddevice, "_exit_handler", self.close))

    def _count_missed(self) -> int:
        """Time passes while there is no audio, so that time stamps stay in step with the clock."""
        if self._counted_until_s is None:
            return 0
        since_s, self._counted_until_s = self._counted_until_s, time.monotonic()
        return max(1, round((self._counted_until_s - since_s) * SAMPLE_RATE_HZ))

    def _check_thread(self) -> None:
        if self._failure is not None:
            raise self._failure
        busy_since_s = self._busy_since_s
        if busy_since_s is not None and time.monotonic() - busy_since_s > _HUNG_AFTER_S:
            raise RecognizerError("the sound system hangs; restart it, then start again")

    def _release(self, problem: Problem) -> None:
        self.problem = problem
        if self._microphone is not None:
            self._microphone = None
            self._opened.clear()
            self._released.set()

    def _keep_open(self) -> None:
        failure_count = 0
        while not self._closed.is_set():
            try:
                self._hold_open()
                failure_count = 0
            except RecognizerError as error:
                if isinstance(error, PortAudioMissingError) or not self._keeps_trying:
                    self._failure = error
                    break
                self.problem = Problem(_NO_MICROPHONE, str(error))
                failure_count += 1
            except Exception as error:  # a fault here must end the daemon, not leave it deaf
                self._failure = error
                break
            self._busy_since_s = None
            self._closed.wait(_QUICK_RETRY_S if failure_count < _QUICK_RETRIES else _SLOW_RETRY_S)

    def _hold_open(self) -> None:
        self._busy_since_s = time.monotonic()
        choice = self._choice
        with Microphone(*choice, paced=True) as microphone:
            self._keeps_trying = True
            self._released.clear()
            if choice != self._choice or self._closed.is_set():
                return
            self._busy_since_s = None
            self._microphone = microphone
            self._opened.set()
            self._released.wait()
            self._busy_since_s = time.monotonic()


def _choice_in(config: Config) -> tuple[str | None, int | None, int | None, str | None]:
    """Raises RecognizerError for what no waiting can fix."""
    input_settings(config).check(MAX_CHANNELS)
    if config.echo_channel or config.echo_device:
        new_canceller()  # its library may be missing
    return config.device, config.channel, config.echo_channel, config.echo_device

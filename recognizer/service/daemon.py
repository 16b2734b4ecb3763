"""The recognition loop: audio in, events out, and a true report of how that is going."""

import logging
import time
from collections.abc import Callable

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.microphone import Capture
from recognizer.decision.detection import Detection, Rejection
from recognizer.errors import RecognizerError
from recognizer.outputs.events import State
from recognizer.outputs.hub import Outputs
from recognizer.service.health import STARTING, Health, Problem
from recognizer.service.loading import Reload, Setup
from recognizer.service.replaceable_listener import ReplaceableListener
from recognizer.service.signals import Signals
from recognizer.service.sources.source import Source
from recognizer.service.systemd import Systemd

_log = logging.getLogger(__name__)

_READ_TIMEOUT_S = 0.1
_START_UNREPORTED_S = 1.0


class Daemon:
    def __init__(
        self,
        setup: Setup,
        load: Callable[[], Setup],
        source: Source,
        outputs: Outputs,
        signals: Signals,
        systemd: Systemd,
    ) -> None:
        self._listener = ReplaceableListener(setup.listener)
        self._clips = setup.clips
        self._load = load
        self._source = source
        self._outputs = outputs
        self._signals = signals
        self._systemd = systemd
        self._health = Health()
        self._reload: Reload | None = None
        self._announced: tuple[State, Problem | None] | None = None
        self._started_at_s = self._fed_at_s = time.monotonic()

    def run(self) -> bool:
        """Listen until the input ends (True) or there is a reason to stop (False)."""
        try:
            while not (self._signals.stop_wanted or self._outputs.abandoned):
                capture = self._source.read(_READ_TIMEOUT_S)
                if capture is None:
                    self._send_leftovers(self._listener.finish())
                    return True
                self._turn(capture)
            return False
        finally:
            self._systemd.stopping()
            if self._clips:
                self._clips.flush(timeout_s=1.0)

    def _turn(self, capture: Capture) -> None:
        muted = self._signals.muted_since_last_asked()
        if self._source.is_paced:
            self._health.observe(capture)
        self._report()  # first, so that a robot is not told "deaf" and a command in one breath
        if capture.lost_count:
            self._send_leftovers(self._listener.skip(capture.lost_count))
        if len(capture.samples):
            self._fed_at_s = time.monotonic() - self._source.age_s(0)
            for detection in self._listener.feed(capture.samples, muted):
                heard = detection.heard if isinstance(detection, Rejection) else detection
                before_newest_s = self._listener.history.end / SAMPLE_RATE_HZ - heard.at
                self._send(detection, self._source.age_s(before_newest_s))
        self._advance_reload()
        self._systemd.feed_watchdog()
        if self._source.doze_s and len(capture.samples) and self._listener.current.idle:
            self._signals.sleep(self._source.doze_s)

    def _send_leftovers(self, detections: list[Detection]) -> None:
        """Send what the end of the audio brought out: it is as old as the last block."""
        for detection in detections:
            self._send(detection, time.monotonic() - self._fed_at_s)

    def _send(self, detection: Detection, age_s: float) -> None:
        self._outputs.send(detection, age_s=age_s)
        if self._clips:
            self._clips.keep(detection, self._listener.history)

    def _report(self) -> None:
        problem = self._source.problem or self._health.problem
        if problem is STARTING and time.monotonic() - self._started_at_s < _START_UNREPORTED_S:
            return
        state: State = "deaf" if problem else "muted" if self._signals.muted else "listening"
        self._outputs.report(state, problem.reason if problem else "")
        if (state, problem) == self._announced:
            return
        if self._announced is None:  # at the start or after a reload; deaf is as ready as it gets
            self._systemd.ready()
        was_hearing = self._announced is not None and self._announced[1] is None
        self._announced = (state, problem)
        if problem:
            text = f"deaf ({problem.reason}): {problem.advice}"
            _log.warning("%s", text)
        else:
            words = self._listener.current.words
            listed = ", ".join(words) if len(words) <= 12 else f"{len(words)} words"
            text = f"{state}: {listed}; from {self._source.name}"
            if self._source.is_live and not was_hearing:  # a robot may mute at every sentence
                _log.info("%s", text)
        self._systemd.status(text)

    def _advance_reload(self) -> None:
        if self._reload is None:
            if self._signals.reload_wanted and self._announced is not None:
                self._signals.reload_wanted = False
                self._systemd.reloading()
                self._reload = Reload(self._load)
            return
        outcome = self._reload.outcome
        if outcome is None:
            return
        self._reload = None
        if isinstance(outcome, Setup):
            try:
                self._adopt(outcome)
            except RecognizerError as error:
                outcome = error
        if isinstance(outcome, Exception):
            _log.error("not reloaded, so the old configuration and model stay: %s", outcome)
        else:
            _log.info("reloaded the configuration and the model")
        self._announced = None

    def _adopt(self, setup: Setup) -> None:
        self._outputs.reconfigure(setup.config.outputs)  # first: it alone can still refuse
        self._listener.replace(setup.listener)
        self._source.configure(setup.config)
        self._clips = setup.clips

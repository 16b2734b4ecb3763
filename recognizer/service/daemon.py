"""The recognition loop: audio in, events out, and a true report of how that is going."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.levels import to_db
from recognizer.audio.microphone import Capture
from recognizer.decision.detection import Miss, Wake
from recognizer.errors import RecognizerError
from recognizer.outputs.hub import Outputs
from recognizer.service.controls import Controls
from recognizer.service.health import STARTING, Health, Problem
from recognizer.service.loading import Setup
from recognizer.service.replaceable_listener import Heard, ReplaceableListener, timed
from recognizer.service.sources.source import Source
from recognizer.service.spoken_forms import spoken_forms, with_spoken_form
from recognizer.service.systemd import Systemd
from recognizer.wire.events import State

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener
    from recognizer.outputs.control import Control

_log = logging.getLogger(__name__)

_READ_TIMEOUT_S = 0.1
_START_UNREPORTED_S = 1.0
_LEVEL_EVERY_S = 0.1
_MOST_WORDS_LISTED = 12


class Daemon:
    """`run` is the loop. Other threads may use everything else that is public."""

    def __init__(
        self,
        setup: Setup,
        load: Callable[[], Setup] | None,
        source: Source,
        outputs: Outputs,
        controls: Controls,
        systemd: Systemd,
    ) -> None:
        self._listener = ReplaceableListener(setup.vocabularies.first)
        self.setup = setup
        self._tell: Callable[..., None] | None = None
        self._told_state: object = None
        self._load = load
        self._source = source
        self._outputs = outputs
        self._controls = controls
        controls.wake_loop = source.wake
        self._systemd = systemd
        self._health = Health()
        self._reload: threading.Thread | None = None
        self._has_ended = False
        self._announced: tuple[State, Problem | None] | None = None
        self.turned_at_s = self._started_at_s = self._fed_at_s = time.monotonic()
        self._turning = threading.Lock()
        self.switching = threading.RLock()
        self._shows_level = source.is_paced and outputs.shows_level
        self._peak = 0.0
        self._level_due_s = 0.0
        outputs.on_control = self._obey
        outputs.set_commands(setup.vocabularies.command_names, setup.vocabularies.stop_commands)

    @property
    def listener(self) -> "Listener":
        return self._listener.incoming or self._listener.current

    @property
    def source_name(self) -> str:
        return self._source.name

    @property
    def problem(self) -> Problem | None:
        return self._source.problem or self._health.problem

    @property
    def awake(self) -> bool | None:
        """None without a wake word."""
        if not self.setup.config.listening.wake_word:
            return None
        return self._listener.current.awake and self.problem is None

    def run(self) -> bool:
        """Listen until the input ends (True) or there is a reason to stop (False)."""
        try:
            while not (self._controls.stop_wanted or self._outputs.abandoned):
                capture = self._source.read(_READ_TIMEOUT_S)
                if capture is None:
                    with self.switching, self._turning:  # a switch may still have to answer
                        self._send_leftovers(self._listener.finish())
                    return True
                for portion in self._controls.portions(capture):
                    with self._turning:
                        self._turn(portion)
            return False
        finally:
            with self._turning:
                self._has_ended = True
            self._systemd.stopping()
            if self.setup.clips:
                self.setup.clips.flush(timeout_s=1.0)

    def switch(
        self, choice: Mapping[str, Any], forget_unread: Callable[[], None] | None = None
    ) -> None:
        """Let another vocabulary judge all that is decided from now on, however long it loads."""
        with self.switching:
            with self._turning:
                self._listener.hold()
            try:
                listener = self.setup.vocabularies.choose(choice)
            except BaseException:
                with self._turning:
                    self._send_all(self._listener.release())
                raise
            with self._turning:
                if forget_unread:
                    forget_unread()
                self._replace(listener)

    def adopt(self, setup: Setup) -> None:
        """Go on with another configuration. Hold `switching` from before it is loaded."""
        with self._turning:
            if not self._has_ended:
                self._outputs.reconfigure(setup.config.outputs)  # first: it alone can still refuse
                self.setup = setup
                self._replace(setup.vocabularies.first)

    def open_window(self, seconds: float | None) -> None:
        with self._turning:
            self._listener.current.open_window(seconds)
        self._source.wake()

    def observe(self, tell: Callable[..., None]) -> None:
        """`tell` gets the name of an `Observer`'s method and its arguments, and must not wait."""
        self._tell = tell

    def _obey(self, control: "Control") -> None:
        if control.grammar is not None:
            self.switch(self.setup.vocabularies.named(control.grammar))
        if control.muted is not None:
            self._controls.muted = control.muted
        if control.opens_window:
            self.open_window(control.window_s)

    def _replace(self, listener: "Listener") -> None:
        self._listener.replace(listener)
        known = self.setup.vocabularies
        stops = tuple(dict.fromkeys((*known.stop_commands, *listener.stop_commands)))
        self._outputs.set_commands(known.command_names, stops)
        self._source.wake()
        if self._tell:
            self._tell("on_setup")

    def _turn(self, capture: Capture) -> None:
        self.turned_at_s = time.monotonic()
        muted = self._controls.muted_since_last_asked()
        self._listener.explains = self._outputs.explains or self._tell is not None
        if self._source.is_paced:
            self._health.observe(capture)
        else:
            self._send_all(self._listener.catch_up_wholly())
        self._report()  # first, so that a robot is not told "deaf" and a command in one breath
        if capture.lost_count:
            self._send_leftovers(self._listener.skip(capture.lost_count))
        if len(capture.samples):
            self._fed_at_s = time.monotonic() - self._source.age_s(0)
            if self._tell:
                self._tell("on_audio", capture.samples, self._listener.history.end)
            was_awake = self._listener.current.awake
            heard = self._listener.feed(capture.samples, muted)
            if self._listener.current.awake != was_awake:
                self._report()
            self._send_all(heard)
        self._send_all(self._listener.catch_up())
        if self._listener.is_catching_up:
            self._source.wake()
        if self._shows_level:
            self._show_level(capture)
        self._advance_reload()
        self._systemd.feed_watchdog()

    def _send_all(self, heard: list[Heard]) -> None:
        for found in heard:
            before_newest_s = self._listener.history.end / SAMPLE_RATE_HZ - timed(found).at
            self._send(found, self._source.age_s(before_newest_s))

    def _show_level(self, capture: Capture) -> None:
        self._peak = max(self._peak, float(abs(capture.samples).max(initial=0)))
        if self.turned_at_s >= self._level_due_s and (len(capture.samples) or self.problem):
            self._outputs.show_level(float(to_db(self._peak**2)) if self._peak else -math.inf)
            self._peak, self._level_due_s = 0.0, self.turned_at_s + _LEVEL_EVERY_S

    def _send_leftovers(self, heard: list[Heard]) -> None:
        """Send what the end of the audio brought out: it is as old as the last block."""
        for found in heard:
            self._send(found, time.monotonic() - self._fed_at_s)

    def _send(self, found: Heard, age_s: float) -> None:
        if isinstance(found, Miss):
            self._outputs.notify(found)
        elif not isinstance(found, Wake):
            self._outputs.send(found, age_s=age_s)
        if self._tell:
            self._tell("on_heard", found)
        if self.setup.clips:
            self.setup.clips.keep(found, self._listener.history)

    def _report(self) -> None:
        problem = self.problem
        if problem is STARTING and time.monotonic() - self._started_at_s < _START_UNREPORTED_S:
            return
        state: State = "deaf" if problem else "muted" if self._controls.only_stops else "listening"
        status = (state, problem.reason if problem else "", self.awake)
        self._outputs.report(*status)
        if self._tell and (status, self._controls.muted) != self._told_state:
            self._told_state = (status, self._controls.muted)
            self._tell("on_state", *status)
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
            text = f"{state}: {self._list_words()}; from {self._source.name}"
            if self._source.is_live and not was_hearing:  # a robot may mute at every sentence
                _log.info("%s", text)
        self._systemd.status(text)

    def _list_words(self) -> str:
        words, model = self.listener.words, self.setup.config.model
        if len(words) > _MOST_WORDS_LISTED and not spoken_forms(model):
            return f"{len(words)} words"
        return ", ".join(with_spoken_form(word, model) for word in words)

    def _advance_reload(self) -> None:
        if self._reload is None:
            if self._load and self._controls.reload_wanted and self._announced is not None:
                self._controls.reload_wanted = False
                self._systemd.reloading()
                self._reload = threading.Thread(
                    target=self._run_reload, args=(self._load,), daemon=True
                )
                self._reload.start()
        elif not self._reload.is_alive():
            self._reload = self._announced = None
            self._shows_level = self._source.is_paced and self._outputs.shows_level
            try:
                self._source.configure(self.setup.config)
            except RecognizerError as error:
                _log.error("the input stays as it was: %s", error)

    def _run_reload(self, load: Callable[[], Setup]) -> None:
        """In a thread, so that "stop" is still heard while a model is read from a slow card."""
        web = self.setup.config.web
        try:
            with self.switching:
                self.adopt(load())
        except Exception as error:  # whatever it is, the old setup goes on
            _log.error("not reloaded, so the old configuration and model stay: %s", error)
            return
        _log.info("reloaded the configuration and the model")
        if self.setup.config.web != web:
            _log.warning("a change of `web` needs a restart")

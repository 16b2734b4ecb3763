"""The daemon's side of the page: it passes on what is heard, and does what the page asks."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from recognizer.arrays import Float32s
from recognizer.decision.detection import Detection, Notice
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.grammar import GrammarSource
from recognizer.service.handle import Handle
from recognizer.web import child, link
from recognizer.wire.address import Address
from recognizer.wire.events import State

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Opening:
    """The first message to the page's process."""

    descriptor: int  # of the listening socket
    host: str  # as the user gave it
    secret: str
    folder: Path


@dataclass(frozen=True)
class Setup:
    settings: ListenSettings
    model: str
    own_model: str  # the user's, from which each adaptation starts
    own_grammar: GrammarSource | None
    changed: set[str]  # the parts that the page has replaced


@dataclass(frozen=True)
class Status:
    state: State = "deaf"
    reason: str = "starting"
    awake: bool | None = None
    advice: str = ""
    muted: bool = False  # the state is also "muted" during a hold
    source: str = ""


@contextlib.contextmanager
def serve(address: Address, handle: Handle) -> Iterator[None]:
    if not all(map(find_spec, ("bottle", "ifaddr", "segno", "waitress"))):
        raise RecognizerError(
            'web: the page needs the extra "web"; in the checkout, run pip install ".[web]"'
        )
    with link.bind(address) as listening:
        secret = link.publish(Address(*listening.getsockname()[:2]), handle.folder / "link")
        opening = Opening(listening.fileno(), address.host, secret, handle.folder)
        process, channel = child.start("recognizer.web.server", [opening.descriptor])
    bridge = _Bridge(channel, handle)
    try:
        bridge.send("opening", opening)
        handle.observe(bridge)
        threading.Thread(target=bridge.answer_requests, name="page", daemon=True).start()
        yield
    finally:
        bridge.is_closing = True
        process.kill()
        process.wait()


class _Bridge:
    """No method runs in the audio loop, so each may wait for the channel."""

    def __init__(self, channel: Connection, handle: Handle) -> None:
        self.is_closing = False
        self._channel = channel
        self._handle = handle
        self._sending = threading.Lock()
        self._state: tuple[State, str, bool | None] = ("deaf", "starting", None)

    def send(self, kind: str, *content: object) -> None:
        with self._sending, contextlib.suppress(OSError):
            self._channel.send((kind, *content))

    def on_audio(self, samples: Float32s, position: int) -> None:
        self.send("audio", samples, position)

    def on_heard(self, found: Detection | Notice) -> None:
        self.send("heard", found)

    def on_state(self, state: State, reason: str, awake: bool | None) -> None:
        self._state, handle = (state, reason, awake), self._handle
        self.send("status", Status(*self._state, handle.advice, handle.muted, handle.source_name))

    def on_setup(self) -> None:
        config, own = self._handle.config, self._handle.own_config
        changed = self._handle.changed
        setup = Setup(config.listening, config.model, own.model, own.listening.grammar, changed)
        self.send("setup", setup)

    def answer_requests(self) -> None:
        self.on_setup()
        with contextlib.suppress(EOFError, OSError):
            while True:
                number, name, options = self._channel.recv()
                if name in ("hold", "mute"):  # at once and in order, even during a switch
                    self._answer(number, name, options)
                else:
                    arguments = (number, name, options)
                    threading.Thread(target=self._answer, args=arguments, daemon=True).start()
        if not self.is_closing:
            _log.error("the page has stopped, and listening goes on; restart to get it back")

    def _answer(self, number: int, name: str, options: dict[str, Any]) -> None:
        actions: dict[str, Callable[..., object]] = {
            "hold": self._handle.hold,
            "mute": self._mute,
            "switch": self._handle.switch,
            "revert": self._handle.revert,
        }
        try:
            outcome = actions[name](**options)
        except Exception as error:  # whatever it is, listening goes on and the page says why
            outcome = RecognizerError(str(error))
        if name in ("switch", "revert"):
            self.on_setup()  # ahead of the answer, so that the page never shows the old one
        self.send("answer", number, outcome)

    def _mute(self, muted: bool) -> None:
        self._handle.muted = muted
        self.on_state(*self._state)

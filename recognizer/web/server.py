"""The page's process: its files, and the requests that its script makes."""

import contextlib
import ipaddress
import json
import os
import socket
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import bottle
import waitress

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import read_audio
from recognizer.audio.wav_writer import wav_bytes
from recognizer.dataset import OTHER_LABEL
from recognizer.decision.detection import Command, Detection, Notice
from recognizer.errors import RecognizerError
from recognizer.web.adapting import Adapter
from recognizer.web.commands import Commands, Draft, shipped_text
from recognizer.web.guard import Guard
from recognizer.web.heard import Heard
from recognizer.web.robot import Robot
from recognizer.web.takes import Recorder, Takes

MAX_REQUEST_BYTES = 300_000  # the longest grammar, and a little
MAX_FIELD_CHARACTERS = 200  # of any text but the commands
PLAYING_SLACK_S = 3.0  # the script plays within half of this, or not at all
_STATIC = Path(__file__).with_name("static")
_ROOM_S = 3.0


class Page:
    def __init__(self, robot: Robot, folder: Path) -> None:
        self._robot = robot
        self._heard = Heard()
        self._commands = Commands(robot)
        self._takes = Takes(folder / "takes")
        self._recorder = Recorder(robot, self._takes)
        self._adapter = Adapter(robot, self._takes, folder / "models")

    def application(self) -> Any:
        commands, adapter = self._commands, self._adapter
        draft: dict[str, type] = dict.fromkeys(Draft._fields, str)
        views: dict[str, Callable[[], object]] = {
            "state": self._state,
            "heard": lambda: {"entries": self._heard.listing()},
            "commands": commands.current,
            "teaching": lambda: {"takes": self._takes.listing(), **adapter.summary()},
        }
        actions: dict[str, tuple[Callable[..., object], dict[str, type]]] = {
            "mute": (lambda muted: self._robot.call("mute", muted=muted), {"muted": bool}),
            "play": (self._play, {"id": str}),
            "clear": (self._heard.clear, {}),
            "check": (lambda *fields: commands.check(Draft(*fields)), draft),
            "apply": (lambda *fields: commands.apply(Draft(*fields)), draft),
            "revert": (commands.revert, {}),
            "shipped": (
                lambda *both: {"text": shipped_text(*both)},
                {"name": str, "language": str},
            ),
            "suggest": (self._suggest, {"id": str}),
            "label": (self._label, {"id": str, "said": str}),
            "delete": (self._delete, {"id": str}),
            "record": (self._record, {"said": str}),
            "stop-recording": (self._recorder.stop, {}),
            "adapt": (adapter.start, {}),
            "cancel": (adapter.cancel, {}),
            "accept": (adapter.accept, {}),
            "undo": (adapter.undo, {}),
        }
        app = bottle.Bottle()
        app.default_error_handler = lambda error: _failure(error.status_code, error.body)
        for name, view in views.items():
            app.get(f"/api/{name}", callback=_route(view, {}))
        for name, (action, fields) in actions.items():
            app.post(f"/api/{name}", callback=_route(action, fields))
        app.get(
            ["/", "/<name>"], callback=lambda name="index.html": bottle.static_file(name, _STATIC)
        )
        return app

    def follow_daemon(self) -> None:
        try:
            self._robot.follow({"audio": self._add_audio, "heard": self._add_heard})
        finally:
            self._adapter.cancel()
            os._exit(0)

    def _add_audio(self, samples: Float32s, position: int) -> None:
        self._heard.add_audio(samples, position)
        self._recorder.add_audio(samples, position)

    def _add_heard(self, found: Detection | Notice) -> None:
        holds = self._robot.holds
        if isinstance(found, Command) or "recording" not in holds:  # takes are not misses
            self._heard.add(found, is_held=bool(holds) and not self._robot.status.muted)

    def _state(self) -> dict[str, Any]:
        robot = self._robot
        return vars(robot.status) | {
            "name": socket.gethostname(),
            "wake_word": robot.setup.settings.wake_word,
            "held": bool(robot.holds),
            "meter": self._heard.meter(),
            "recording": self._recorder.progress(),
            "adapting": self._adapter.progress,
            "revisions": {
                "heard": self._heard.revision,
                "commands": robot.setup_revision,
                "teaching": self._takes.revision + self._adapter.revision + robot.setup_revision,
            },
        }

    def _play(self, audio_id: str) -> Any:
        """The only way to audio, so none can be played to a robot that would obey it."""
        if self._recorder.is_recording:
            raise RecognizerError("it is recording; play this afterwards")
        path = self._takes.paths().get(audio_id)
        samples = read_audio(path) if path else self._heard.find(audio_id).samples
        self._robot.hold("playing", len(samples) / SAMPLE_RATE_HZ + PLAYING_SLACK_S, extend=True)()
        return bottle.HTTPResponse(wav_bytes(samples), content_type="audio/wav")

    def _suggest(self, entry_id: str) -> dict[str, list[str]]:
        facts, phrases = self._heard.find(entry_id).facts, []
        for text in dict.fromkeys(map(facts.get, ("sounded_like", "words", "command"))):
            with contextlib.suppress(RecognizerError):
                phrases.append(self._commands.spell(text or ""))
        return {"phrases": phrases}

    def _label(self, entry_id: str, said: str) -> None:
        entry = self._heard.find(entry_id)
        label = said if said == OTHER_LABEL else self._commands.spell(said)
        take_id = self._takes.save(label, entry.samples)
        self._takes.delete(entry.facts.get("take") or "")
        self._heard.note(entry, take=take_id, label=label)

    def _delete(self, take_id: str) -> None:
        self._takes.delete(take_id)
        self._heard.forget_label(take_id)

    def _record(self, said: str) -> None:
        self._recorder.start(self._commands.spell(said), lambda: self._heard.latest(_ROOM_S))


def _route(function: Callable[..., object], fields: dict[str, type]) -> Callable[[], object]:
    def answer() -> object:
        try:
            arguments = _arguments(fields) if fields else []
        except (ValueError, RecursionError):
            wanted = ", ".join(f"{name} ({kind.__name__})" for name, kind in fields.items())
            return _failure(400, f"send a JSON object with {wanted}")
        try:
            return function(*arguments) or {}
        except RecognizerError as error:
            return _failure(422, str(error))
        except Exception as error:  # shown to the owner, and never logged
            return _failure(500, f"the page has failed: {error!r:.300}")

    return answer


def _arguments(fields: dict[str, type]) -> list[Any]:
    # Read past Bottle, which would put a long body in a temporary file.
    given = json.loads(bottle.request.environ["wsgi.input"].read())
    if not (isinstance(given, dict) and all(type(given.get(k)) is fields[k] for k in fields)):
        raise ValueError
    json.dumps(given, ensure_ascii=False).encode()  # refuses half a surrogate pair
    if any(len(str(given[name])) > MAX_FIELD_CHARACTERS for name in fields if name != "text"):
        raise ValueError
    return [given[name] for name in fields]


def _failure(status: int, text: str) -> Any:
    return bottle.HTTPResponse(json.dumps({"error": text}), status, content_type="application/json")


def main(channel: Connection) -> None:
    _, opening = channel.recv()
    robot = Robot(channel)
    page = Page(robot, opening.folder)
    threading.Thread(target=page.follow_daemon, daemon=True).start()
    robot.is_ready.wait()
    listening = socket.socket(fileno=opening.descriptor)
    is_loopback = ipaddress.ip_address(listening.getsockname()[0]).is_loopback
    waitress.serve(
        Guard(page.application(), opening.secret, opening.host, is_loopback),
        sockets=[listening],
        threads=6,
        ident="recognizer",
        max_request_header_size=16_384,
        max_request_body_size=MAX_REQUEST_BYTES,
        channel_timeout=15,
        cleanup_interval=5,
        # Audio for a slow browser waits in memory, and never overflows to a file.
        outbuf_high_watermark=500_000,
        outbuf_overflow=4_000_000,
    )

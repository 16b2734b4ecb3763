"""What the web page has changed, in a file of its own that is laid over the user's configuration.

Each change remembers the settings that it replaced. Once the user changes those, the user's win.
"""

import json
import logging
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.service.arguments import read_arguments
from recognizer.service.config import Config, with_flags
from recognizer.storage.atomic import write_atomically
from recognizer.storage.shipped import SHIPPED

_log = logging.getLogger(__name__)

PARTS = {
    "commands": ("words", "grammar", "language", "pronounce"),
    "wake_word": ("wake_word",),
    "model": ("model",),
}


def page_folder(config_path: Path | None) -> Path:
    """Each configuration file has its own."""
    if given := os.environ.get("STATE_DIRECTORY"):  # by systemd
        return Path(given.split(":")[0], "page")
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    suffix = f"-{_digest(bytes(config_path.absolute()))}" if config_path else ""
    return Path(state, "recognizer", f"page{suffix}")


@dataclass(frozen=True)
class PageSettings:
    path: Path
    own: Config  # the user's file and flags
    parts: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def names(self) -> str:
        return " and ".join(sorted(self.parts)).replace("_", " ")

    def config(self) -> Config:
        values = {key: value for part in self.parts.values() for key, value in part.items()}
        unset: dict[str, Any] = {
            key: None for key in ("language", "wake_word") if values.get(key) == ""
        }
        own = self.own.listening.grammar
        folder = own.parent if isinstance(own, Path) else getattr(own, "folder", None)  # of imports
        config = with_flags(self.own, read_arguments("the page", values | unset, folder))
        return replace(config, listening=replace(config.listening, **unset))

    def with_values(self, values: Mapping[str, Any]) -> "PageSettings":
        """None leaves a key as it is, and an empty text means no language, or no wake word."""
        parts = {}
        for name, keys in PARTS.items():
            given = {key: values[key] for key in keys if values.get(key) is not None}
            if not all(given.get(key, True) for key in ("words", "grammar")):
                raise RecognizerError("there are no commands; type at least one")
            part = dict(self.parts.get(name, {}))
            if "words" in given or "grammar" in given:
                part.update(words=None, grammar=None)
            if part := {key: value for key, value in (part | given).items() if value is not None}:
                parts[name] = part
        return replace(self, parts=parts)

    def without(self, name: str) -> "PageSettings":
        return replace(self, parts={key: part for key, part in self.parts.items() if key != name})

    def save(self) -> None:
        saved = {
            name: {"replaces": _fingerprint(self.own, name), "values": part}
            for name, part in self.parts.items()
        }
        write_atomically(
            self.path, json.dumps(saved, indent=2, default=os.fspath).encode(), private=True
        )


def read_page_settings(config_path: Path | None, own: Config) -> PageSettings:
    path = page_folder(config_path) / "settings.json"
    parts = {}
    try:
        # With neither, this may be any quick try from a terminal.
        saved = json.loads(path.read_bytes()) if config_path or own.web else {}
        for name in PARTS.keys() & saved.keys():
            if saved[name]["replaces"] == _fingerprint(own, name):
                values = saved[name]["values"]
                parts[name] = {key: values[key] for key in PARTS[name] if key in values}
            else:
                _log.warning("your own choice of %s has changed, so it replaces the page's", name)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        _log.warning("%s: cannot be read, so it is left out; delete it", path)
    return PageSettings(path, own, parts)


def _fingerprint(config: Config, name: str) -> str:
    if name == "model":
        return _identity(Path(config.model) if "/" in config.model else config.model)
    listening = config.listening
    if name == "wake_word":
        return _identity(listening.wake_word)
    return _identity((listening.words, _identity(listening.grammar), listening.language))


def _identity(value: object) -> str:
    """A user's file counts by its content, and a shipped one, which upgrades change, by name."""
    if isinstance(value, Path):
        if value.is_relative_to(SHIPPED):
            return value.name
        if os.access(value, os.R_OK) and value.is_file():
            return _digest(value.read_bytes())
    return _digest(ascii(getattr(value, "text", value)).encode())


def _digest(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}"  # hashlib would load OpenSSL into every listener

"""Loads everything that a configuration names, at the start and on each reload."""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from recognizer.errors import RecognizerError
from recognizer.service.clips import ClipFolder
from recognizer.service.config import Config, load_config

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener


class Setup(NamedTuple):
    config: Config
    listener: "Listener"
    clips: ClipFolder | None


def load_setup(config_path: Path | None, flags: Mapping[str, Any]) -> Setup:
    config = load_config(config_path, flags)
    listener = load_listener(config)
    clips = None
    if config.clips_folder is not None:
        clips = ClipFolder(config.clips_folder, round(config.clips_max_mb * 1e6))
    return Setup(config, listener, clips)


def reload_setup(config_path: Path | None, flags: Mapping[str, Any]) -> Setup:
    # Caught in mid-save, it would otherwise switch off every output and the wake word.
    if config_path is not None and config_path.is_file() and not config_path.stat().st_size:
        raise RecognizerError(f"{config_path}: is empty; save it again")
    return load_setup(config_path, flags)


def load_listener(config: Config) -> "Listener":
    from recognizer.decision.listener import Listener
    from recognizer.model_file import load_model

    return Listener(load_model(config.model), config.listening)


class Reload:
    """Loads in a thread, so that "stop" is still heard while a model is read from a slow card."""

    def __init__(self, load: Callable[[], Setup]) -> None:
        self.outcome: Setup | Exception | None = None
        threading.Thread(target=self._run, args=(load,), name="reload", daemon=True).start()

    def _run(self, load: Callable[[], Setup]) -> None:
        try:
            self.outcome = load()
        except Exception as error:  # whatever it is, the old setup goes on
            self.outcome = error

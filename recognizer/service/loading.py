"""Loads everything that a configuration names, at the start and on each reload."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from recognizer.errors import RecognizerError
from recognizer.outputs.settings import STATE_ENTRIES
from recognizer.service.clips import ClipFolder
from recognizer.service.config import Config, load_config
from recognizer.service.page_settings import PageSettings, read_page_settings
from recognizer.words import closest_word, word_key

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener
    from recognizer.model import Model

_log = logging.getLogger(__name__)


class Setup(NamedTuple):
    page: PageSettings
    config: Config  # the user's, with the page's settings laid over it
    listener: "Listener"
    clips: ClipFolder | None


def load_setup(config_path: Path | None, flags: Mapping[str, Any]) -> Setup:
    page = read_page_settings(config_path, load_config(config_path, flags))
    setup = None
    if names := " and ".join(sorted(page.parts)):
        try:
            setup = prepare(page)
            _log.warning("using the page's %s; to undo that, delete %s", names, page.path)
        except RecognizerError as error:  # or the page that could put it right would never open
            _log.warning("%s: left out, since it does not work: %s", page.path, error)
    setup = setup or prepare(replace(page, parts={}))
    for caution in cautions(setup.config, setup.listener):
        _log.warning("%s", caution)
    return setup


def prepare(page: PageSettings) -> Setup:
    config = page.config()
    listener = load_listener(config)
    clips = None
    if config.clips_folder is not None:
        clips = ClipFolder(config.clips_folder, round(config.clips_max_mb * 1e6))
    return Setup(page, config, listener, clips)


def reload_setup(config_path: Path | None, flags: Mapping[str, Any]) -> Setup:
    # Caught in mid-save, it would otherwise switch off every output and the wake word.
    if config_path is not None and config_path.is_file() and not config_path.stat().st_size:
        raise RecognizerError(f"{config_path}: is empty; save it again")
    return load_setup(config_path, flags)


def load_listener(config: Config, read_model: "Callable[[str], Model] | None" = None) -> "Listener":
    from recognizer.decision.listener import Listener
    from recognizer.model_file import load_model

    return Listener((read_model or load_model)(config.model), config.listening)


def cautions(config: Config, listener: "Listener") -> Iterator[str]:
    """What is allowed, but is probably not what the user wants. Each comes with its remedy."""
    listening = config.listening
    if not listener.priority_words and listening.priority != ():
        yield (
            'no priority word such as "stop" is listened for, so nothing spoken may halt the '
            "robot; add one to the words, name one with `priority`, or set `priority: []`"
        )
    if config.outputs.run and listening.grammar is None:  # a grammar's tags can make any name
        renames = {word_key(word): name for word, name in listening.rename.items()}
        commands = [renames.get(word_key(word), word) for word in listener.words]
        known = {word_key(name) for name in (*commands, *STATE_ENTRIES)}
        for entry in config.outputs.run:
            if word_key(entry) not in known:
                closest = closest_word(entry, [*commands, *STATE_ENTRIES])
                remedy = f"did you mean {closest!r}?" if closest else "add it to `words`"
                yield f"run: {entry!r} is not a command, so its program never runs; {remedy}"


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

"""Loads everything that a configuration names, at the start and on each reload."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from recognizer.errors import RecognizerError
from recognizer.lexicon.languages import stop_words
from recognizer.outputs.program_entries import check_entries
from recognizer.service.clips import ClipFolder
from recognizer.service.config import Config, load_config
from recognizer.service.page_settings import PageSettings, read_page_settings
from recognizer.service.vocabularies import Vocabularies

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener
    from recognizer.model import Model

_log = logging.getLogger(__name__)


class Setup(NamedTuple):
    page: PageSettings
    config: Config  # the user's, with the page's settings laid over it
    vocabularies: Vocabularies
    clips: ClipFolder | None


def load_setup(config_path: Path | None, flags: Mapping[str, Any]) -> Setup:
    page = read_page_settings(config_path, load_config(config_path, flags))
    setup = None
    if page.parts:
        try:
            setup = prepare(page)
            _log.warning("using the page's %s; to undo that, delete %s", page.names, page.path)
        except RecognizerError as error:  # or the page that could put it right would never open
            _log.warning("%s: left out, since it does not work: %s", page.path, error)
    setup = setup or prepare(replace(page, parts={}))
    for caution in cautions(setup.config, setup.vocabularies.first):
        _log.warning("%s", caution)
    return setup


def prepare(page: PageSettings) -> Setup:
    config = page.config()
    vocabularies = load_vocabularies(config)
    clips = None
    if config.clips_folder is not None:
        clips = ClipFolder(config.clips_folder, round(config.clips_max_mb * 1e6))
    return Setup(page, config, vocabularies, clips)


def reload_setup(config_path: Path | None, flags: Mapping[str, Any]) -> Setup:
    # Caught in mid-save, it would otherwise switch off every output and the wake word.
    if config_path is not None and config_path.is_file() and not config_path.stat().st_size:
        raise RecognizerError(f"{config_path}: is empty; save it again")
    return load_setup(config_path, flags)


def load_vocabularies(config: Config) -> Vocabularies:
    loaded = Vocabularies(config, load_listener)
    needs_stop = config.listening.priority != ()
    check_entries(config.outputs.run, loaded.command_names, loaded.stop_commands, needs_stop)
    return loaded


def load_listener(config: Config, read_model: "Callable[[str], Model]") -> "Listener":
    from recognizer.decision.listener import Listener

    return Listener(read_model(config.model), config.listening)


def cautions(config: Config, listener: "Listener") -> Iterator[str]:
    """What is allowed, but is probably not what the user wants. Each comes with its remedy."""
    if listener.stop_commands or config.listening.priority == ():
        return
    cause = f'the word for "stop" in the language {listener.language} is not known'
    remedy = "name it with `priority`"
    if known := stop_words(listener.language):
        cause = f'no priority word such as "{known[0]}" is listened for'
        remedy = "add one to the words, name one with `priority`"
    yield f"{cause}, so nothing spoken may halt the robot; {remedy}, or set `priority: []`"

"""The vocabularies that a program switches between. Each is compiled once."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.service.config import Config, named_choice

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener

_MAX_KEPT = 8  # besides the configuration's
_FIRST_NAME = "default"


class Vocabularies:
    """Use it from one thread at a time."""

    def __init__(self, config: Config, load: "Callable[..., Listener]") -> None:
        from recognizer.model_file import load_model

        self._config = config
        self._load = functools.partial(load, read_model=functools.cache(load_model))
        self.first = self._load(config)
        self._settings, self._listener = config.listening, self.first  # of the one in use
        self._kept = {_key(config.listening, self.first.language): self.first}
        self._named = [self.first]
        for name in config.grammars:
            try:
                self._named.append(self._compiled(self._settings_for(self.named(name))))
            except RecognizerError as error:
                raise RecognizerError(f"grammars: {name}: {error}") from None

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([_FIRST_NAME, *self._config.grammars]))

    @property
    def command_names(self) -> tuple[str, ...] | None:
        """Of all the named ones; None if there is no end to them."""
        each = [listener.command_names for listener in self._named]
        return None if None in each else _union(names or () for names in each)

    @property
    def stop_commands(self) -> tuple[str, ...]:
        return _union(listener.stop_commands for listener in self._named)

    def named(self, name: str) -> dict[str, Any]:
        """The choice that a name stands for. It may be a stranger's, so it is never a path."""
        first = self._config.listening
        if name not in self.names:
            raise RecognizerError(
                f"no grammar is named {name!r:.60}; "
                f"add it to `grammars`, or use one of: {', '.join(self.names)}"
            )
        choice = {"words": first.words, "grammar": first.grammar, "language": first.language}
        return choice | named_choice(self._config, name)

    def choose(self, choice: Mapping[str, Any]) -> "Listener":
        """A fresh listener with other `words` or another `grammar`, or in another `language`."""
        settings = self._settings_for(choice)
        self._settings, self._listener = settings, self._compiled(settings)
        return self._listener.anew()

    def _settings_for(self, choice: Mapping[str, Any]) -> ListenSettings:
        settings = self._settings
        if "words" in choice or "grammar" in choice:
            settings = replace(settings, words=None, grammar=None)
        # A menu of "yes" and "no" must not switch "stop" off.
        stops = self._listener.stop_phrases
        languages = dict.fromkeys(stops, self._listener.language) | {**settings.kept_languages}
        return replace(settings, kept_stops=stops, kept_languages=languages, **choice)

    def _compiled(self, settings: ListenSettings) -> "Listener":
        if settings.words and not settings.language:  # a grammar's header may have set it
            settings = replace(settings, language=self.first.language)
        key = _key(settings, self.first.language)
        listener = self._kept.get(key)
        if listener is None or not settings.kept_stops.keys() <= listener.stop_phrases.keys():
            listener = self._load(replace(self._config, listening=settings))
        self._kept.pop(key, None)
        self._kept[key] = listener
        unnamed = [key for key, kept in self._kept.items() if kept not in self._named]
        if len(unnamed) > _MAX_KEPT:
            del self._kept[unnamed[0]]
        return listener


def _key(settings: ListenSettings, first_language: str) -> object:
    changed_at_ns = None
    if isinstance(settings.grammar, Path):
        with contextlib.suppress(OSError):
            changed_at_ns = settings.grammar.stat().st_mtime_ns
    language = settings.language or (None if settings.grammar else first_language)
    return settings.words, settings.grammar, changed_at_ns, language


def _union(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for group in groups for name in group))

"""What the web page may see and do, from its own threads, without holding up the loop."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from recognizer.arrays import Float32s
from recognizer.decision.detection import Detection, Notice
from recognizer.errors import RecognizerError
from recognizer.service import loading
from recognizer.service.config import Config
from recognizer.service.controls import Controls
from recognizer.service.daemon import Daemon
from recognizer.service.page_settings import PageSettings
from recognizer.service.relay import Relay
from recognizer.storage.atomic import make_folder
from recognizer.wire.events import State

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener


class Observer(Protocol):
    """Called in order, in a thread of its own. One that falls far behind misses calls."""

    def on_audio(self, samples: Float32s, position: int) -> None:
        """16 kHz samples, of which the first is sample `position` of the stream."""

    def on_heard(self, found: Detection | Notice) -> None: ...

    def on_state(self, state: State, reason: str, awake: bool | None) -> None: ...

    def on_setup(self) -> None:
        """The commands or the model have changed."""


class Handle:
    def __init__(self, daemon: Daemon, controls: Controls, config_path: Path | None) -> None:
        self.config_path = config_path
        self._daemon = daemon
        self._controls = controls

    @property
    def config(self) -> Config:
        return self._daemon.setup.config

    @property
    def own_config(self) -> Config:
        """The user's file and flags, without what the page has changed."""
        return self._daemon.setup.page.own

    @property
    def changed(self) -> set[str]:
        """Which of "commands", "wake_word" and "model" are the page's."""
        return set(self._daemon.setup.page.parts)

    @property
    def listener(self) -> "Listener":
        return self._daemon.listener

    @property
    def source_name(self) -> str:
        return self._daemon.source_name

    @property
    def advice(self) -> str:
        """What to do about being deaf."""
        return problem.advice if (problem := self._daemon.problem) else ""

    @property
    def folder(self) -> Path:
        """A private folder that outlasts a restart."""
        folder = self._daemon.setup.page.path.parent
        try:
            make_folder(folder, private=True)
        except OSError as error:
            raise RecognizerError(
                f"{folder}: cannot be made ({error.strerror}); point XDG_STATE_HOME elsewhere"
            ) from error
        return folder

    @property
    def muted(self) -> bool:
        return self._controls.muted

    @muted.setter
    def muted(self, muted: bool) -> None:
        self._controls.muted = muted

    def hold(self, seconds: float) -> None:
        """Let only stops pass for this long. It lapses, so a dead browser leaves nothing muted."""
        self._controls.hold(seconds)

    def observe(self, observer: Observer) -> None:
        relay = Relay()
        self._daemon.observe(
            lambda name, *given: relay.put(partial(getattr(observer, name), *given))
        )

    def switch(
        self,
        *,
        words: Iterable[str] | None = None,
        grammar: str | None = None,
        language: str | None = None,
        pronounce: Mapping[str, str] | None = None,
        wake_word: str | None = None,
        model: str | Path | None = None,
        save: bool = True,
    ) -> list[str]:
        """Change these without a gap, and return cautions. On RecognizerError nothing changes."""
        if words is not None and not isinstance(words, str):
            words = list(words)
        values: dict[str, object] = {
            "words": words,
            "grammar": grammar,
            "language": language,
            "pronounce": pronounce,
        }
        values |= {"wake_word": wake_word, "model": model}
        return self._change(lambda page: page.with_values(values), save)

    def revert(self, part: str) -> list[str]:
        """Go back to the user's own "commands", "wake_word" or "model"."""
        return self._change(lambda page: page.without(part), save=True)

    def _change(self, edit: Callable[[PageSettings], PageSettings], save: bool) -> list[str]:
        with self._daemon.switching:
            setup = loading.prepare(edit(self._daemon.setup.page))
            if save:
                setup.page.save()
            self._daemon.adopt(setup)
        return list(loading.cautions(setup.config, setup.vocabularies.first))

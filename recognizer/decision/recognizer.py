"""The public way to listen from Python."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.resample import Converter
from recognizer.decision.detection import Command, Detection
from recognizer.decision.listener import Listener
from recognizer.decision.settings import DEFAULTS, ListenSettings
from recognizer.model_file import load_model


class Recognizer:
    """Finds commands in a stream of samples. Use one from one thread at a time.

    `model` is a path or the name of a shipped model. The other arguments mean the same as the
    configuration keys of `recognizer listen`. A bad value raises RecognizerError.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] = "en",
        *,
        sample_rate: float = SAMPLE_RATE_HZ,
        words: Iterable[str] | None = None,
        grammar: str | os.PathLike[str] | None = None,
        speaker: str | os.PathLike[str] | None = None,
        sensitivity: float = DEFAULTS.sensitivity,
        word_sensitivity: Mapping[str, float] | None = None,
        priority: Iterable[str] | None = None,
        wake_word: str | None = None,
        wake_window_s: float = DEFAULTS.wake_window_s,
        rename: Mapping[str, str] | None = None,
    ) -> None:
        settings = ListenSettings(
            words=_word_tuple(words),
            grammar=None if grammar is None else Path(grammar),
            speaker=None if speaker is None else Path(speaker),
            sensitivity=sensitivity,
            word_sensitivity=word_sensitivity or {},
            priority=_word_tuple(priority),
            wake_word=wake_word,
            wake_window_s=wake_window_s,
            rename=rename or {},
        )
        self._sample_rate = sample_rate
        self._converter = Converter(sample_rate)
        self._listener = Listener(load_model(model), settings)

    def feed(self, samples: ArrayLike) -> list[Command]:
        """Takes the next block, of any length, and returns the commands that it completes.

        A block is floats from -1 to 1, or 16- or 32-bit integers, shaped (n,) or (n, channels).
        """
        return _commands(self._listener.feed(self._converter.convert(samples)))

    def finish(self) -> list[Command]:
        """Ends a recording, and returns a command that was spoken at its very end."""
        rest, self._converter = self._converter.finish(), Converter(self._sample_rate)
        return _commands(self._listener.feed(rest) + self._listener.finish())

    @property
    def muted(self) -> bool:
        """Set this while the robot speaks, and go on feeding. Priority words still pass."""
        return self._listener.muted

    @muted.setter
    def muted(self, muted: bool) -> None:
        self._listener.muted = muted


def _word_tuple(words: Iterable[str] | None) -> tuple[str, ...] | None:
    if isinstance(words, str):
        return tuple(words.split(","))
    return None if words is None else tuple(words)


def _commands(detections: list[Detection]) -> list[Command]:
    return [detection for detection in detections if isinstance(detection, Command)]

"""The public way to listen from Python."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.conditioner import new_canceller
from recognizer.audio.resample import Converter, as_samples
from recognizer.audio.scale import ScaleCheck
from recognizer.checks import check_mapping, check_number, check_path, check_texts, check_type
from recognizer.decision.detection import Command, Detection
from recognizer.decision.listener import Listener
from recognizer.decision.settings import DEFAULTS, ListenSettings
from recognizer.errors import RecognizerError
from recognizer.grammar import grammar_source
from recognizer.lexicon.dic_file import read_dic
from recognizer.model_file import load_model
from recognizer.storage.commands import read_commands

if TYPE_CHECKING:
    from recognizer.audio.echo import EchoCanceller


class Recognizer:
    """Finds commands in a stream of samples. Use one from one thread at a time.

    `model` is a path or the name of a shipped model, and `sample_rate` is in hertz. `grammar` is
    a path, the name of a shipped grammar such as "drive", or JSGF text. The other arguments mean
    the same as the configuration keys of `recognizer listen`. A bad value raises RecognizerError.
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
        pronounce: Mapping[str, str] | str | os.PathLike[str] | None = None,
        language: str | None = None,
    ) -> None:
        check_type("model", model, str | os.PathLike, 'a path or "en"; words go in `words=[...]`')
        check_type("wake_word", wake_word, str | None, 'text, such as "hey robot"')
        check_type("language", language, str | None, 'a code or a name, such as "fr"')
        if isinstance(pronounce, str | os.PathLike):
            pronounce = read_dic(Path(pronounce))
        settings = ListenSettings(
            words=None if words is None else read_commands(words),
            grammar=None if grammar is None else grammar_source(grammar),
            speaker=None if speaker is None else Path(check_path("speaker", speaker)),
            sensitivity=check_number("sensitivity", sensitivity, 0, 1),
            word_sensitivity=check_mapping(
                "word_sensitivity", word_sensitivity, Real, '{"go": 0.3}'
            ),
            priority=check_texts("priority", priority),
            wake_word=wake_word,
            wake_window_s=check_number("wake_window_s", wake_window_s),
            rename=check_mapping("rename", rename, str, '{"go": "forward"}'),
            pronounce=check_mapping("pronounce", pronounce, str, '{"r2": "are two"}'),
            language=language,
        )
        check_type("sample_rate", sample_rate, Real, "a number of hertz, such as 48000")
        self._sample_rate = sample_rate
        self._converter = Converter(sample_rate)
        self._scale, self._echo_scale = ScaleCheck("feed"), ScaleCheck("feed's echo")
        self._echo: tuple[Converter, EchoCanceller] | None = None
        self._listener = Listener(load_model(model), settings)

    def feed(self, samples: ArrayLike, *, echo: ArrayLike | None = None) -> list[Command]:
        """Takes the next block, of any length, and returns the commands that it completes.

        A block is floats from -1 to 1, or 16- or 32-bit integers, shaped (n,) or (n, channels).
        `echo` is what the robot's loudspeaker played meanwhile, at the same rate and of the same
        length; it is taken out of `samples`. Leave it out while the robot is silent.

        Raises RecognizerError for another shape or type, or if `echo` needs a missing library.
        Samples on the wrong scale, or NaN, are logged as a warning, once.
        """
        block = as_samples(samples)
        self._scale.observe(block)
        if echo is not None:
            played = as_samples(echo)
            if len(played) != len(block):
                raise RecognizerError(
                    f"echo: has {len(played)} samples, but the block has {len(block)}; "
                    "pass what was played during this block, padded with zeros"
                )
            self._echo_scale.observe(played)
            self._echo = self._echo or (Converter(self._sample_rate), new_canceller())
        heard = self._converter.convert(block)
        if self._echo is not None:
            converter, canceller = self._echo
            reference = converter.convert(np.zeros(len(block)) if echo is None else played)
            heard = canceller.process(heard, reference)
        return _commands(self._listener.feed(heard))

    def finish(self) -> list[Command]:
        """Ends a recording, and returns a command that was spoken at its very end."""
        self._scale.finish()
        rest, self._converter = self._converter.finish(), Converter(self._sample_rate)
        if self._echo is not None:
            converter, canceller = self._echo
            rest = np.concatenate([canceller.process(rest, converter.finish()), canceller.finish()])
        return _commands(self._listener.feed(rest) + self._listener.finish())

    @property
    def muted(self) -> bool:
        """Set this while the robot speaks, and go on feeding. Priority words still pass."""
        return self._listener.muted

    @muted.setter
    def muted(self, muted: bool) -> None:
        self._listener.muted = muted


def _commands(detections: list[Detection]) -> list[Command]:
    return [detection for detection in detections if isinstance(detection, Command)]

"""What the daemon needs of any input."""

from abc import ABC, abstractmethod

import numpy as np

from recognizer.audio.conditioner import InputSettings
from recognizer.audio.microphone import Capture
from recognizer.errors import RecognizerError
from recognizer.service.config import Config
from recognizer.service.health import Problem

NO_AUDIO = np.zeros(0, np.float32)


def input_settings(config: Config) -> InputSettings:
    if config.echo_channel and config.echo_device:
        raise RecognizerError("`echo_channel` and `echo_device` are both set; keep one")
    return InputSettings(
        config.channel, config.echo_channel, config.input_rate, config.input_channels
    )


class Source(ABC):
    name: str
    is_live = True  # commands can be late, and audio can be lost
    is_paced = True  # audio comes no faster than it is spoken
    problem: Problem | None = None

    @abstractmethod
    def read(self, timeout_s: float) -> Capture | None:
        """Return what there is within about `timeout_s`, or None at the end of the input.

        A microphone may take a third of a second while nobody speaks, unless it is woken.
        """

    def wake(self) -> None:  # noqa: B027
        """Make the present `read`, or the next, return soon. For any thread or signal handler."""

    @abstractmethod
    def age_s(self, before_newest_s: float) -> float:
        """How long ago a sample was captured, given how far it lies before the newest one read."""

    def configure(self, config: Config) -> None:  # noqa: B027
        """Follow a reloaded configuration."""

    def close(self) -> None:  # noqa: B027
        """Let go of the input."""

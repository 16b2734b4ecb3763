"""What the daemon needs of any input."""

from abc import ABC, abstractmethod

import numpy as np

from recognizer.audio.microphone import Capture
from recognizer.service.config import Config
from recognizer.service.health import Problem

NO_AUDIO = np.zeros(0, np.float32)


class Source(ABC):
    name: str
    is_live = True  # commands can be late, and audio can be lost
    is_paced = True  # audio comes no faster than it is spoken
    doze_s = 0.0  # how long audio may pile up while nobody speaks
    problem: Problem | None = None

    @abstractmethod
    def read(self, timeout_s: float) -> Capture | None:
        """Return what there is within about `timeout_s`, or None at the end of the input."""

    @abstractmethod
    def age_s(self, before_newest_s: float) -> float:
        """How long ago a sample was captured, given how far it lies before the newest one read."""

    def configure(self, config: Config) -> None:  # noqa: B027
        """Follow a reloaded configuration."""

    def close(self) -> None:  # noqa: B027
        """Let go of the input."""

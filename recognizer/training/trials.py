"""Plays sound to a listener, and notes every reading that it weighs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.evidence import Evidence
from recognizer.decision.listener import Listener
from recognizer.decision.pipeline import Pipeline, Reading
from recognizer.decision.settings import ListenSettings
from recognizer.hmm.spotter import Hypothesis
from recognizer.model import Model


class Trial(NamedTuple):
    words: tuple[str, ...]
    first: int  # samples
    end: int
    evidence: Evidence
    frames: Float32s


class _NotingListener(Listener):
    def __init__(self, model: Model, settings: ListenSettings, excused: Sequence[int]) -> None:
        super().__init__(model, settings)
        self._pipeline = Pipeline(self._vocabulary)  # one that finds nothing hopeless
        self._excused = excused
        self.trials: list[Trial] = []

    def _readings(self, hypothesis: Hypothesis) -> Iterator[Reading]:
        front_end = self._front_end
        for sample in self._excused:
            frame = (sample - self._undecoded + front_end.delay_samples) // front_end.hop_samples
            if frame < hypothesis.spans[0].first:
                self._talk_from = max(self._talk_from, frame + 2)
        for reading in super()._readings(hypothesis):
            first, end = reading.bounds[0][0], reading.bounds[-1][1]
            frames = self._spotter.history_from(first).frames[: end - first].copy()
            first, end = (front_end.sample_of(frame) + self._undecoded for frame in (first, end))
            names = self._vocabulary.names(reading.words)
            self.trials.append(Trial(names, first, end, reading.evidence, frames))
            yield reading


def run_trials(
    model: Model, settings: ListenSettings, sound: Float32s, excused: Sequence[int] = ()
) -> list[Trial]:
    """What was said before one of the samples `excused` does not count as talk after it."""
    listener = _NotingListener(model, settings, excused)
    listener.feed(np.pad(sound, (0, SAMPLE_RATE_HZ // 2)))
    listener.finish()
    return listener.trials

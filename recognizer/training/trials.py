"""Plays sound to a listener, and notes every candidate that it weighs."""

from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.evidence import Evidence
from recognizer.decision.listener import Listener
from recognizer.decision.pipeline import Candidate
from recognizer.decision.settings import ListenSettings
from recognizer.model import Model


class Trial(NamedTuple):
    words: tuple[str, ...]
    first: int  # samples
    end: int
    evidence: Evidence


def run_trials(model: Model, settings: ListenSettings, sound: Float32s) -> list[Trial]:
    trials = []

    def note(candidate: Candidate, words: tuple[str, ...], start_s: float, end_s: float) -> None:
        first, end = round(start_s * SAMPLE_RATE_HZ), round(end_s * SAMPLE_RATE_HZ)
        trials.append(Trial(words, first, end, candidate.evidence))

    listener = Listener(model, settings)
    listener.observer = note
    listener.feed(np.pad(sound, (0, SAMPLE_RATE_HZ // 2)))
    listener.finish()
    return trials

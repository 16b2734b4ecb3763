"""Which single word a recording holds."""

import math
from dataclasses import dataclass

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.decision.detection import Command, Rejection
from recognizer.decision.pipeline import Pipeline
from recognizer.decision.policy import Policy
from recognizer.decision.settings import DEFAULTS, ListenSettings
from recognizer.decision.stages import Distances
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.spotter import Span, Spotter
from recognizer.hmm.takes import Takes
from recognizer.model import Model
from recognizer.tuning import probability


@dataclass(frozen=True, eq=False)
class Classification:
    words: tuple[str, ...]
    scores: Float64s  # stage one's log-likelihood for each of the words
    stage_one: str
    best: str
    pair_distances: Distances
    votes: dict[str, int] | None
    command: str | None  # None when rejected
    confidence: float
    is_stranger: bool = False  # rejected by the speaker check


class Classifier:
    """The listener's path, with one hypothesis in the decoder's place: the take is one word."""

    def __init__(self, model: Model, settings: ListenSettings = DEFAULTS) -> None:
        self._vocabulary = Vocabulary(model, settings)
        self._samples = np.zeros(0, np.float32)
        self._policy = Policy(self._vocabulary, settings, lambda a, b: self._samples[a:b])
        self._policy.awake_until = math.inf
        self._pipeline = Pipeline(self._vocabulary)
        self.words = self._vocabulary.names(self._vocabulary.commands)

    def classify(self, samples: Float32s) -> Classification:
        vocabulary, model, policy = self._vocabulary, self._vocabulary.model, self._policy
        self._samples, sound = samples, model.front_end.followed_by_silence(samples)
        spotter = Spotter(model.front_end, model.filler, [], len(sound) / SAMPLE_RATE_HZ + 1)
        list(spotter.feed(sound))
        history = spotter.history_from(0)
        take = Takes.single(history.frames, model.filler.beside_word(history.quiet, history.speech))
        verdict = self._pipeline.stages.decide(take, vocabulary.commands)
        spans = [Span(verdict.best, 0, len(history.frames))]
        log_odds = model.tuning.confidence.log_odds
        readings = [
            reading._replace(log_odds=log_odds(reading.evidence.at_last_look()))
            for is_early in ([False, True] if verdict.best in vocabulary.priority else [False])
            for reading in self._pipeline.readings(spans, history, 0, is_early=is_early)
            if reading.words == (verdict.best,)
        ]
        reading = max(readings, key=lambda one: one.log_odds, default=None)
        policy.forget_commands()
        detection = reading and policy.judge(reading, 0, len(samples))
        stage_one, best = vocabulary.names([verdict.stage_one, verdict.best])
        return Classification(
            self.words,
            np.array(list(verdict.scores.values())),
            stage_one,
            best,
            verdict.pair_distances,
            verdict.votes,
            detection.command if isinstance(detection, Command) else None,
            probability(reading.log_odds) if reading else 0.0,
            isinstance(detection, Rejection) and detection.reason == "speaker",
        )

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
        self._vocabulary = Vocabulary(model, settings, shares_gaussians=True)
        self._pipeline = Pipeline(self._vocabulary)
        self.words = self._vocabulary.names(self._vocabulary.commands)

    def classify(self, samples: Float32s) -> Classification:
        vocabulary, model = self._vocabulary, self._vocabulary.model
        sound = model.front_end.followed_by_silence(samples)
        spotter = Spotter(model.front_end, model.filler, [], len(sound) / SAMPLE_RATE_HZ + 1)
        list(spotter.feed(sound))
        history = spotter.history_from(0)
        verdict = self._pipeline.stages.decide(history.as_take(model.filler), vocabulary.commands)
        spans = [Span(verdict.best, 0, len(history.frames))]
        candidate = next(self._pipeline.candidates(spans, history, 0), None)
        outcome = None
        if candidate and candidate.words == (verdict.best,):
            # Where a recording ends, no more talk can follow.
            candidate = candidate._replace(log_odds=candidate.best_log_odds)
            policy = Policy(vocabulary, lambda first, end: samples[max(0, first) : max(0, end)])
            policy.awake_until = math.inf
            outcome = next(policy.judge(candidate, 0, len(samples)), None)
        return Classification(
            self.words,
            np.array(list(verdict.scores.values())),
            model.word_names[verdict.stage_one],
            model.word_names[verdict.best],
            verdict.pair_distances,
            verdict.votes,
            outcome.command if isinstance(outcome, Command) else None,
            probability(candidate.log_odds) if candidate and outcome else 0.0,
            isinstance(outcome, Rejection) and outcome.reason == "speaker",
        )

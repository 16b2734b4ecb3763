"""The numbers that steer the decision. They suit one kind of features, so a model carries them."""

import math
from dataclasses import dataclass, fields

import numpy as np

from recognizer.arrays import Float32s
from recognizer.checks import require, require_array

EVIDENCE_COUNT = 17  # the fields of decision.evidence.Evidence


@dataclass(frozen=True, eq=False)
class ConfidenceModel:
    """Logistic regression, less a few hidden units. A unit is near zero while its own weighted sum
    of the evidence is good, and grows without limit as that gets worse, so good evidence of one
    kind cannot make up for very bad evidence of another. The weights are fitted with fixed signs,
    so no piece of evidence can ever count the wrong way."""

    weights: Float32s
    bias: float
    hidden_weights: Float32s  # units x evidence
    hidden_biases: Float32s

    def __post_init__(self) -> None:
        (units,), name = self.hidden_biases.shape, "the confidence model"
        require_array(self.weights, name, (EVIDENCE_COUNT,))
        require_array(self.hidden_weights, name, (units, EVIDENCE_COUNT))
        require_array(self.hidden_biases, name, (units,))

    def log_odds(self, evidence: tuple[float, ...]) -> float:
        """That the words were said, and were meant as a command."""
        values = np.array(evidence, np.float32)
        units = np.logaddexp(0, -(self.hidden_weights @ values + self.hidden_biases))
        return float(self.bias + self.weights @ values - units.sum())


@dataclass(frozen=True, eq=False)
class Tuning:
    """Beams and penalties are differences of log-likelihoods."""

    beam: float  # how far under the filler a word is still followed
    phrase_beam: float  # how far under the best reading a phrase is still followed
    priority_beam: float  # straight after another word, the start of "stop" can fit very badly
    phrase_penalty: float  # above the word's, so that a short pause does not split a phrase
    word_penalty: float
    pause_cost: float  # the most that a frame between two words costs
    # Per frame. It lets a word in an unfamiliar voice or room become a hypothesis.
    speech_handicap: float
    settle_s: float  # the wait after a phrase, to hear whether talk goes on
    priority_settle_s: float
    confidence: ConfidenceModel
    # The log-odds that a command needs at the default sensitivity.
    threshold: float
    priority_threshold: float
    # By how much a frame must fit speech better than quiet to count as talk. A crowd or a servo
    # often fits it a little better.
    talk_margin: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type is float and not field.name.endswith("threshold"):
                limit = 2 if field.name.endswith("_s") else 1e6
                require(0 <= getattr(self, field.name) <= limit, f"its {field.name} is impossible")


def probability(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)

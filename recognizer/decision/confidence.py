"""From evidence to a probability, and from a probability to accept or reject."""

import math
from collections.abc import Iterator, Sequence
from operator import mul

from recognizer.decision.fit import ABSENT, Fit
from recognizer.decision.surroundings import Surroundings, judge_isolation
from recognizer.decision.vocabulary import Vocabulary
from recognizer.model import Model

_SENSITIVITY_RANGE = 10.0  # log-odds between sensitivity 0 and 1
_PRIORITY_ALLOWANCE = 1.5  # log-odds; a missed "stop" is worse than a needless one
# Each neighbour that fits the grammar makes chance a less likely cause of a word, and makes up
# for the blurring of words that run together.
_NEIGHBOUR_BONUS = 3.0
# The decoder completes half a phrase with whatever sound is at hand, which is seldom as loud.
_USUAL_FAINTNESS_DB = 10.0
_FAINTNESS_COST = 0.4  # log-odds for each further dB
# Someone who has been talking may well say "Yes." or "Right." between two sentences.
_CONVERSATION_COST = 2.5  # log-odds
_CONVERSATION_TALK_S = (0.6, 1.6)  # the cost rises from the first to the second


class Confidence:
    def __init__(self, model: Model, vocabulary: Vocabulary) -> None:
        self._model = model
        self._vocabulary = vocabulary
        self._in_quiet = model.calibration.in_quiet.tolist()
        self._anywhere = model.calibration.anywhere.tolist()

    def weigh(
        self,
        words: Sequence[int],
        fits: Sequence[Fit],
        around: Surroundings | None,
        faintness_db: Sequence[float] = (0.0,),
    ) -> tuple[float, bool]:
        """The probability that the words were said as a command, and whether it is enough.
        `around` is None while what follows is still unknown."""
        if ABSENT in fits:  # the weights were not fitted for this, and may err either way
            return 0.0, False
        calibration, vocabulary = self._model.calibration, self._vocabulary
        is_priority = len(words) == 1 and words[0] in vocabulary.priority
        readings = []  # log-odds and threshold
        if around is not None:
            alone, last = judge_isolation(calibration.isolation, around)
            isolation = last if is_priority else alone  # "left, stop" and "please stop" are meant
            weakest = min(
                sum(map(mul, self._in_quiet, (*fit, isolation)))
                + self._model.words[word].log_odds
                + support
                for word, fit, support in zip(words, fits, _support(faintness_db), strict=True)
            )
            cost = 0 if is_priority else _conversation_cost(around.talk_s)
            threshold = calibration.in_quiet_threshold - _PRIORITY_ALLOWANCE * is_priority
            readings.append((weakest - cost, threshold))
        if is_priority:
            log_odds = sum(map(mul, self._anywhere, fits[0]))
            readings.append((log_odds, calibration.anywhere_threshold))
        ease = (min(vocabulary.sensitivity[word] for word in words) - 0.5) * _SENSITIVITY_RANGE
        passed = [log_odds for log_odds, threshold in readings if log_odds + ease >= threshold]
        log_odds = max(passed) if passed else readings[0][0] if readings else -math.inf
        return 0.5 + 0.5 * math.tanh(log_odds / 2), bool(passed)


def _support(faintness_db: Sequence[float]) -> Iterator[float]:
    """The log-odds that each word gains from the rest of its phrase."""
    for place, under_db in enumerate(faintness_db):
        neighbours = (place > 0) + (place < len(faintness_db) - 1)
        unusual_db = max(0.0, under_db - _USUAL_FAINTNESS_DB)
        yield _NEIGHBOUR_BONUS * neighbours - _FAINTNESS_COST * unusual_db


def _conversation_cost(talk_s: float) -> float:
    least_s, most_s = _CONVERSATION_TALK_S
    return _CONVERSATION_COST * max(0.0, min((talk_s - least_s) / (most_s - least_s), 1.0))

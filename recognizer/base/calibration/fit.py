"""Fits the confidence: the odds that a candidate is right and was meant, from its evidence.

The listener may weigh the same words up to three times, and obeys as soon as it is sure. So a
command needs to be sure only once, but talk must fail each time. Fitted in that way, the
confidence learns to wait where the next half second would tell the two apart.
"""

import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import expit
from tqdm import tqdm

from recognizer.arrays import SAMPLE_RATE_HZ, Float64s
from recognizer.base.cache import cached
from recognizer.base.calibration.staging import Item, Stream
from recognizer.base.calibration.streams import UNSEEN
from recognizer.decision.evidence import SIGNS, Evidence
from recognizer.decision.small_words import small_words
from recognizer.lexicon.languages import ENGLISH
from recognizer.training.augment import Random
from recognizer.training.trials import Trial, run_trials
from recognizer.tuning import ConfidenceModel, Tuning

_log = logging.getLogger(__name__)

_HIDDEN_UNITS = 12
_PULL = 1.5  # on the weights of evidence that is scaled to a variance of 1
_STEPS = 600
# The streams are full of near misses. In use they are rarer beside commands, and talk is not.
_COMMAND_WEIGHT, _TALK_WEIGHT = 5.0, 4.0
# For the right candidates of a kind of stream, and the wrong ones.
_KIND_WEIGHTS: dict[str, tuple[float, float]] = {
    # Real commands are what a robot hears, and a wrong one moves it.
    **{"single_words": (2, 4), "urgent_words": (4, 1), "beside_television": (8, 2)},
    **{"English": (3, 1.5), "English, words": (1, 2), "English, talk": (1, 1.5)},
    **{"after_talk": (2, 1), "long_phrases": (3, 1), "adapted": (2, 1.5), "trained": (1.5, 2)},
    "synthetic": (3, 8),  # the only speech that is as clear as a command can be
    # Foreign phones fit loosely. At these weights, about 4 % of unlisted words are obeyed.
    **{"other languages": (1, 2.2), "other languages, words": (5, 1)},
    "other languages, talk": (1, 2),
}
_SHORT_S = 2.0
_DELAY_WEIGHT = 0.3  # of a command that is not sure at first, beside one that is missed
# A far voice that finishes a phrase, one clear word that is wrong, and a "don't" before a command
# are mostly lost in the streams' noise. They move the robot wrongly, so they count at least this.
_LEAST_WEIGHTS = {"faintness": 1.1, "worst_margin": 0.9, "adjoining_words": 0.2, "talk_before": 1.5}
_CROWDED_SHARE = 0.75
_SAME_WORDS_SAMPLES = SAMPLE_RATE_HZ // 5


class Example(NamedTuple):
    evidence: list[Evidence]  # each time that the same words were weighed
    is_right: bool
    is_talk: bool = False
    kind: str = ""  # of its stream


def fit_tuning(start: Tuning, streams: Iterable[Stream], cache: Path) -> Tuning:
    """The confidence of `start` only says which candidates are worth a full examination."""
    random = np.random.default_rng(0)
    examples = cached(
        cache, lambda: [e for one in tqdm(streams) for e in examples_of(one, start, random)]
    )
    fitted = [one for one in examples if not one.kind.startswith(UNSEEN)]
    confidence = fit_confidence(fitted, list(map(_weight, fitted)))
    for kind in sorted({one.kind for one in examples}):
        sent: tuple[list[bool], list[bool]] = [], []
        for one in (one for one in examples if one.kind == kind):
            least = start.priority_threshold if one.evidence[0].is_priority else start.threshold
            sent[one.is_right].append(max(map(confidence.log_odds, one.evidence)) >= least)
        counts = sum(sent[True]), len(sent[True]), sum(sent[False])
        _log.info("%s: %d of %d right candidates are obeyed, and %d wrong ones", kind, *counts)
    return replace(start, confidence=confidence)


def _weight(example: Example) -> float:
    right, wrong = _KIND_WEIGHTS.get(example.kind, (1, 1))
    if not example.is_right:
        return wrong * (_TALK_WEIGHT if example.is_talk else 1)
    # Whoever says nearly all of a long phrase is reading it off, and seldom changes a word.
    return right * _COMMAND_WEIGHT * max(1, example.evidence[0].length / _SHORT_S) ** 2


def examples_of(stream: Stream, tuning: Tuning, random: Random) -> list[Example]:
    never_sure = replace(tuning, threshold=math.inf, priority_threshold=math.inf)
    talk = [item for item in stream.items if item.kind != "command"]
    is_all_talk = all(item.kind == "talk" for item in stream.items)
    # These streams are dense with words that are not listened for. In use, few commands are.
    is_crowded = not talk and random.random() < _CROWDED_SHARE
    latest: dict[tuple[tuple[str, ...], bool], tuple[int, Example]] = {}
    examples = []
    for trial in run_trials(
        replace(stream.model, tuning=never_sure), stream.settings, stream.sound
    ):
        if (is_right := _is_right(trial, stream)) is None:
            continue
        first, example = latest.get((trial.words, is_right), (0, None))
        if not example or abs(trial.first - first) > _SAME_WORDS_SAMPLES:
            is_talk = is_all_talk or any(_said_during(trial, item) for item in talk)
            examples.append(example := Example([], is_right, is_talk and not is_right, stream.kind))
            latest[trial.words, is_right] = trial.first, example
        example.evidence.append(
            trial.evidence._replace(conversation=0) if is_crowded else trial.evidence
        )
    return examples


def _is_right(trial: Trial, stream: Stream) -> bool | None:
    """None where nobody could say: a priority word in talk, a sentence of one command, or a
    command with a small word too many or too few."""
    small = {*" ".join(small_words(stream.settings.language or ENGLISH).every).split()}
    heard = " ".join(trial.words).split()
    for item in stream.items:
        if not (inside := _said_during(trial, item)):
            continue
        said = " ".join(one.word for one in item.words).split()
        if heard == said and item.kind != "talk":
            return item.kind == "command" or bool(trial.evidence.is_priority)
        if [w for w in heard if w not in small] == [w for w in said if w not in small]:
            return None
        if trial.evidence.is_priority and f" {' '.join(heard)} " in f" {' '.join(inside)} ":
            return None
    return False


def _said_during(trial: Trial, item: Item) -> tuple[str, ...]:
    return tuple(
        said.word
        for said in item.words
        if 2 * (min(said.end, trial.end) - max(said.first, trial.first))
        > min(said.end - said.first, trial.end - trial.first)
    )


def fit_confidence(
    examples: Sequence[Example], weights: ArrayLike = 1, units: int = _HIDDEN_UNITS
) -> ConfidenceModel:
    """The likeliest weights that keep the signs of SIGNS."""
    evidence = np.array([each for one in examples for each in one.evidence], float)
    sizes, outcomes = np.array([(len(one.evidence), one.is_right) for one in examples]).T
    shares = np.ones(len(examples)) * np.asarray(weights, float)
    owners = np.repeat(np.arange(len(examples)), sizes)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    hurries = _DELAY_WEIGHT * shares * outcomes
    signs, count = np.array(SIGNS), len(SIGNS)
    means, scales = evidence.mean(axis=0), np.where(signs, signs, 1) / (evidence.std(axis=0) + 0.05)
    # The last input is a 1, for the biases. Row 0 of the weights is the regression's.
    inputs = np.c_[(evidence - means) * scales, np.ones(len(evidence))].astype(np.float32)
    pulls = np.tile(_PULL * np.r_[[1] * count, 0.01], 1 + units)

    def cost(flat: Float64s) -> tuple[float, Float64s]:
        sums = flat.reshape(1 + units, -1).astype(np.float32) @ inputs.T
        tails = np.exp(-np.abs(sums[1:]))
        log_odds = sums[0] - (np.log1p(tails) - np.minimum(sums[1:], 0)).sum(axis=0, dtype=float)
        best = np.logaddexp.reduceat(2 * log_odds, firsts) / 2  # a smooth maximum
        loss = shares @ (np.logaddexp(0, best) - outcomes * best) + pulls @ flat**2 / 2
        loss += hurries @ np.logaddexp(0, -log_odds[firsts])
        errors = (shares * (expit(best) - outcomes))[owners] * np.exp(2 * (log_odds - best[owners]))
        errors[firsts] -= hurries * expit(-log_odds[firsts])
        errors = errors.astype(np.float32)
        slopes = np.vstack([errors, errors * np.where(sums[1:] > 0, tails, 1) / (1 + tails)])
        return float(loss), (slopes @ inputs).ravel() + pulls * flat

    lows = np.tile(np.r_[np.where(signs, 0, -np.inf), -np.inf], (1 + units, 1))
    for name, least in _LEAST_WEIGHTS.items():
        place = Evidence._fields.index(name)
        lows[0, place] = least / abs(scales[place])
    first = np.maximum(np.random.default_rng(0).normal(0, 0.3, lows.shape), lows)
    first[:, -1] = 2
    bounds = [(low, None) for low in lows.ravel()]
    found = minimize(cost, first.ravel(), jac=True, bounds=bounds, options={"maxiter": _STEPS})
    rows = found.x.reshape(lows.shape)
    plain = rows[:, :-1] * scales
    biases, plain = (rows[:, -1] - plain @ means).astype(np.float32), plain.astype(np.float32)
    return ConfidenceModel(plain[0], float(biases[0]), plain[1:], biases[1:])

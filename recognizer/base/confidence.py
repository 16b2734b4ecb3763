"""Fits the confidence: the odds that a reading is right and was meant, from its evidence."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from recognizer.arrays import Float64s
from recognizer.base.rehearsals import Item, Rehearsal
from recognizer.decision.evidence import SIGNS, Evidence
from recognizer.training.trials import Trial, run_trials
from recognizer.tuning import ConfidenceModel, Tuning

_UNITS = 12
_PULL = 2.5  # on the weights of evidence that is scaled to a variance of 1
_STEPS = 500
FIRST_ROUND_SHARE = 0.15
_TALK_WEIGHT = 3.0  # a robot hears far more talk than commands
# Half a phrase, or a word of a sentence, moves the robot wrongly. Such cases are too rare in the
# rehearsals to weigh what they cost, so this evidence counts for at least so much in log-odds.
_LEAST_WEIGHTS = {"faintness": 1.5, "talk_just_before": 5.0, "conversation": 1.0}


class Example(NamedTuple):
    evidence: Evidence
    is_right: bool
    weight: float = 1.0


def fit_tuning(
    start: Tuning,
    rehearsals: Callable[[float], Iterable[Rehearsal]],
    shares: Sequence[float] = (FIRST_ROUND_SHARE, 1.0),
) -> Tuning:
    """`rehearsals(share)` gives that share of all streams. A first small round comes before them,
    because what counts as earlier talk depends on which readings were confident."""
    for share in shares:
        examples = [one for rehearsal in rehearsals(share) for one in examples_of(rehearsal, start)]
        start = replace(start, confidence=fit_confidence(examples))
    return start


def examples_of(rehearsal: Rehearsal, tuning: Tuning) -> Iterator[Example]:
    has_commands = any(item.kind == "command" for item in rehearsal.items)
    for trial, is_right in judged_trials(rehearsal, tuning):
        talk = (item for item in rehearsal.items if item.kind != "command")
        is_talk = not is_right and any(said_during(trial, item) for item in talk)
        yield Example(trial.evidence, is_right, _TALK_WEIGHT if is_talk or not has_commands else 1)


def judged_trials(rehearsal: Rehearsal, tuning: Tuning) -> Iterator[tuple[Trial, bool]]:
    """Each reading that the listener weighs, and whether it should be obeyed."""
    model = replace(rehearsal.model, tuning=tuning)
    # A rehearsal is dense with words that are not listened for. In use, few commands follow one.
    ends = [item.words[-1].end for item in rehearsal.items if item.kind == "command"]
    del ends[3::6]
    for trial in run_trials(model, rehearsal.settings, rehearsal.sound, ends):
        if (is_right := _is_right(trial, rehearsal)) is not None:
            yield trial, is_right


def _is_right(trial: Trial, rehearsal: Rehearsal) -> bool | None:
    """None where nobody could say: a priority word in talk, or a sentence of one command."""
    heard = " ".join(trial.words)
    for item in rehearsal.items:
        inside = said_during(trial, item)
        is_whole = heard == " ".join(said.word for said in item.words)
        if inside and is_whole:
            if item.kind == "talk":
                return None
            return item.kind == "command" or bool(trial.evidence.without_context)
        if trial.evidence.without_context and f" {heard} " in f" {' '.join(inside)} ":
            return None
    return False


def said_during(trial: Trial, item: Item) -> tuple[str, ...]:
    return tuple(
        said.word
        for said in item.words
        if 2 * (min(said.end, trial.end) - max(said.first, trial.first))
        > min(said.end - said.first, trial.end - trial.first)
    )


def fit_confidence(
    examples: Sequence[Example], units: int = _UNITS, least: Mapping[str, float] = _LEAST_WEIGHTS
) -> ConfidenceModel:
    """The likeliest weights that keep the signs of SIGNS."""
    evidence, outcomes, shares = (np.array(column, float) for column in zip(*examples, strict=True))
    signs, count = np.array(SIGNS), len(SIGNS)
    means, scales = evidence.mean(axis=0), np.where(signs, signs, 1) / (evidence.std(axis=0) + 0.05)
    inputs = (evidence - means) * scales
    sizes = np.cumsum([count, 1, units * count, units])

    def cost(flat: Float64s) -> tuple[float, Float64s]:
        weights, bias, hidden_weights, hidden_biases, outputs = np.split(flat, sizes)
        hidden = np.tanh(inputs @ hidden_weights.reshape(units, count).T + hidden_biases)
        log_odds = bias + inputs @ weights + hidden @ outputs
        errors = shares * (0.5 + 0.5 * np.tanh(log_odds / 2) - outcomes)
        inner = errors[:, None] * outputs * (1 - hidden**2)
        slopes = [errors @ inputs, [errors.sum()], (inner.T @ inputs).ravel(), inner.sum(axis=0)]
        loss = shares @ (np.logaddexp(0, log_odds) - outcomes * log_odds) + pulls @ flat**2 / 2
        return float(loss), np.concatenate([*slopes, errors @ hidden]) + pulls * flat

    lowest = np.where(signs, 0, -np.inf)
    lows = np.r_[lowest, -np.inf, np.tile(lowest, units), [-np.inf] * units, [0] * units]
    for name, weight in least.items():
        index = Evidence._fields.index(name)
        lows[index] = weight / abs(scales[index])
    pulls = _PULL * np.r_[[1] * count, 0, [4] * (units * count), [0.1] * units, [1] * units]
    first = np.maximum(np.random.default_rng(0).normal(0.1, 0.15, len(lows)), lows)
    bounds = [(low, None) for low in lows]
    found = minimize(cost, first, jac=True, bounds=bounds, options={"maxiter": _STEPS})
    weights, bias, hidden_weights, hidden_biases, outputs = np.split(found.x, sizes)
    weights, hidden_weights = weights * scales, hidden_weights.reshape(units, count) * scales
    return ConfidenceModel(
        weights.astype(np.float32),
        float(bias[0] - weights @ means),
        hidden_weights.astype(np.float32),
        (hidden_biases - hidden_weights @ means).astype(np.float32),
        outputs.astype(np.float32),
    )

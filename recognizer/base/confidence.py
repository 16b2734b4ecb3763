"""Fits the confidence: the odds that a reading is right and was meant, from its evidence.

The listener may look at the same words up to three times, and obeys at the first look that is
sure. So a command needs only one sure look, but talk must fail at all of them. Fitted in that way,
the confidence learns to wait where the next half second would tell the two apart.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from recognizer.arrays import SAMPLE_RATE_HZ, Float64s
from recognizer.base.staging import Item, Rehearsal
from recognizer.decision.evidence import SIGNS, Evidence
from recognizer.training.trials import Trial, run_trials
from recognizer.tuning import ConfidenceModel, Tuning

_DOUBTS = 32
_PULL = 2.5  # on the weights of evidence that is scaled to a variance of 1
_STEPS = 1000
FIRST_ROUND_SHARE = 0.15
_MISHEARD_WEIGHT = 2.0  # a wrong command is worse than a missed one
_TALK_WEIGHT = 3.0  # a robot hears far more talk than commands
# On top of that. The rehearsals are full of priority words inside phrases, and real talk is not.
_RUNNING_TALK_WEIGHT = 4.0
_RUNNING_TALK_S = 0.04  # just before the word
_DELAY_WEIGHT = 0.15  # of a command that is refused at its first look, beside one that is missed
_HESITATION = 3.5  # added to the thresholds, so that the later looks are seen too
_SAME_WORDS_SAMPLES = SAMPLE_RATE_HZ // 5
# A far voice that finishes a phrase is mostly lost in the rehearsals' noise, and so is seldom met
# as clearly as in a silent room. It moves the robot wrongly, so it counts for at least this much.
_LEAST_FAINTNESS_WEIGHT = 1.2


class Example(NamedTuple):
    looks: list[Evidence]  # at the same words, in their order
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


def examples_of(rehearsal: Rehearsal, tuning: Tuning) -> list[Example]:
    talk = [item for item in rehearsal.items if item.kind != "command"]
    is_all_talk = all(item.kind == "talk" for item in rehearsal.items)
    hesitant = replace(
        tuning,
        threshold=tuning.threshold + _HESITATION,
        priority_threshold=tuning.priority_threshold + _HESITATION,
    )
    latest: dict[tuple[tuple[str, ...], bool], tuple[int, Example]] = {}
    examples = []
    for trial, is_right in judged_trials(rehearsal, hesitant):
        first, example = latest.get((trial.words, is_right), (0, None))
        if not example or abs(trial.first - first) > _SAME_WORDS_SAMPLES:
            is_talk = is_all_talk or any(said_during(trial, item) for item in talk)
            weight = 1.0 if is_right else _weight_of_mistake(trial.evidence, is_talk)
            examples.append(example := Example([], is_right, weight))
            latest[trial.words, is_right] = trial.first, example
        example.looks.append(trial.evidence)
    return examples


def _weight_of_mistake(evidence: Evidence, is_talk: bool) -> float:
    if not is_talk:
        return _MISHEARD_WEIGHT
    is_running = evidence.is_priority and evidence.talk_just_before**2 > _RUNNING_TALK_S
    return _TALK_WEIGHT * (_RUNNING_TALK_WEIGHT if is_running else 1)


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
            return item.kind == "command" or bool(trial.evidence.is_priority)
        if trial.evidence.is_priority and f" {heard} " in f" {' '.join(inside)} ":
            return None
    return False


def said_during(trial: Trial, item: Item) -> tuple[str, ...]:
    return tuple(
        said.word
        for said in item.words
        if 2 * (min(said.end, trial.end) - max(said.first, trial.first))
        > min(said.end - said.first, trial.end - trial.first)
    )


def fit_confidence(examples: Sequence[Example], doubts: int = _DOUBTS) -> ConfidenceModel:
    """The likeliest weights that keep the signs of SIGNS."""
    evidence = np.array([look for one in examples for look in one.looks], float)
    sizes, outcomes, shares = np.array([(len(looks), *rest) for looks, *rest in examples]).T
    owners = np.repeat(np.arange(len(examples)), sizes.astype(int))
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    hurries = _DELAY_WEIGHT * shares * outcomes
    signs, count = np.array(SIGNS), len(SIGNS)
    means, scales = evidence.mean(axis=0), np.where(signs, signs, 1) / (evidence.std(axis=0) + 0.05)
    # The last input is a 1, for the biases. Row 0 of the weights is the regression's.
    inputs = np.c_[(evidence - means) * scales, np.ones(len(evidence))].astype(np.float32)
    pulls = np.tile(_PULL * np.r_[[1] * count, 0.01], 1 + doubts)

    def cost(flat: Float64s) -> tuple[float, Float64s]:
        sums = flat.reshape(1 + doubts, -1).astype(np.float32) @ inputs.T
        tails = np.exp(-np.abs(sums[1:]))
        log_odds = sums[0] - (np.log1p(tails) - np.minimum(sums[1:], 0)).sum(axis=0, dtype=float)
        best = np.logaddexp.reduceat(2 * log_odds, firsts) / 2  # a smooth maximum of the looks
        loss = shares @ (np.logaddexp(0, best) - outcomes * best) + pulls @ flat**2 / 2
        loss += hurries @ np.logaddexp(0, -log_odds[firsts])
        errors = (shares * (expit(best) - outcomes))[owners] * np.exp(2 * (log_odds - best[owners]))
        errors[firsts] -= hurries * expit(-log_odds[firsts])
        errors = errors.astype(np.float32)
        slopes = np.vstack([errors, errors * np.where(sums[1:] > 0, tails, 1) / (1 + tails)])
        return float(loss), (slopes @ inputs).ravel() + pulls * flat

    lows = np.tile(np.r_[np.where(signs, 0, -np.inf), -np.inf], (1 + doubts, 1))
    faintness = Evidence._fields.index("faintness")
    lows[0, faintness] = _LEAST_FAINTNESS_WEIGHT / abs(scales[faintness])
    lows[:, Evidence._fields.index("is_priority")] = 0  # priority must never cost a word anything
    first = np.maximum(np.random.default_rng(0).normal(0, 0.3, lows.shape), lows)
    first[:, -1] = 2
    bounds = [(low, None) for low in lows.ravel()]
    found = minimize(cost, first.ravel(), jac=True, bounds=bounds, options={"maxiter": _STEPS})
    rows = found.x.reshape(lows.shape)
    weights = rows[:, :-1] * scales
    biases = (rows[:, -1] - weights @ means).astype(np.float32)
    weights = weights.astype(np.float32)
    return ConfidenceModel(weights[0], float(biases[0]), weights[1:], biases[1:])

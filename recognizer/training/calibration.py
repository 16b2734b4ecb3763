"""Confidence and thresholds, fitted on speakers that the word models have not heard."""

import math
from collections.abc import Sequence

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.decision.evidence import Fit
from recognizer.model import EVIDENCE_COUNT, Calibration, Model
from recognizer.training.augment import Augmenter
from recognizer.training.trials import (
    Trial,
    beside_talk,
    noises_alone,
    run_trials,
    talk_pieces,
    without_words,
)
from recognizer.training.utterances import Utterance

_WANTED_TAKES = 2500
_WANTED_TALK_S = 4 * 3600
_MOST_PLAYS = 14
_FEWEST_TAKES = 40
_FEWEST_TALK_HOURS = 1
_FALSE_COMMANDS_AN_HOUR = 0.6
_FALSE_PRIORITY_AN_HOUR = 0.3
_PULL = 0.3  # toward the starting weights
_WORD_PULL = 3.0
# Log-odds. The floor is there because a wrong command is worse than a missed one. The ceiling is
# there because talk holds the odd real "Yes.", which no threshold should try to refuse.
_THRESHOLD_RANGE = (1.1, 1.4)
_PRIORITY_THRESHOLD_RANGE = (0.0, 0.4)  # about "more likely than not"


def calibrate(
    model: Model,
    takes: Sequence[Utterance],
    other: Sequence[Utterance],
    augmenter: Augmenter | None,
    seed: int,
) -> tuple[Calibration, dict[str, float]]:
    """The calibration and each word's log-odds. With too few takes the model's own stands."""
    takes = [take for take in takes if take.take.words[0] in model.default_words]
    takes = takes[:: 1 + len(takes) // _WANTED_TAKES]
    if len(takes) < _FEWEST_TAKES:
        return model.calibration, {}
    plays = min(_MOST_PLAYS, math.ceil(_WANTED_TAKES / len(takes))) if augmenter else 1
    talk = [one for one in other if one.is_talk]
    trials = command_trials(model, takes, talk, augmenter, plays, seed)
    # Single words are rare near misses, so they would distort a rate per hour of talk.
    single_words = [one for one in other if not one.is_talk]
    single_words = single_words[:: 1 + len(single_words) // _WANTED_TAKES]
    if not other:  # speech played backwards holds no commands
        single_words = [Utterance(take.take, take.samples[::-1].copy()) for take in takes]
    trials += run_trials(model, single_words, augmenter, math.ceil(plays / 3), seed)
    trials += run_trials(model, noises_alone(augmenter, seed + 1), augmenter, 1, seed)
    return fit_calibration(model, trials, *talk_trials(model, talk, augmenter, seed))


def command_trials(
    model: Model,
    takes: Sequence[Utterance],
    talk: Sequence[Utterance],
    augmenter: Augmenter | None,
    plays: int,
    seed: int,
) -> list[Trial]:
    """The takes alone, after talk, run together with talk, and as words never taught."""
    said = [*takes, *beside_talk(takes[::12], talk, seed, joined=False)]
    trials = run_trials(model, said, augmenter, plays, seed)
    joined = beside_talk(list(takes[::2]) * math.ceil(plays / 4), talk, seed, joined=True)
    trials += [
        trial._replace(is_in_talk=True) for trial in run_trials(model, joined, augmenter, 1, seed)
    ]
    return trials + unknown_word_trials(model, takes, augmenter, math.ceil(plays / 4), seed)


def unknown_word_trials(
    model: Model, takes: Sequence[Utterance], augmenter: Augmenter | None, plays: int, seed: int
) -> list[Trial]:
    """Each quarter of the words in turn plays the part of words that were never taught."""
    trials = []
    for quarter in range(4):
        dropped = model.default_words[quarter::4]
        if 0 < len(dropped) < len(model.default_words):
            strangers = [take for take in takes if take.take.words[0] in dropped]
            trials += run_trials(without_words(model, dropped), strangers, augmenter, plays, seed)
    return trials


def talk_trials(
    model: Model,
    other: Sequence[Utterance],
    augmenter: Augmenter | None,
    seed: int,
    wanted_s: float = _WANTED_TALK_S,
) -> tuple[list[Trial], float]:
    """Candidates in what holds no command, and the hours that were played."""
    pieces = talk_pieces(other)
    duration_s = sum(len(piece.samples) for piece in pieces) / SAMPLE_RATE_HZ
    if not pieces:
        return [], 0.0
    plays = min(_MOST_PLAYS, math.ceil(wanted_s / duration_s)) if augmenter else 1
    return run_trials(model, pieces, augmenter, plays, seed), plays * duration_s / 3600


def fit_calibration(
    model: Model, trials: Sequence[Trial], talk: Sequence[Trial], talk_hours: float
) -> tuple[Calibration, dict[str, float]]:
    start, names = model.calibration, model.default_words
    everything = [*trials, *talk]
    evidence = np.array([trial.evidence for trial in everything]).reshape(-1, EVIDENCE_COUNT)
    right = np.array([trial.is_right for trial in everything], bool)
    early = np.array([trial.is_early for trial in everything], bool)
    said = np.array([trial.word for trial in everything], str)
    in_talk = np.arange(len(everything)) >= len(trials)
    priority = np.isin(said, model.priority_words)

    design = np.column_stack([evidence, said[:, None] == np.array(names)])
    pulls = np.r_[np.full(EVIDENCE_COUNT, _PULL), np.full(len(names), _WORD_PULL)]
    guess = np.r_[start.in_quiet, np.zeros(len(names))]
    meant = right & ~np.array([trial.is_in_talk for trial in everything], bool)
    weights = logistic_regression(design[~early], meant[~early], guess, pulls)
    log_odds = design @ weights

    evidence[:, len(Fit._fields) :] = 0
    general = logistic_regression(evidence[~early], right[~early], start.anywhere, _PULL)
    anywhere = logistic_regression(evidence[priority], right[priority], general, _WORD_PULL)
    in_quiet_threshold, anywhere_threshold = start.in_quiet_threshold, start.anywhere_threshold
    if talk_hours >= _FEWEST_TALK_HOURS:
        allowed = _FALSE_COMMANDS_AN_HOUR * talk_hours
        in_quiet_threshold = _threshold(log_odds[in_talk & ~priority], allowed, _THRESHOLD_RANGE)
    if talk_hours >= _FEWEST_TALK_HOURS and priority.any():
        false, allowed = evidence[in_talk & priority], _FALSE_PRIORITY_AN_HOUR * talk_hours
        anywhere_threshold = _threshold(false @ anywhere, allowed, _PRIORITY_THRESHOLD_RANGE)
    calibration = Calibration(
        weights[:EVIDENCE_COUNT].astype(np.float32),
        anywhere.astype(np.float32),
        in_quiet_threshold,
        anywhere_threshold,
    )
    return calibration, dict(zip(names, weights[EVIDENCE_COUNT:].tolist(), strict=True))


def logistic_regression(
    design: Float64s, outcomes: np.ndarray, guess: Float32s | Float64s, pulls: Float64s | float
) -> Float64s:
    """The likeliest weights under a Gaussian prior around `guess`."""
    from scipy.optimize import minimize

    signs = np.where(outcomes, 1.0, -1.0)

    def cost(weights: Float64s) -> tuple[float, Float64s]:
        margins, away = signs * (design @ weights), weights - guess
        slopes = -signs * (0.5 - 0.5 * np.tanh(margins / 2))
        loss = np.logaddexp(0, -margins).sum() + 0.5 * np.sum(pulls * away**2)
        return float(loss), slopes @ design + pulls * away

    return np.asarray(minimize(cost, guess.astype(np.float64), jac=True, method="BFGS").x)


def _threshold(false_log_odds: Float64s, allowed: float, limits: tuple[float, float]) -> float:
    """The lowest threshold that passes no more than `allowed` false candidates."""
    ranked = np.r_[np.sort(false_log_odds)[::-1], np.full(int(allowed) + 1, -np.inf)]
    return float(np.clip(ranked[int(allowed)] + 0.01, *limits))

"""Confidence, fitted on speakers that the word models have not heard."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.decision.surroundings import judge_isolation
from recognizer.model import FIT_MEASURES, Calibration, Model
from recognizer.training.augment import Augmenter
from recognizer.training.trials import (
    Place,
    Trial,
    beside_talk,
    in_runs,
    noises_alone,
    run_trials,
    talk_pieces,
    without_words,
)
from recognizer.training.utterances import Utterance

_WANTED_TAKES = 2500
_WANTED_TALK_S = 4 * 3600
_MOST_PLAYS = 7  # more of the same takes calibrate no better
_MOST_TALK_PLAYS = 14
_FEWEST_TAKES = 40
_FEWEST_TALK_HOURS = 1
_JOINED: tuple[Place, ...] = ("first", "last")
_PULL = 0.3  # toward the starting weights
_WORD_PULL = 3.0
# Log-odds, for weights that have been fitted against talk. They are not set by a rate of false
# commands, because talk holds the odd real "Yes.", which no threshold should try to refuse.
_THRESHOLD = 0.7  # twice as likely right as not
_PRIORITY_THRESHOLD = 0.0  # more likely than not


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
    in_talk, talk_hours = talk_trials(model, talk, augmenter, seed)
    calibration, log_odds = fit_calibration(model, trials + in_talk)
    if talk_hours >= _FEWEST_TALK_HOURS:
        calibration = replace(
            calibration, in_quiet_threshold=_THRESHOLD, anywhere_threshold=_PRIORITY_THRESHOLD
        )
    return calibration, log_odds


def command_trials(
    model: Model,
    takes: Sequence[Utterance],
    talk: Sequence[Utterance],
    augmenter: Augmenter | None,
    plays: int,
    seed: int,
) -> list[Trial]:
    """The takes alone, in runs, after talk, run together with talk, and as words never taught."""
    said = [
        *takes,
        *in_runs(takes[::6], seed),
        *beside_talk(takes[::12], talk, seed, "after a pause"),
    ]
    trials = run_trials(model, said, augmenter, plays, seed)
    for offset, place in enumerate(_JOINED):
        some = list(takes[2 * offset :: 4]) * math.ceil(plays / 4)
        played = run_trials(
            model, beside_talk(some, talk, seed, place), augmenter, 1, seed + offset
        )
        trials += [
            t._replace(is_alone=False, is_last=t.is_last and place == "last") for t in played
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
    plays = min(_MOST_TALK_PLAYS, math.ceil(wanted_s / duration_s)) if augmenter else 1
    return run_trials(model, pieces, augmenter, plays, seed), plays * duration_s / 3600


def fit_calibration(model: Model, trials: Sequence[Trial]) -> tuple[Calibration, dict[str, float]]:
    start, names = model.calibration, model.default_words
    fits = np.array([trial.fit for trial in trials]).reshape(-1, FIT_MEASURES)
    right = np.array([trial.is_right for trial in trials], bool)
    settled = np.array([trial.around is not None for trial in trials], bool)
    said = np.array([trial.word for trial in trials], str)
    priority = np.isin(said, model.priority_words)

    isolations, meant = np.zeros(len(trials)), np.zeros(len(trials), bool)
    for row, trial in enumerate(trials):
        if trial.around:
            alone, last = judge_isolation(start.isolation, trial.around)
            isolations[row] = last if priority[row] else alone
            meant[row] = trial.is_last if priority[row] else trial.is_alone
    design = np.column_stack([fits, isolations, said[:, None] == np.array(names)])
    pulls = np.r_[np.full(len(start.in_quiet), _PULL), np.full(len(names), _WORD_PULL)]
    guess = np.r_[start.in_quiet, np.zeros(len(names))]
    weights = logistic_regression(design[settled], meant[settled], guess, pulls)

    general = logistic_regression(fits[settled], right[settled], start.anywhere, _PULL)
    anywhere = logistic_regression(fits[priority], right[priority], general, _WORD_PULL)
    in_quiet, word_log_odds = np.split(weights, [len(start.in_quiet)])
    calibration = replace(
        start, in_quiet=in_quiet.astype(np.float32), anywhere=anywhere.astype(np.float32)
    )
    return calibration, dict(zip(names, word_log_odds.tolist(), strict=True))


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

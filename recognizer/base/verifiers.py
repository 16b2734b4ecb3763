"""Fits a verifier to each word of which there are many recordings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from recognizer.arrays import Float32s, Float64s
from recognizer.base.confidence import judged_trials, said_during
from recognizer.base.staging import Rehearsal
from recognizer.decision.evidence import state_means, verifier_share
from recognizer.hmm.scoring import align
from recognizer.model import Model, Verifier, Word

_PULL = 160.0
_STEPS = 80
_BIAS, _PRIORITY_BIAS = -1.8, 1.0
_HOPELESS_LOG_ODDS = -6.0  # such readings teach nothing


class Case(NamedTuple):
    word: str
    means: Float32s
    log_odds: float  # from the other evidence
    is_right: bool


def with_verifiers(model: Model, drills: Iterable[Rehearsal]) -> Model:
    return fit_verifiers(model, [case for drill in drills for case in cases_of(model, drill)])


def biased(model: Model) -> Model:
    """Words of one syllable pass for far more sounds than most typed commands do, and these are
    listened for by default, so they must do better than the confidence was fitted to ask. Few
    words pass for "stop", and a miss is worse, so it need not do as well."""

    def leaning(word: Word) -> Word:
        bias = _PRIORITY_BIAS if word.name in model.priority_words else _BIAS
        return replace(word, verifier=word.verifier and replace(word.verifier, bias=bias))

    return replace(model, words=tuple(map(leaning, model.words)))


def cases_of(model: Model, drill: Rehearsal) -> Iterator[Case]:
    for trial, is_right in judged_trials(drill, model.tuning):
        if not is_right and any(said_during(trial, item) == trial.words for item in drill.items):
            continue  # the word was said, though in talk; its sound is not what is wrong
        log_odds = model.tuning.confidence.log_odds(trial.evidence)
        if (word := model.find_word(trial.words[0])) and log_odds > _HOPELESS_LOG_ODDS:
            states = align(word.hmm, trial.frames).states
            means = state_means(trial.frames, states, len(word.hmm.startprob))
            beside_s = trial.evidence.talk_just_before**2 + trial.evidence.talk_just_after**2
            yield Case(word.name, means * verifier_share(beside_s), log_odds, is_right)


def fit_verifiers(model: Model, cases: Sequence[Case]) -> Model:
    words = [
        replace(word, verifier=Verifier(fit_verifier(own)))
        if (own := [case for case in cases if case.word == word.name])
        else word
        for word in model.words
    ]
    return replace(model, words=tuple(words))


def fit_verifier(cases: Sequence[Case]) -> Float32s:
    """Logistic regression on top of the other evidence, so it learns only what that misses."""
    inputs = np.stack([case.means.ravel() for case in cases])
    offsets = np.array([case.log_odds for case in cases])
    outcomes = np.array([case.is_right for case in cases])

    def cost(weights: Float64s) -> tuple[float, Float64s]:
        log_odds = offsets + inputs @ weights.astype(np.float32)
        loss = (np.logaddexp(0, log_odds) - outcomes * log_odds).sum()
        slopes = (expit(log_odds) - outcomes).astype(np.float32) @ inputs
        return float(loss + _PULL * weights @ weights / 2), slopes + _PULL * weights

    start = np.zeros(inputs.shape[1])
    found = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": _STEPS})
    return np.asarray(found.x, np.float32).reshape(cases[0].means.shape)

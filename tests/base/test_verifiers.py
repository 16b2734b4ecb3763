"""The verifier's features and its fit, on made-up frames."""

from dataclasses import replace

import numpy as np
import pytest

from recognizer.base.verifiers import Case, biased, fit_verifier
from recognizer.decision.evidence import state_means
from recognizer.decision.typed import with_words
from recognizer.model import Verifier
from recognizer.model_file import load_model


def test_state_means_leave_a_skipped_state_at_zero():
    frames = np.array([[1, 2], [3, 6], [5, 5]], np.float32)
    means = state_means(frames, np.array([0, 0, 2]), 3)
    assert means.tolist() == [[2, 4, 1], [0, 0, 0], [5, 5, 1]]


@pytest.mark.parametrize("is_explained", [False, True])
def test_a_verifier_learns_only_what_the_other_evidence_misses(is_explained):
    random, truth = np.random.default_rng(0), np.array([[1, 0], [0, -0.5]], np.float32)
    inputs = random.normal(size=(20_000, 2, 2)).astype(np.float32)
    log_odds = (inputs * truth).sum(axis=(1, 2))
    outcomes = random.logistic(size=len(inputs)) < log_odds
    cases = [
        Case("go", means, known * is_explained, is_right)
        for means, known, is_right in zip(inputs, log_odds, outcomes, strict=True)
    ]
    assert fit_verifier(cases) == pytest.approx(truth * (not is_explained), abs=0.1)


def test_the_bias_favours_stop_and_spares_words_without_a_verifier():
    model = load_model("en")
    level = [replace(w, verifier=w.verifier and Verifier(w.verifier.weights)) for w in model.words]
    leaning = biased(with_words(model, level))
    assert leaning.find_word("go").verifier.bias < 0 < leaning.find_word("stop").verifier.bias
    assert leaning.find_word("seven").verifier is None

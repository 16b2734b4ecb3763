"""The verifier's features and its fit, on made-up frames."""

import numpy as np
import pytest

from recognizer.base.verifiers import Case, fit_verifier
from recognizer.decision.evidence import state_means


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

import importlib
from pathlib import Path

import numpy as np


def test_a_change_is_told_by_errors_corrected_and_introduced_and_the_sign_test(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    outcome = importlib.import_module("papers").Outcome
    before = outcome(np.array([1, 1, 1, 1, 1, 1, 0], bool), 0)
    after = outcome(np.array([0, 0, 0, 0, 0, 1, 0], bool), 0)
    assert after.against(before) == "5 / 0 (p = 0.06)"  # twice 1 / 32
    assert before.against(before) == ""

import numpy as np
import pytest

from recognizer.model import EVIDENCE_COUNT
from recognizer.model_file import load_model
from recognizer.training.calibration import fit_calibration, logistic_regression
from recognizer.training.split import held_out_speakers
from recognizer.training.trials import Trial


def test_logistic_regression_recovers_known_weights():
    random, truth = np.random.default_rng(0), np.array([1.5, -2.0, 0.0])
    design = random.normal(size=(20_000, 3))
    outcomes = random.random(len(design)) < 1 / (1 + np.exp(-design @ truth))
    assert logistic_regression(design, outcomes, np.zeros(3), 0.1) == pytest.approx(truth, abs=0.08)


@pytest.mark.parametrize(("talk_hours", "threshold"), [(1, 1.4), (100, None), (2000, 1.1)])
def test_the_threshold_follows_false_commands_within_its_range(talk_hours, threshold):
    random = np.random.default_rng(1)

    def trials(centre, is_right):
        evidence = np.zeros((3000, EVIDENCE_COUNT))
        evidence[:, 0], evidence[:, 1] = 1, random.normal(centre, 0.25, 3000)
        return [Trial("go", tuple(row), is_right, False, None) for row in evidence]

    talk = trials(0.2, False)
    calibration, log_odds = fit_calibration(load_model("en"), trials(1, True), talk, talk_hours)
    scores = np.array([trial.evidence for trial in talk]) @ calibration.in_quiet + log_odds["go"]
    if threshold:
        assert calibration.in_quiet_threshold == threshold
    else:
        assert (scores >= calibration.in_quiet_threshold).sum() == pytest.approx(60, abs=2)


def test_held_out_speakers_do_not_depend_on_order_or_on_other_corpora():
    names = [f"s{number}" for number in range(40)]
    chosen = held_out_speakers(names)
    assert len(chosen) == 4 and chosen == held_out_speakers(reversed(names))
    mixed = held_out_speakers([f"a/{name}" for name in names] + ["b/x", "b/y"])
    assert mixed == {f"a/{name}" for name in chosen}

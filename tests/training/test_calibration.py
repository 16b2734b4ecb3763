from dataclasses import replace

import numpy as np
import pytest

from recognizer.decision.confidence import Confidence
from recognizer.decision.fit import Fit
from recognizer.decision.settings import ListenSettings
from recognizer.decision.surroundings import Surroundings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.model import SURROUNDING_MEASURES
from recognizer.model_file import load_model
from recognizer.training.calibration import fit_calibration, logistic_regression
from recognizer.training.split import held_out_speakers
from recognizer.training.trials import Trial


def test_logistic_regression_recovers_known_weights():
    random, truth = np.random.default_rng(0), np.array([1.5, -2.0, 0.0])
    design = random.normal(size=(20_000, 3))
    outcomes = random.random(len(design)) < 1 / (1 + np.exp(-design @ truth))
    assert logistic_regression(design, outcomes, np.zeros(3), 0.1) == pytest.approx(truth, abs=0.08)


def test_confidence_matches_how_often_new_candidates_are_right():
    random, around = np.random.default_rng(1), Surroundings(np.zeros(SURROUNDING_MEASURES), 0.0)

    def trials(centre, is_right):
        fits = [Fit(relative_gain=gain) for gain in random.normal(centre, 0.3, 4000)]
        return [Trial("go", fit, around, None, *[is_right] * 3) for fit in fits]

    model = load_model("en")
    calibration, log_odds = fit_calibration(model, trials(0.9, True) + trials(0.3, False))
    words = tuple(replace(word, log_odds=log_odds.get(word.name, 0)) for word in model.words)
    model = replace(model, calibration=calibration, words=words)
    confidence, go = (
        Confidence(model, Vocabulary(model, ListenSettings())),
        model.word_names.index("go"),
    )
    new = trials(0.9, True) + trials(0.3, False)
    stated = np.array([confidence.weigh([go], [trial.fit], around)[0] for trial in new])
    right = np.array([trial.is_right for trial in new])
    for low in (0, 0.2, 0.4, 0.6, 0.8):
        band = (low <= stated) & (stated < low + 0.2)
        assert right[band].mean() == pytest.approx(stated[band].mean(), abs=0.05)


def test_held_out_speakers_do_not_depend_on_order_or_on_other_corpora():
    names = [f"s{number}" for number in range(40)]
    chosen = held_out_speakers(names)
    assert len(chosen) == 4 and chosen == held_out_speakers(reversed(names))
    mixed = held_out_speakers([f"a/{name}" for name in names] + ["b/x", "b/y"])
    assert mixed == {f"a/{name}" for name in chosen}

import importlib
import sys
from pathlib import Path

import pytest

from recognizer.errors import RecognizerError
from recognizer.evaluation.intervals import Share


@pytest.fixture
def harness(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return lambda name: importlib.import_module(f"harness.{name}")


def test_a_target_is_judged_before_rounding_and_never_on_no_data(harness):
    table = harness("table")
    assert table.at_least("", Share(39, 40), 97.5).met
    assert not table.at_least("", Share(9749, 10_000), 97.5).met
    assert not table.at_most("", Share(0, 0), 1).met
    assert not table.limited("", float("nan"), 1, "s").met


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_process_is_charged_its_own_memory_and_not_the_benchmarks(harness):
    measure = harness("processes").measure
    ballast = b"x" * 200_000_000
    assert measure([sys.executable, "-S", "-c", "pass"]).peak_mb < len(ballast) / 2e6
    large = measure([sys.executable, "-S", "-c", "print(len(b'x' * 100_000_000))"])
    assert (large.peak_mb > 100, large.output) == (True, "100000000\n")
    with pytest.raises(RecognizerError, match="failed: broken"):
        measure([sys.executable, "-S", "-c", "raise SystemExit('broken')"])


def test_tuning_touches_no_dev_recording(harness, speech_folder):
    speech = harness("speech").Speech(speech_folder, held_out=True)
    arabic = speech.commands("commands-ar")
    groups = [arabic, speech.commands("commands-en"), speech.happy(), speech.talk()]
    for takes in [*groups, speech.noise(), speech.digit_strings()]:
        assert {take.path.relative_to(speech.folder).parts[1] for take in takes} == {"train"}
    trained = {take.speaker for take in speech.training_commands("commands-ar")}
    assert trained
    assert trained.isdisjoint(take.speaker for take in arabic)

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from recognizer.dataset import Take
from recognizer.errors import RecognizerError
from recognizer.evaluation.passages import Spoken
from recognizer.evaluation.streams import Stretch


@pytest.fixture
def harness(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return lambda name: importlib.import_module(f"harness.{name}")


def test_a_failed_check_fails_the_trial_and_a_note_does_not(harness):
    table = harness("table")
    assert table.print_checks([table.Check("", "", True), table.Check("", "")])
    assert not table.print_checks([table.Check("", "", False), table.Check("", "", True)])


def test_an_order_is_understood_only_as_one_event_with_every_slot(harness):
    is_understood = harness("figures").is_understood
    slots = {"size": "large", "drink": "latte"}
    assert is_understood(slots, [slots])
    for sent in ([], [slots, slots], [{"drink": "latte"}], [{**slots, "size": "small"}]):
        assert not is_understood(slots, sent)


def test_a_saved_stream_keeps_its_labels_mutes_and_reference(harness, tmp_path):
    files, sound = harness("stream_file"), np.full(800, 0.25, np.float32)
    spoken = Spoken(Take(Path("go.wav"), ("go",), "a"), 0.05, 0.06, 0.09, 0.1)
    stream = [Stretch(sound, (), True, -sound), Stretch(sound, (spoken,), False, -sound)]
    files.save_stream(stream, tmp_path / "a.wav")
    saved = files.open_stream(tmp_path / "a.wav")
    assert (saved.spoken, saved.mutes, saved.length_s) == ([spoken], [[0, 800]], 0.1)
    assert saved.has_reference
    assert soundfile.read(saved.path)[0][-1].tolist() == [0.25, -0.25]


@pytest.mark.parametrize("name", ["accuracy", "adaptation", "cost", "own_words", "soak"])
def test_a_benchmark_still_fits_the_package(harness, name):
    assert callable(importlib.import_module(name).main)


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

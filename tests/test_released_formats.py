"""Files that a release saved must open and score the same for ever.

Never regenerate these fixtures. Each folder was made by the release of its format, from synthetic
speech (flite's voices): a model of each shipped recipe for "open", "close" and "stop", a profile of
the voice that trained them, and from format 2 on, `en` adapted to those takes. `speech.flac` holds
those words in that voice, and then "open" in another.
"""

import json
from pathlib import Path

import pytest
from support.flite import stream

from recognizer import Recognizer
from recognizer.audio.files import read_audio
from recognizer.decision.classifier import Classifier
from recognizer.model_file import load_model, save_model
from recognizer.speaker.profile import load_speaker_check

FIXTURES = Path(__file__).parent / "fixtures"
FOLDERS = sorted(FIXTURES.glob("format*"))
SPEECH = read_audio(FIXTURES / "format1" / "speech.flac")
each_format = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def takes(folder):
    for take in json.loads((folder / "expected.json").read_text())["takes"]:
        yield SPEECH[take["first"] : take["end"]], take


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("format*/*.model")), ids=lambda p: f"{p.parent.name}-{p.stem}"
)
def test_a_model_scores_the_same_and_obeys_what_it_did(path, tmp_path):
    save_model(load_model(path), tmp_path / "again.model")
    for classifier in (Classifier(load_model(one)) for one in (path, tmp_path / "again.model")):
        for samples, take in takes(path.parent):
            answer, then = classifier.classify(samples), take[path.name]
            assert answer.best == then["best"]
            assert answer.scores == pytest.approx(then["scores"], rel=1e-3, abs=1)
            if then["confidence"] > 0.9:  # the evidence is another now, but not the outcome
                assert answer.command == then["best"]
            elif then["confidence"] < 0.01:
                assert answer.command is None


@each_format
def test_the_profile_scores_the_same(folder):
    profile = load_speaker_check(folder / "owner.profile", load_model(folder / "default.model"))
    for samples, take in takes(folder):
        likeness = profile.likeness(profile.encoder.voiceprint(samples), [take["word"]])
        assert likeness == pytest.approx(take["likeness"], abs=0.01)


@each_format
def test_together_they_obey_the_owner_alone(folder):
    anyone = Recognizer(folder / "default.model", sensitivity=1)
    owner = Recognizer(folder / "default.model", sensitivity=1, speaker=folder / "owner.profile")
    assert [each.command for each in anyone.feed(SPEECH)] == ["open", "close", "stop", "open"]
    assert [each.command for each in owner.feed(SPEECH)] == ["open", "close", "stop"]


def test_a_model_of_format_2_still_takes_typed_words():
    ears = Recognizer(FIXTURES / "format2" / "adapted.model", words=["open", "turn left"])
    samples, _ = stream(1.0, "turn left", 1.0, "don't open", 2.0, "open", 1.0)
    assert [each.command for each in ears.feed(samples)] == ["turn left", "open"]

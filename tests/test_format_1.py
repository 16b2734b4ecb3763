"""Files saved by the first release must open and score the same for ever.

Never regenerate these fixtures. They were made from synthetic speech (flite's voices): a model of
each shipped recipe for "open", "close" and "stop", and a profile of the voice that trained them.
`speech.flac` holds those words in that voice, and then "open" in another.
"""

import json
from pathlib import Path

import pytest

from recognizer import Recognizer
from recognizer.audio.files import read_audio
from recognizer.decision.classifier import Classifier
from recognizer.model_file import load_model
from recognizer.speaker.profile import load_speaker_check

FOLDER = Path(__file__).parent / "fixtures" / "format1"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
SPEECH = read_audio(FOLDER / "speech.flac")


@pytest.mark.parametrize("name", ["default.model", "paper.model"])
def test_a_model_scores_the_same(name):
    classifier = Classifier(load_model(FOLDER / name))
    for take in EXPECTED["takes"]:
        answer = classifier.classify(SPEECH[take["first"] : take["end"]])
        assert answer.best == take[name]["best"]
        assert answer.scores == pytest.approx(take[name]["scores"], rel=1e-3, abs=1)
        if take[name]["confidence"] > 0.99:  # the evidence is another now, but not the outcome
            assert answer.command == take[name]["best"]
        elif take[name]["confidence"] < 0.01:
            assert answer.command is None


def test_the_profile_scores_the_same():
    profile = load_speaker_check(FOLDER / "owner.profile", load_model(FOLDER / "default.model"))
    for take in EXPECTED["takes"]:
        voiceprint = profile.encoder.voiceprint(SPEECH[take["first"] : take["end"]])
        likeness = profile.likeness(voiceprint, [take["word"]])
        assert likeness == pytest.approx(take["likeness"], abs=0.01)


def test_together_they_obey_the_owner_alone():
    anyone = Recognizer(FOLDER / "default.model", sensitivity=1)
    owner = Recognizer(FOLDER / "default.model", sensitivity=1, speaker=FOLDER / "owner.profile")
    assert [each.command for each in anyone.feed(SPEECH)] == ["open", "close", "stop", "open"]
    assert [each.command for each in owner.feed(SPEECH)] == ["open", "close", "stop"]

"""Models of every kind can be adapted and given a new word. The speech is synthetic."""

from dataclasses import replace

import pytest
from support.flite import stream, write_takes

from recognizer.dataset import scan_dataset
from recognizer.decision.classifier import Classifier
from recognizer.decision.settings import ListenSettings
from recognizer.model_file import load_model, save_model
from recognizer.training.adaptation.adapter import adapt
from recognizer.training.adaptation.new_words import recipe_of
from recognizer.training.recipe import load_recipe
from recognizer.training.trainer import train

OLD, NEW = ["left", "right", "stop"], "forward"
KINDS = {
    "paper": "base: paper",
    "full covariance": "base: paper\ncovariance: full\nvariance_prior_frames: 100",
    "discrete": "base: paper\ncodewords: 64",
    "tied, forward": "base: paper\ntying: within\nscoring: forward\ntopology: bakis",
    "voting": "decision: voting\naugment: no",
    "worlds": "world: yes\naugment: no",
}


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("kinds")
    for voice in ("rms", "awb"):
        write_takes(root / "others", OLD, voice)
    return root / "others", write_takes(root / "mine", [*OLD, NEW], "slt", (0.85, 0.93, 1.1))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_new_voice_and_a_new_word_are_learned(kind, folders, tmp_path):
    (tmp_path / "recipe.yaml").write_text(KINDS[kind])
    model = train(scan_dataset(folders[0]), load_recipe(tmp_path / "recipe.yaml"))
    save_model(adapt(model, scan_dataset(folders[1])), tmp_path / "adapted")
    adapted = load_model(tmp_path / "adapted")
    classifier = Classifier(adapted)
    for voice, words in (("slt", [*OLD, NEW]), ("rms", OLD)):
        takes = [stream(0.3, word, 0.3, voice=voice, hiss=0)[0] for word in words]
        assert [classifier.classify(take).best for take in takes] == words
    assert [bool(w.world) for w in adapted.words[:-1]] == [bool(w.world) for w in model.words]
    if model.voting:
        assert len(adapted.pairs) == len(model.pairs) == 3


@pytest.mark.parametrize("notes", [{}, {"recipe": 7}, {"recipe": {"gaussians": "x", "new": 1}}])
def test_a_model_without_usable_notes_gets_the_default_recipe(notes):
    assert recipe_of(replace(load_model("en"), training=notes)) == load_recipe("default")


def test_a_recorded_word_is_heard_and_steals_nothing_from_typed_ones(tmp_path):
    write_takes(tmp_path, ["banana"], "slt", (0.85, 0.93, 1.1))
    (tmp_path / "banana").rename(tmp_path / "банан")
    typed = ("no", "down", "tomato", "antenna")
    settings = ListenSettings(("банан", *typed))
    classifier = Classifier(adapt(load_model("en"), scan_dataset(tmp_path), settings), settings)
    takes = [stream(0.3, said, 0.3, voice="slt")[0] for said in ("banana", *typed)]
    assert [classifier.classify(take).best for take in takes] == ["банан", *typed]
    assert classifier.classify(takes[0]).command == "банан"

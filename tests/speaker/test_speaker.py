"""`recognizer enroll` and the speaker check, on synthetic voices."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from support.flite import RATE_HZ, said, stream, write_takes

from recognizer.cli import main
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.errors import RecognizerError
from recognizer.model_file import SHIPPED, load_model
from recognizer.speaker.profile import load_speaker_check
from recognizer.storage.container import write_container

OWNER, STRANGERS = "rms", ("awb", "slt")
WORDS = ["go", "left", "right", "up", "down", "yes", "no"]


def enroll(*arguments):
    return main(["enroll", *map(str, arguments)])


@pytest.fixture(scope="module")
def model():
    return load_model("en")


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("owner")
    write_takes(folder / "takes", WORDS, OWNER, (0.85, 1.1, 1.2))
    assert enroll(folder / "takes", "-o", folder / "owner.profile") == 0
    return folder / "owner.profile"


@pytest.fixture(scope="module")
def check(profile, model):
    return load_speaker_check(profile, model)


def heard(model, profile, voice):
    listener = Listener(model, ListenSettings(speaker=profile))
    samples = stream(1.0, "left", 1.2, "stop", 1.2, "left", 1.0, voice=voice)[0]
    detections = listener.feed(samples) + listener.finish()
    return [each.command if isinstance(each, Command) else each.reason for each in detections]


def test_the_owner_is_obeyed(model, profile):
    assert heard(model, profile, OWNER) == ["left", "stop", "left"]


@pytest.mark.parametrize("voice", STRANGERS)
def test_a_stranger_can_only_stop_it(model, profile, voice):
    assert heard(model, profile, voice) == ["speaker", "stop", "speaker"]


def test_classify_checks_the_speaker(profile, tmp_path, capsys):
    files = [str(tmp_path / f"{voice}.wav") for voice in (OWNER, *STRANGERS)]
    for file, voice in zip(files, (OWNER, *STRANGERS), strict=True):
        soundfile.write(file, stream(0.4, "left", 0.4, voice=voice)[0], RATE_HZ)
    assert main(["classify", "--json", "--speaker", str(profile), *files]) == 0
    lines = map(json.loads, capsys.readouterr().out.splitlines())
    assert [line["command"] for line in lines] == ["left", None, None]


@pytest.mark.parametrize("words", [("three",), ("left", "three"), ("go", "left", "two")])
def test_phrases_and_words_that_were_not_enrolled_are_checked_too(check, words):
    verdicts = [check.accepts(said(" ".join(words), v), words) for v in (OWNER, *STRANGERS)]
    assert verdicts == [True, False, False]


@pytest.mark.parametrize("gain", [1e-4, 0.03, 50])
def test_loudness_changes_nothing(check, gain):
    voiceprint = check.encoder.voiceprint
    assert np.allclose(voiceprint(said("left") * gain), voiceprint(said("left")), atol=1e-3)


def test_the_spelling_of_a_word_changes_nothing(check):
    voiceprint = check.encoder.voiceprint(said("left", OWNER))
    likenesses = [check.likeness(voiceprint, [word]) for word in ("left", "LEFT", "unknown")]
    assert likenesses[0] == likenesses[1] != likenesses[2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [0, 1, 500, 8000])
@pytest.mark.parametrize("level", [0, 0.1, np.nan, np.inf])
def test_what_is_no_voice_is_refused(check, length, level):
    noise = np.random.default_rng(0).standard_normal(length, np.float32) * np.float32(level)
    assert check.accepts(noise, ("left",)) is False


def test_a_profile_outlives_adapting(profile, tmp_path):
    takes = write_takes(tmp_path / "takes", ["left", "forward"], OWNER)
    assert main(["adapt", "en", str(takes), "-o", str(tmp_path / "new")]) == 0
    assert heard(load_model(tmp_path / "new"), profile, OWNER) == ["left", "stop", "left"]


def test_a_phrase_that_was_enrolled_whole_is_checked_whole(check, model, tmp_path):
    whole = replace(check, words=("turn left", *"abcdef"))
    voiceprint = check.encoder.voiceprint(said("turn left"))
    assert whole.likeness(voiceprint, ["turn", "left"]) == whole.likeness(voiceprint, ["turn left"])
    write_container(whole, tmp_path / "whole")
    assert load_speaker_check(tmp_path / "whole", model).words == whole.words


def test_typed_words_can_be_enrolled(model, tmp_path, capsys):
    words = ("forward", "faster", "turn around")
    typed = Vocabulary(model, ListenSettings(words=words)).model
    assert enroll(write_takes(tmp_path / "takes", words), "-o", tmp_path / "profile") == 0
    assert "no takes of" not in capsys.readouterr().err
    check = load_speaker_check(tmp_path / "profile", typed)
    verdicts = [check.accepts(said("faster", v), ["faster"]) for v in (OWNER, *STRANGERS)]
    assert verdicts == [True, False, False]


def test_a_profile_for_other_words_is_refused(model, profile):
    others = tuple(word for word in model.words if word.name not in WORDS)
    without_them = replace(model, words=others, default_words=("stop",), pairs=())
    with pytest.raises(RecognizerError, match="none of the model's words"):
        load_speaker_check(profile, without_them)


def test_a_file_that_is_no_profile_is_refused(model, profile, tmp_path):
    (tmp_path / "cut").write_bytes(profile.read_bytes()[:-100])
    for path, cause in (
        (tmp_path / "cut", "damaged"),
        (tmp_path / "absent", "check the speaker profile's path"),
        (SHIPPED / "en" / "model.bin", "not a speaker profile"),
    ):
        with pytest.raises(RecognizerError, match=cause):
            load_speaker_check(path, model)


def test_parts_that_do_not_fit_are_refused(check):
    with pytest.raises(ValueError, match="a plane"):
        replace(check, words=check.words[1:])
    with pytest.raises(ValueError, match="do not fit"):
        replace(check.encoder, layers=check.encoder.layers[::-1])


def test_strictness_moves_only_the_threshold(check, profile, model, tmp_path):
    assert enroll(profile.parent / "takes", "-o", tmp_path / "strict", "--strictness", 1) == 0
    strict = load_speaker_check(tmp_path / "strict", model)
    assert strict.threshold > check.threshold
    assert np.array_equal(strict.weights, check.weights)


def test_questionable_data_is_warned_of(tmp_path, capsys):
    for voice in STRANGERS:
        write_takes(tmp_path / "takes", ["Left"], voice)
    assert enroll(tmp_path / "takes", "-o", tmp_path / "profile") == 0
    warnings = capsys.readouterr().err
    assert "2 speakers (awb, slt)" in warnings and "only 6 takes" in warnings
    assert "no takes of go, right, up, down, yes, no," in warnings


@pytest.mark.parametrize(
    ("word", "cause"),
    [("left", "under 3 usable takes"), ("يسار", "--model"), ("_noise", "none of the model's")],
)
def test_hopeless_data_is_refused(tmp_path, capsys, word, cause):
    (write_takes(tmp_path, ["left"], stretches=(1.0, 1.1)) / "left").rename(tmp_path / word)
    assert enroll(tmp_path, "-o", tmp_path / "profile") == 1
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "profile").exists()


def test_the_check_needs_nothing_heavy():
    script = "import sys, recognizer.speaker.profile; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"scipy", "torch", "recognizer.training"}.isdisjoint(loaded)


def test_a_profile_is_private_and_a_replaced_one_keeps_its_mode(profile, tmp_path):
    assert profile.stat().st_mode & 0o077 == 0
    older = shutil.copy(profile, tmp_path / "me.profile")
    older.chmod(0o640)
    assert enroll(write_takes(tmp_path / "takes", ["left"]), "-o", older) == 0
    assert older.stat().st_mode & 0o777 == 0o640 and older.read_bytes() != profile.read_bytes()

"""`recognizer adapt` on synthetic speech."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from support.flite import RATE_HZ, said, stream, write_takes

from recognizer.cli import main
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.model_file import load_model

pytestmark = pytest.mark.slow

FIVE_TAKES = (0.85, 0.92, 1.08, 1.15, 1.22)  # streams are spoken at 1.0, which is none of them
TALK = (
    "the weather has been kind to us all through the week",
    "she put the black bag back on the shelf and walked toward the door",
    "we look forward to seeing all four of you again",
)


def obeyed(model, samples):
    listener = Listener(model)
    detections = listener.feed(samples) + listener.finish()
    return [each.command for each in detections if isinstance(each, Command)]


def spaced(texts, voice):
    return stream(1.0, *(part for text in texts for part in (text, 1.2)), voice=voice)[0]


def adapt(*arguments):
    return main(["adapt", *map(str, arguments)])


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    write_takes(folder / "takes", ["forward", "back"], "rms", FIVE_TAKES)
    assert adapt("en", folder / "takes", "-o", folder / "robot.model") == 0
    return folder / "robot.model"


def test_added_words_are_obeyed_beside_the_old_ones(extended):
    words = ["forward", "left", "back", "stop", "right", "forward", "up", "back"]
    assert obeyed(load_model(extended), spaced(words, "rms")) == words


def test_added_words_are_not_obeyed_inside_talk(extended):
    assert obeyed(load_model(extended), spaced(TALK, "rms")) == []


def test_adding_foreign_words_leaves_the_old_ones_exactly_as_they_were(tmp_path):
    takes = write_takes(tmp_path / "takes", ["nazad"], "rms", FIVE_TAKES)
    assert adapt("en", takes, "-o", tmp_path / "out") == 0
    before, after = load_model("en"), load_model(tmp_path / "out")
    assert after.default_words == (*before.default_words, "nazad")
    assert after.priority_words == before.priority_words
    assert len(after.pairs) == len(before.pairs)
    for old, new in zip(before.words, after.words, strict=False):
        assert old.name == new.name
        assert np.array_equal(old.hmm.densities.means, new.hmm.densities.means)


def test_it_may_write_over_its_input_and_adds_to_the_priority_words(extended, tmp_path, capsys):
    model = shutil.copy(extended, tmp_path / "robot.model")
    takes = write_takes(tmp_path / "takes", ["halt", "back"], "rms")
    assert adapt(model, takes, "-o", model, "--priority", "HALT") == 0
    assert "Fitted to your recordings: back\nAdded: halt\n" in capsys.readouterr().out
    adapted = load_model(model)
    assert adapted.priority_words == ("stop", "halt")
    assert [note["added"] for note in adapted.training["adaptations"]] == [
        ["back", "forward"],
        ["halt"],
    ]


def test_a_folder_in_another_letter_case_is_the_same_word(tmp_path):
    takes = write_takes(tmp_path / "takes", ["Left"])
    assert adapt("en", takes, "-o", tmp_path / "out") == 0
    assert load_model(tmp_path / "out").word_names == load_model("en").word_names


def test_a_heavy_accent_is_learned_and_other_people_are_still_obeyed(tmp_path):
    accent = {"left": "looft", "down": "doon", "right": "root", "yes": "yoos"}
    for word, sound in accent.items():
        write_takes(tmp_path / "takes", [sound], "rms", (0.85, 1.1, 1.2))
        (tmp_path / "takes" / sound).rename(tmp_path / "takes" / word)
    assert adapt("en", tmp_path / "takes", "-o", tmp_path / "out") == 0
    adapted, accented = load_model(tmp_path / "out"), spaced(accent.values(), "rms")
    assert len(obeyed(load_model("en"), accented)) <= 2
    assert obeyed(adapted, accented) == list(accent)
    assert obeyed(adapted, spaced(["stop", "left"], "awb")) == ["stop", "left"]


def test_a_misfiled_take_is_named_and_not_learned(tmp_path, capsys):
    takes = write_takes(tmp_path / "takes", ["go", "left"])
    soundfile.write(takes / "go" / "rms_9.wav", np.pad(said("stop", "rms"), 4800), RATE_HZ)
    assert adapt("en", takes, "-o", tmp_path / "out") == 0
    (warning,) = [line for line in capsys.readouterr().err.splitlines() if "sounds" in line]
    assert "skipped" in warning and "rms_9.wav: sounds more like 'stop' than 'go'" in warning
    (takes / "go" / "rms_9.wav").unlink()
    assert adapt("en", takes, "-o", tmp_path / "clean") == 0
    go, clean = (load_model(tmp_path / name).words[0].hmm.densities for name in ("out", "clean"))
    assert np.median(np.abs(go.means - clean.means)[:, -1]) < 0.2


def test_a_new_word_that_sounds_like_an_old_one_is_warned_of(tmp_path, capsys):
    assert adapt("en", write_takes(tmp_path / "takes", ["write"]), "-o", tmp_path / "out") == 0
    assert "the new word 'write' sounds like 'right'" in capsys.readouterr().err


def test_one_take_adds_a_word_with_a_warning(tmp_path, capsys):
    takes = write_takes(tmp_path / "takes", ["elefanto"], stretches=(1.1,))
    assert adapt("en", takes, "-o", tmp_path / "out") == 0
    assert "'elefanto' has under 3 takes" in capsys.readouterr().err
    assert obeyed(load_model(tmp_path / "out"), spaced(["elefanto"], "rms")) == ["elefanto"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("priority", "priority: there is no recording of 'halt'"),
        ("only noise", "no take of a word"),
        ("unreadable", "no usable recording"),
    ],
)
def test_a_refusal_leaves_the_model_alone(extended, tmp_path, capsys, fault, cause):
    model = shutil.copy(extended, tmp_path / "robot.model")
    takes = write_takes(tmp_path / "takes", ["go"], "rms", (1.0,))
    if fault == "only noise":
        (takes / "go").rename(takes / "_noise")
    if fault == "unreadable":
        (takes / "go" / "rms_0.wav").write_text("not audio")
    assert adapt(model, takes, "-o", model, *["--priority", "halt"] * (fault == "priority")) == 1
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert model.read_bytes() == extended.read_bytes()


def test_adapting_and_enrolling_do_not_import_pytorch():
    script = (
        "import sys, recognizer.cli.adapt, recognizer.cli.enroll; print('torch' in sys.modules)"
    )
    assert "torch" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_a_slow_speaker_lengthens_only_the_words_that_have_takes(tmp_path):
    takes = write_takes(tmp_path / "takes", ["down"], stretches=(1.9, 2.0, 2.1))
    assert adapt("en", takes, "-o", tmp_path / "out") == 0
    words = zip(load_model("en").words, load_model(tmp_path / "out").words, strict=True)
    stretches = {old.name: new.typical_frames / old.typical_frames for old, new in words}
    assert 1.1 < stretches.pop("down") < 2
    assert set(stretches.values()) == {1}


def test_a_language_is_enough_as_record_suggests(tmp_path):
    takes = write_takes(tmp_path / "takes", ["avanti", "alt"], "rms")
    assert adapt("en", takes, "-o", tmp_path / "out", "--language", "it") == 0
    adapted = load_model(tmp_path / "out")
    listener = Listener(adapted, ListenSettings(language="it"))
    heard = listener.feed(spaced(["avanti", "alt"], "rms")) + listener.finish()
    commands = [(each.command, each.priority) for each in heard if isinstance(each, Command)]
    assert commands == [("avanti", False), ("alt", True)]

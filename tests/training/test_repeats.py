"""Files that hold several takes, with synthetic speech."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from support.flite import RATE_HZ, said

from recognizer.cli import main
from recognizer.dataset import Take
from recognizer.model_file import load_model
from recognizer.training.utterances import Utterance, locate_words


def spoken(*parts):
    """Texts, each at another speed than the one before, and pauses in seconds."""
    pieces = [
        said(part, stretch=(0.9, 1.0, 1.15)[place % 3])
        if isinstance(part, str)
        else np.zeros(int(part * RATE_HZ))
        for place, part in enumerate((0.5, *parts, 0.5))
    ]
    sound = np.concatenate(pieces)
    return (sound + np.random.default_rng(0).normal(0, 5e-4, len(sound))).astype(np.float32)


@pytest.fixture(params=["by speech", "by loudness"])
def lengths_s(request):
    model = load_model("en")
    filler = model.filler if request.param == "by speech" else None

    def lengths_s(word, *files):
        utterances = [Utterance(Take(Path("a.wav"), (word,), ""), file) for file in files]
        found = locate_words(utterances, model.front_end, filler)
        return [(one.spoken[0].end - one.spoken[0].first) / RATE_HZ for one in found]

    return lengths_s


@pytest.mark.parametrize(
    ("word", "parts", "count", "pause_s"),
    [
        ("left", ("left", 0.8), 5, 0),
        ("forward", ("forward", 0.3), 5, 0),
        ("stop", ("stop", 0.7), 2, 0),
        ("turn left", ("turn left", 0.6), 4, 0),
        ("turn left", ("turn", 0.4, "left", 1.0), 3, 0.4),
        ("turn left", ("turn", 0.6, "left", 0.6), 4, 0.6),
        ("turn left", ("turn", 0.9, "left"), 1, 0.9),
        ("zigzag", ("zig", 0.3, "zag"), 1, 0.3),
        ("go no", ("go", 0.7, "no"), 1, 0.7),
        ("bye-bye", ("bye", 0.6, "bye"), 1, 0.6),
        ("go go go", ("go", 0.5, "go", 0.5, "go"), 1, 1.0),
    ],
)
def test_each_repeat_is_one_whole_take(lengths_s, word, parts, count, pause_s):
    whole_s = pause_s + sum(len(said(part)) for part in parts if isinstance(part, str)) / RATE_HZ
    assert lengths_s(word, spoken(*parts * count)) == pytest.approx([whole_s] * count, rel=0.4)


def test_a_remark_among_the_repeats_is_named_and_left_out(lengths_s, caplog):
    assert len(lengths_s("go", spoken("is this thing on", 1, *("go", 0.8) * 4))) == 4
    assert "skipped a.wav at 0.5 s: it sounds unlike" in caplog.text


def test_a_row_of_different_words_is_reported(lengths_s, caplog):
    assert len(lengths_s("go", spoken("go", 1, "six", 1, "left", 1, "three"))) == 1
    assert "holds 4 sounds that could not be split" in caplog.text


def test_two_repeats_of_a_phrase_do_not_become_one_long_take(lengths_s):
    once, twice = spoken("turn left"), spoken("turn left", 0.8, "turn left")
    assert max(lengths_s("turn left", once, once, twice)) < 1.3


@pytest.mark.parametrize("command", [["train"], ["adapt", "en"], ["enroll"]])
def test_one_file_for_each_word_is_enough(tmp_path, capsys, command):
    for word in ("left", "stop"):
        (tmp_path / "data" / word).mkdir(parents=True)
        soundfile.write(tmp_path / "data" / word / "all.wav", spoken(*(word, 0.7) * 3), RATE_HZ)
    assert main([*command, str(tmp_path / "data"), "-o", str(tmp_path / "out")]) == 0
    messages = capsys.readouterr().err
    assert "all.wav: found 3 takes of 'stop'" in messages
    if command == ["enroll"]:
        assert "only 6 takes" in messages
    else:
        notes = load_model(tmp_path / "out").training
        assert notes.get("adaptations", [notes])[-1]["recordings"] == 6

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


def pieces(*parts):
    """Texts, each at another speed than the one before, and pauses in seconds."""
    return [
        said(part, stretch=(0.9, 1.0, 1.15)[place % 3])
        if isinstance(part, str)
        else np.zeros(int(part * RATE_HZ))
        for place, part in enumerate((0.5, *parts, 0.5))
    ]


def spoken(*parts):
    sound = np.concatenate(pieces(*parts))
    return (sound + np.random.default_rng(0).normal(0, 5e-4, len(sound))).astype(np.float32)


@pytest.fixture(params=["by speech", "by loudness"])
def takes_in(request):
    model = load_model("en")
    filler = model.filler if request.param == "by speech" else None

    def takes_in(word, *files):
        utterances = [Utterance(Take(Path("a.wav"), (word,), ""), file) for file in files]
        found = locate_words(utterances, model.front_end, filler)
        return [one.samples[one.spoken[0].first : one.spoken[0].end] for one in found]

    return takes_in


@pytest.mark.parametrize(
    ("word", "parts", "count"),
    [
        ("left", ("left", 0.8), 5),
        ("forward", ("forward", 0.3), 5),
        ("stop", ("stop", 0.7), 2),
        ("turn left", ("turn left", 0.6), 4),
        ("turn left", ("turn", 0.4, "left", 1.0), 3),
        ("turn left", ("turn", 0.6, "left", 0.6), 4),
        ("turn left", ("turn", 0.9, "left"), 1),
        ("zigzag", ("zig", 0.3, "zag"), 1),
        ("go no", ("go", 0.7, "no"), 1),
        ("bye-bye", ("bye", 0.6, "bye"), 1),
        ("go go go", ("go", 0.5, "go", 0.5, "go"), 1),
    ],
)
def test_each_repeat_is_one_whole_take(takes_in, word, parts, count):
    """A take holds its repeat's sound, all but the faint edges, and none of a neighbour's."""
    energies = [np.square(piece).sum() for piece in pieces(*parts * count)[1:-1]]
    repeats = np.reshape(energies, (count, -1)).sum(axis=1)
    takes = takes_in(word, spoken(*parts * count))
    assert [np.square(take).sum() for take in takes] == pytest.approx(repeats, rel=0.05)


def test_a_remark_among_the_repeats_is_named_and_left_out(takes_in, caplog):
    assert len(takes_in("go", spoken("is this thing on", 1, *("go", 0.8) * 4))) == 4
    assert "skipped a.wav at 0.5 s: it sounds unlike" in caplog.text


def test_a_row_of_different_words_is_reported(takes_in, caplog):
    assert len(takes_in("go", spoken("go", 1, "six", 1, "left", 1, "three"))) == 1
    assert "holds 4 sounds that could not be split" in caplog.text


def test_two_repeats_of_a_phrase_do_not_become_one_long_take(takes_in):
    once, twice = spoken("turn left"), spoken("turn left", 0.8, "turn left")
    assert max(map(len, takes_in("turn left", once, once, twice))) < 1.3 * RATE_HZ


@pytest.mark.slow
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

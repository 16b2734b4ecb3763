import json
import os
import shutil

import numpy as np
import pytest
import soundfile
from support.sung_words import write_words

from recognizer.cli import main
from recognizer.model_file import SHIPPED, load_model


@pytest.fixture
def data(tmp_path):
    return write_words(tmp_path / "words", speakers=1, takes=3)


@pytest.fixture
def train(data, tmp_path):
    def train(*flags, recipe="base: paper", output="model.bin", source=data):
        (tmp_path / "recipe.yaml").write_text(recipe, encoding="utf-8")
        command = ["train", source, "-o", tmp_path / output, "--recipe", tmp_path / "recipe.yaml"]
        return main([*map(str, command), *flags])

    return train


@pytest.mark.parametrize("recipe", ["base: default", "base: paper\ncodewords: 8\naugment: yes"])
def test_the_same_seed_gives_the_same_bytes_on_any_number_of_cores(
    train, tmp_path, monkeypatch, recipe
):
    def model_bytes(cores, seed):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
        assert train("--pair", "aia,oeo", recipe=f"{recipe}\nseed: {seed}") == 0
        means = load_model(tmp_path / "model.bin").words[0].hmm.transmat.tobytes()
        return (tmp_path / "model.bin").read_bytes(), means

    first = model_bytes(cores=1, seed=1)
    assert model_bytes(cores=3, seed=1) == first
    assert model_bytes(cores=1, seed=2)[1] != first[1]


def test_a_named_mistake_becomes_a_rule_that_inspect_shows(train, tmp_path, capsys):
    assert train("--pair", "OEO, ieo") == 0
    assert main(["inspect", str(tmp_path / "model.bin")]) == 0
    assert "ieo is checked against oeo" in capsys.readouterr().out


def test_words_that_sound_alike_are_named_by_train_and_by_inspect(train, data, tmp_path, capsys):
    assert train() == 0
    assert "sound alike" not in capsys.readouterr().err
    shutil.copytree(data / "aia", data / "żółć")
    assert train() == 0
    assert "'aia' and 'żółć' sound alike" in capsys.readouterr().err
    assert main(["inspect", str(tmp_path / "model.bin"), "--json"]) == 0
    alike = json.loads(capsys.readouterr().out)["alike"]
    assert [pair["words"] for pair in alike if pair["at_risk"]] == [["aia", "żółć"]]


@pytest.mark.parametrize("recipe", ["base: paper", "base: paper\ncodewords: 16"])
def test_inspect_draws_the_tracks_that_were_sung(train, tmp_path, capsys, recipe):
    train(recipe=recipe)
    capsys.readouterr()
    assert main(["inspect", str(tmp_path / "model.bin"), "--json"]) == 0
    word = json.loads(capsys.readouterr().out)["words"][2]
    assert (word["word"], word["seconds"]) == ("oeo", pytest.approx(0.45, abs=0.12))
    track = word["tracks"]["low tones"]
    quarter = len(track) // 4
    dip = min(track[quarter:-quarter])  # "e" is brighter than "o"
    assert dip + 0.2 < min(max(track[: 2 * quarter]), max(track[-quarter:]))


def test_inspect_describes_the_shipped_model(capsys):
    assert main(["inspect"]) == 0
    lines = capsys.readouterr().out.splitlines()
    (place,) = (n for n, line in enumerate(lines) if line.startswith("  stop: "))
    assert lines[place].endswith("priority")
    assert len(set(lines[place + 1].split()[-1])) > 1


def test_one_take_of_one_word_is_enough(train, tmp_path):
    source = write_words(tmp_path / "least", ["aia"], speakers=1, takes=1)
    assert train(source=source, recipe="base: default") == 0
    assert main(["inspect", str(tmp_path / "model.bin")]) == 0


def test_a_bad_take_is_named_and_skipped(train, data, tmp_path, capsys):
    (data / "aia" / "s0_9.wav").write_text("not audio")
    assert train() == 0
    assert "s0_9.wav" in capsys.readouterr().err
    assert load_model(tmp_path / "model.bin").training["recordings"] == 9


@pytest.mark.parametrize(
    ("flags", "choices", "reason"),
    [
        ([], {"recipe": "gausians: 2"}, "did you mean 'gaussians'"),
        (["--recipe", "papre"], {}, "papre: no such recipe"),
        (["--priority", "halt"], {}, "no recording of 'halt'"),
        (["--pair", "aia,nine"], {}, "no recording of 'nine'"),
        (["--pair", "aia,AIA"], {}, "name two words"),
        ([], {"recipe": "words: [aia]\ndecision: voting"}, "takes 2 to 20 words"),
        ([], {"recipe": "words: [aia]\ndefault_words: [oeo]"}, "default_words"),
        ([], {"source": "nowhere"}, "nowhere"),
        ([], {"output": "words"}, "words"),
    ],
)
def test_bad_input_gives_one_line_and_no_model(train, tmp_path, capsys, flags, choices, reason):
    assert train(*flags, **choices) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line
    assert sorted(path.name for path in tmp_path.iterdir()) == ["recipe.yaml", "words"]


def test_a_word_without_a_usable_take_leaves_the_old_model_alone(train, data, tmp_path, capsys):
    (data / "hush").mkdir()
    soundfile.write(data / "hush" / "s0_0.wav", np.zeros(16_000), 16_000)
    old = (SHIPPED / "en/model.bin").read_bytes()
    (tmp_path / "model.bin").write_bytes(old)
    assert train() == 1
    assert "'hush' has no usable recording" in capsys.readouterr().err
    assert (tmp_path / "model.bin").read_bytes() == old


def test_a_pair_of_one_word_is_wrong_usage(train):
    assert train("--pair", "aia") == 2

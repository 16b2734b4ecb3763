"""`evaluate` must report what `classify` and `listen` really do."""

import json

import numpy as np
import pytest
from support.flite import said, write_takes
from support.tone_recognizer import save

from recognizer.cli import main


@pytest.fixture
def run(capsys):
    def json_lines(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return json_lines


def test_evaluate_agrees_with_classify_and_listen(run, speech_folder, tmp_path):
    folder = speech_folder / "commands-en" / "dev"
    paths = sorted(folder.glob("[a-z]*/*.opus"))[::25]
    listing = tmp_path / "takes.csv"
    listing.write_text("path,word\n" + "".join(f"{path},{path.parent.name}\n" for path in paths))
    talk = folder / "left" / min(path.name for path in (folder / "left").iterdir())

    (result,) = run("evaluate", "en", listing, "--talk", talk)
    lines = list(zip(paths, run("classify", *paths), strict=True))
    best = sum(line["best"] == path.parent.name for path, line in lines)
    obeyed = sum(line["command"] == path.parent.name for path, line in lines)
    assert result["both_stages"]["accuracy"]["count"] == best
    assert result["commands"]["right"]["count"] == obeyed
    assert result["stream"]["right"]["count"] == pytest.approx(obeyed, abs=4)

    sent = [e["words"] for e in run("listen", "--input", talk) if e["type"] == "command"]
    assert [each["words"] for each in result["false_commands"]["events"]] == sent == [["left"]]


def test_the_robots_own_commands_are_cancelled_or_muted(run, tmp_path):
    data = write_takes(tmp_path / "data", ["stop", "right"])
    talk = [said(text, "awb") for text in ("the weather is fine today", "left", "I am on my way")]
    save(tmp_path / "talk.wav", np.concatenate([np.pad(each, 4000) for each in talk]))
    flags = ("--talk", tmp_path / "talk.wav", "--condition", "robot-talks,after-reply")
    (result,) = run("evaluate", "en", data, *flags)
    for name, score in result["conditions"].items():
        assert score["caught"]["stop"]["count"] >= 2, name
        assert score["wrong"]["count"] + score["extra_per_hour"]["count"] <= 1, name
    assert len(result["conditions"]) == 2


@pytest.mark.parametrize("flags", [("--words", "forward,turn left"), ("--grammar", "drive")])
def test_typed_commands_are_measured(run, tmp_path, flags):
    data = write_takes(tmp_path, ["forward", "turn left"])
    (result,) = run("evaluate", "en", data, *flags, "--stream")
    assert result["obeyed"]["total"] == 6
    assert result["obeyed"]["count"] >= 5

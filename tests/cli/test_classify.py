import json
import shutil
from pathlib import Path

import soundfile
import soxr
from support.flite import stream

from recognizer.cli import main

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format1"


def test_each_file_gets_a_line_and_a_bad_one_fails_the_run(tmp_path, capsys):
    files = [str(tmp_path / name) for name in ("left.flac", "empty.wav", "talk.wav", "gone.wav")]
    soundfile.write(files[0], soxr.resample(stream(2.0, "left", 2.0)[0], 16000, 48000), 48000)
    (tmp_path / "empty.wav").touch()
    soundfile.write(files[2], stream("elephant")[0], 16000)
    assert main(["classify", "--json", *files]) == 1
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [line["file"] for line in lines] == files
    assert (lines[0]["best"], lines[0]["command"]) == ("left", "left")
    assert lines[0]["confidence"] > 0.8
    assert lines[2]["command"] is None and lines[2]["best"]
    assert set(lines[1]) == set(lines[3]) == {"file", "error"}


def test_words_picks_digits(tmp_path, capsys):
    soundfile.write(tmp_path / "seven.wav", stream("seven")[0], 16000)
    assert main(["classify", "--words", "six,seven", str(tmp_path / "seven.wav")]) == 0
    assert ": seven (" in capsys.readouterr().out


def test_a_stranger_is_told_why(tmp_path, capsys):
    soundfile.write(tmp_path / "open.wav", stream(0.3, "open", 0.3, voice="slt")[0], 16000)
    flags = ["--model", FIXTURES / "default.model", "--speaker", FIXTURES / "owner.profile"]
    assert main(["classify", "--sensitivity", "1", *map(str, [*flags, tmp_path / "open.wav"])]) == 0
    assert "open, but not in the enrolled voice" in capsys.readouterr().out


def test_a_file_that_hides_a_shipped_model_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("open.wav", stream(0.3, "open", 0.3)[0], 16000)
    assert main(["classify", "open.wav"]) == 0
    assert capsys.readouterr().err == ""
    shutil.copy(FIXTURES / "default.model", "en")
    assert main(["classify", "open.wav"]) == 0
    assert "en: used in place of the shipped model" in capsys.readouterr().err


def test_a_take_may_hold_a_phrase_of_a_grammar(tmp_path, capsys):
    files = [str(tmp_path / f"{number}.wav") for number in range(3)]
    for file, text in zip(files, ("turn left ninety degrees", "nice weather", 1.0), strict=True):
        soundfile.write(file, stream(0.3, text, 0.3)[0], 16000)
    assert main(["classify", "--grammar", "drive", "--json", *files]) == 0
    turn, talk, quiet = map(json.loads, capsys.readouterr().out.splitlines())
    assert (turn["command"], turn["best"]) == ("left", "turn left ninety degrees")
    assert "90" in turn["slots"].values()
    assert talk["command"] is quiet["command"] is quiet["best"] is None

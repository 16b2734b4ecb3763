import json

import soundfile
import soxr
from support.flite import stream

from recognizer.cli import main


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

import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support.flite import stream

import recognizer
from recognizer.cli import _SUBCOMMANDS, main


@pytest.mark.parametrize("name", _SUBCOMMANDS)
def test_every_subcommand_has_help(name, capsys):
    assert main([name, "--help"]) == 0
    assert f"usage: recognizer {name}" in capsys.readouterr().out


@pytest.mark.parametrize("name", _SUBCOMMANDS)
def test_help_ends_with_an_example_that_is_accepted(name, capsys, monkeypatch):
    main([name, "--help"])
    program, *argv = shlex.split(capsys.readouterr().out.splitlines()[-1])
    monkeypatch.setattr(f"recognizer.cli.{name}.run", lambda args: 7)
    assert (program, argv[0], main(argv)) == ("recognizer", name, 7)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("listen drive.wav", "--input drive.wav?"),
        ("listen --words go drive.wav", "--input drive.wav?"),
        ("listen robot.yaml", "--config robot.yaml?"),
        ("listen drive", "--grammar drive?"),
        ("listen --words go stop left --json", "--words go,stop,left\n"),
        ("doctor --words go, 'turn left'", "--words 'go,turn left'\n"),
        ("classify --words go stop", "--words go,stop\n"),
    ],
)
def test_a_stray_argument_gets_a_hint(line, hint, capsys):
    assert main(shlex.split(line)) != 0
    assert hint in capsys.readouterr().err


def test_the_version_is_the_packages(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"recognizer {recognizer.__version__}\n"


@pytest.mark.parametrize(
    "argv",
    [
        [],
        ["lissen"],
        ["listen", "--realtime"],
        ["listen", "--input", "a.wav", "--device", "USB"],
        ["listen", "--sensitivity", "50"],
        ["listen", "--words", ","],
        ["listen", "--json", "--plain"],
        ["listen", "--pronounce", "r2"],
    ],
)
def test_wrong_usage_is_status_2(argv, capsys):
    assert main(argv) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert "usage: recognizer" in output.err


def test_bad_input_is_one_line_and_status_1(tmp_path, capsys):
    assert main(["listen", "--config", str(tmp_path / "absent.yaml")]) == 1
    expected = f"recognizer: {tmp_path}/absent.yaml: no such file; check the path\n"
    assert capsys.readouterr().err == expected


@pytest.mark.parametrize(("channel", "is_heard"), [("1", False), ("2", True)])
def test_listen_hears_only_the_chosen_channel(tmp_path, capfd, channel, is_heard):
    speech = stream(1.0, "left", 1.0)[0]
    soundfile.write(tmp_path / "a.wav", np.column_stack([0 * speech, speech]), 16_000)
    assert main(["listen", "--input", str(tmp_path / "a.wav"), "--channel", channel]) == 0
    assert ("left" in capfd.readouterr().out) == is_heard


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output_is_one_line_and_status_1():
    with Path("/dev/full").open("wb") as full:
        result = subprocess.run(
            [sys.executable, "-m", "recognizer", "--version"],
            env={**os.environ, "PYTHONUNBUFFERED": ""},
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert result.returncode == 1
    assert result.stderr.startswith("recognizer: standard output: cannot be written")
    assert result.stderr.count("\n") == 1


def test_any_name_is_printed_in_an_ascii_locale(tmp_path):
    soundfile.write(tmp_path / "stój.wav", stream("stop")[0], 16_000)
    result = subprocess.run(
        [sys.executable, "-m", "recognizer", "classify", tmp_path / "stój.wav"],
        env={**os.environ, "LC_ALL": "C.UTF-8", "PYTHONIOENCODING": "ascii:surrogateescape"},
        capture_output=True,
    )
    assert (result.returncode, result.stderr) == (0, b"")
    assert rb"st\xf3j.wav: " in result.stdout

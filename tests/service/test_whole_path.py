"""The shipped model, from the microphone to the robot."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr
from support.running_daemon import RECOGNIZER, RunningDaemon
from support.wires import SerialEnd

from recognizer.audio.files import read_audio
from recognizer.service.demo import COMMANDS, RECORDING


@pytest.fixture
def robot_hears(virtual_microphone, tmp_path):
    """Play audio at 48 kHz, and return the commands, which both wires must agree on."""

    def play(audio, *choice):
        soundfile.write(tmp_path / "speech.wav", soxr.resample(audio, 16_000, 48_000), 48_000)
        (tmp_path / "robot.yaml").write_text("device: pulse\nserial_boot_s: 0")
        virtual_microphone.start_hiss()
        with SerialEnd(tmp_path / "board") as board:
            flags = ("--config", tmp_path / "robot.yaml", "--serial", board.path, *choice)
            with RunningDaemon(
                tmp_path, *flags, environment=virtual_microphone.environment
            ) as daemon:
                board.wait_for(b"listening")
                virtual_microphone.play(tmp_path / "speech.wav")
                daemon.wait_for_state("listening")
                assert daemon.stop() == 0
            assert board.commands() == daemon.commands()
        return daemon.commands()

    return play


def test_synthetic_speech_reaches_udp_and_serial(robot_hears):
    assert robot_hears(read_audio(RECORDING), "--grammar", "drive") == list(COMMANDS)


def test_recorded_speech_reaches_udp_and_serial(robot_hears, speech_folder):
    words = ["go", "stop", "left", "right", "up", "down", "yes", "no"]
    takes = [read_audio(min((speech_folder / "commands-en/dev" / w).iterdir())) for w in words]
    commands = robot_hears(np.concatenate([np.pad(take, 8000) for take in takes]))
    # These are the first takes, not chosen ones, so one may be missed. None may be wrong.
    assert commands == [word for word in words if word in commands]
    assert len(commands) >= len(words) - 1


def test_the_demo_shows_what_arrived(tmp_path):
    result = subprocess.run([*RECOGNIZER, "demo"], cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    arrivals = [line for line in result.stdout.splitlines() if "%" in line]
    assert [line.split()[2] for line in arrivals] == ["forward", "left", "slower", "stop"]
    assert "90" in arrivals[1] and "degrees" in arrivals[1]


def test_flags_reach_the_listener():
    command = [*RECOGNIZER, "listen", "--input", RECORDING, "--json", "--words", "Go forward,stop"]
    events = map(json.loads, subprocess.check_output(command).splitlines())
    assert [event["command"] for event in events if event["type"] == "command"] == [
        "go forward",
        "stop",
    ]


@pytest.mark.parametrize("flag", ["--words", "--wake-word", "--model", "--grammar", "--speaker"])
def test_an_unknown_word_or_file_is_one_line(flag):
    command = [*RECOGNIZER, "listen", "--input", RECORDING, flag, "банан"]
    result = subprocess.run(command, capture_output=True, text=True)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "банан" in line


LIST_MODULES = """
import sys
from recognizer.cli import main
assert "numpy" not in sys.modules, "numpy must load after its thread count is set"
assert main(sys.argv[1:]) == 0
print(*sys.modules)
"""
NEVER_NEEDED = {"scipy", "matplotlib", "torch", "tqdm", "python_speech_features"}
NEVER_NEEDED |= {"recognizer.training", "recognizer.evaluation"}


def test_from_a_file_the_daemon_imports_only_what_it_uses():
    command = [sys.executable, "-c", LIST_MODULES, "listen", "--input", RECORDING]
    modules = set(subprocess.check_output(command, text=True).splitlines()[-1].split())
    assert "recognizer.service.daemon" in modules
    assert not modules & {*NEVER_NEEDED, "yaml", "serial", "sounddevice", "soxr", "_hashlib"}


def test_from_the_microphone_the_daemon_imports_nothing_heavy(virtual_microphone, tmp_path):
    (tmp_path / "robot.yaml").write_text("device: pulse\nclips_folder: clips\nwake_word: yes")
    with RunningDaemon(
        tmp_path,
        *("--config", tmp_path / "robot.yaml"),
        program=(sys.executable, "-c", LIST_MODULES),
        environment=virtual_microphone.environment,
        stdout=subprocess.PIPE,
    ) as daemon:
        daemon.wait_for_state("listening", since_s=0)
        daemon.reload()
        daemon.process.terminate()
        modules = set(daemon.process.communicate(timeout=30)[0].decode().split())
    assert "sounddevice" in modules
    assert not modules & {*NEVER_NEEDED, "soundfile"}

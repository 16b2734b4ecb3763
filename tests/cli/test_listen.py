import fcntl
import os
import re
import struct
import subprocess
import termios

import pytest
import soundfile
from support.beeps import RATE_HZ, beeps, load_beep_listener
from support.running_daemon import BEEP_RECOGNIZER
from support.wires import SerialEnd, UdpEnd

from recognizer.cli import main
from recognizer.model_file import load_model
from recognizer.service import loading
from recognizer.service.spoken_forms import spoken_forms
from recognizer.wire.signing import is_authentic


@pytest.fixture
def recording(tmp_path):
    soundfile.write(tmp_path / "a.wav", beeps("go", "stop", length_s=0.2, pause_s=0.25), RATE_HZ)
    return str(tmp_path / "a.wav")


@pytest.fixture
def listen(recording, tmp_path, monkeypatch, capfd):
    def run(*flags, config=""):
        (tmp_path / "a.yaml").write_text(config)
        argv = ["listen", "--input", recording, "--config", tmp_path / "a.yaml", *flags]
        assert main(list(map(str, argv))) == 0
        return capfd.readouterr()

    monkeypatch.setattr(loading, "load_listener", load_beep_listener)
    return run


def test_plain_prints_only_commands(listen):
    assert listen("--plain", config="{json: yes, rename: {go: go on}}") == ("go on\nstop\n", "")


def test_baud_and_key_file_are_flags(listen, tmp_path):
    (tmp_path / "key").write_text("0123456789abcdef")
    with UdpEnd() as robot, SerialEnd(tmp_path / "board") as board:
        flags = ("--udp", robot.address, "--key-file", tmp_path / "key", "--serial", board.path)
        listen(*flags, "--baud", 9600, config="serial_boot_s: 0")
        assert termios.tcgetattr(board.slave)[5] == termios.B9600
        assert is_authentic(robot.datagrams()[0], b"0123456789abcdef")


@pytest.mark.parametrize(
    ("config", "warning"),
    [
        ("words: [go, left]", "no priority word"),
        ("{words: [go, left], priority: []}", ""),
        ("words: [go, stop]", ""),
        ("{run: {ahead: [true], stop: [true], on_deaf: [true]}, rename: {go: ahead}}", ""),
    ],
)
def test_a_likely_mistake_is_warned_of(listen, config, warning):
    log = listen(config=config).err
    assert warning in log and bool(log) == bool(warning)


def test_a_terminal_shows_a_live_line_and_is_left_clean(recording, tmp_path):
    (tmp_path / "a.yaml").write_text("start_muted: yes")
    with SerialEnd(tmp_path / "terminal") as terminal:
        fcntl.ioctl(terminal.slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 60, 0, 0))
        flags = ("--input", recording, "--realtime", "--config", tmp_path / "a.yaml")
        options = {"stdout": terminal.slave, "env": {**os.environ, "TERM": "xterm"}}
        subprocess.run([*BEEP_RECOGNIZER, "listen", *flags], check=True, **options)
        shown = terminal.received().decode()
    assert re.search(r"\[#{17} {3}\] -10 dB  muted", shown)  # a sine of amplitude 0.3
    ignored, stop, last = (line.rpartition("\r\x1b[K")[2] for line in shown.split("\n"))
    assert ignored.endswith("go          90%  (ignored: listening was muted)")
    assert (stop.split()[2], last) == ("stop", "")


def test_the_arabic_model_says_what_to_say(tmp_path):
    assert set(spoken_forms("ar")) == set(load_model("ar").word_names)
    command = [*BEEP_RECOGNIZER[:1], "-m", "recognizer", "listen", "--model", "ar", "--input", "-"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as process:
        assert "deaf" in process.stderr.readline().decode()  # so the pipe counts as live
        process.stdin.write(os.urandom(8000))
        process.stdin.flush()
        line = next(line for line in map(bytes.decode, process.stderr) if "listening" in line)
    assert "left (يسار)" in line and line.count("(") == 40


@pytest.mark.parametrize(
    "flags", ["--mqtt-password hunter2", "--password=hunter2", "mqtt://me:hunter2@host"]
)
def test_a_usage_error_shows_no_password(flags, capsys):
    assert main(["listen", *flags.split()]) == 2
    assert "hunter2" not in capsys.readouterr().err

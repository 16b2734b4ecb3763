import json
import shlex
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from support.beeps import beeps
from support.running_daemon import BEEP_RECOGNIZER
from support.wires import SerialEnd

LISTEN = shlex.join([*BEEP_RECOGNIZER, "listen"])
WORDS = ("go", "left", "stop", "right") * 3


def shell(command):
    return subprocess.run(command, shell=True, capture_output=True, text=True, timeout=60)


def heard(result):
    assert result.returncode == 0, result.stderr
    events = map(json.loads, result.stdout.splitlines())
    return [(event["command"], event["start"]) for event in events if event["type"] == "command"]


@pytest.mark.skipif(not shutil.which("sox"), reason="needs sox")
@pytest.mark.parametrize(
    "command",
    [
        "{listen} --input {file}",
        "{listen} --input - < {file}",
        "cat {file} | {listen} --input /dev/stdin",
        "sox {file} -t raw - | {listen} --input -",
        "sox {file} -t raw - | sox -t s16 -r 16k - -t wav -r 44100 -c 2 - | {listen} --input -",
    ],
)
def test_every_way_in_gives_the_same_commands(beep_file, command):
    result = shell(command.format(listen=f"{LISTEN} --json", file=beep_file(*WORDS)))
    assert heard(result) == [(word, round(0.4 + 0.7 * n, 2)) for n, word in enumerate(WORDS)]


def test_a_word_at_the_very_end_of_a_file_counts(beep_file):
    result = shell(f"{LISTEN} --json --input {beep_file('go', pause_s=0)}")
    assert heard(result) == [("go", 0)]
    assert result.stderr == ""


@pytest.mark.parametrize("way", ["{listen} --input {file}", "cat {file} | {listen} --input -"])
def test_a_recording_waits_for_a_booting_board_and_loses_nothing(beep_file, tmp_path, way):
    with SerialEnd(tmp_path / "board") as board:
        listen = f"{LISTEN} --serial {board.path}"
        assert shell(way.format(listen=listen, file=beep_file(*WORDS))).returncode == 0
        assert board.commands() == list(WORDS)


def test_commands_from_a_file_that_reach_no_port_are_a_failure(beep_file, tmp_path):
    result = shell(f"{LISTEN} --input {beep_file('go')} --serial {tmp_path}/absent")
    assert result.returncode == 1
    assert "not delivered (1 for" in result.stderr


def test_realtime_is_no_faster_than_speech(start_daemon, beep_file):
    started_s = time.time()
    daemon = start_daemon("--input", beep_file("go", "left", "stop"), "--realtime")
    daemon.wait_for_commands("go", "left", "stop")
    assert all(event["time"] >= started_s + event["at"] for event in daemon.command_events())
    assert daemon.process.wait(timeout=30) == 0


def pcm(*words):
    return (beeps(*words) * 32767).astype(np.int16).tobytes()


def speak(daemon, content):
    for start in range(0, len(content), 3200):
        daemon.process.stdin.write(content[start : start + 3200])
        time.sleep(0.1)


def test_a_live_pipe_reports_a_stall_and_drops_what_has_grown_old(start_daemon):
    daemon = start_daemon("--input", "-", stdin=subprocess.PIPE, bufsize=0)
    daemon.wait_for_state("deaf", "no input")
    speak(daemon, pcm("go"))
    daemon.wait_for_commands("go")
    daemon.process.send_signal(signal.SIGSTOP)
    speak(daemon, pcm("right") + bytes(16_000))
    daemon.process.send_signal(signal.SIGCONT)
    speak(daemon, bytes(16_000) + pcm("left"))
    daemon.wait_for_commands("go", "left")
    daemon.wait_for_state("deaf", "audio lost", since_s=0)
    assert daemon.command_events()[1]["start"] == pytest.approx(3.6, abs=0.02)
    daemon.wait_for_state("deaf", "no input")
    assert daemon.stop() == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("{listen} --input {folder}/absent.wav", "no such file"),
        ("{listen} --input {folder}", "not a file"),
        ("{listen} --input - < /dev/null", "before any audio"),
        ("head -c 9000 {file} | {listen} --input -", "truncated"),
        ("echo OggS and so on | {listen} --input -", "WAV or raw"),
        ("{listen} --input {file} --udp nowhere", "HOST:PORT"),
        ("{listen} --input {file} --config {folder}/absent.yaml", "no such file"),
    ],
)
def test_bad_input_is_one_line(beep_file, tmp_path, command, cause):
    result = shell(command.format(listen=LISTEN, file=beep_file("go"), folder=tmp_path))
    (line,) = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (1, "")
    assert cause in line


def test_a_reader_that_has_had_enough_ends_it_quietly(beep_file):
    result = shell(f"{LISTEN} --input {beep_file(*WORDS * 20)} --realtime | head -1")
    assert "go" in result.stdout
    assert result.stderr == ""

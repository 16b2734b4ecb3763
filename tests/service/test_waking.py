"""The wake window on the wires, and what the first release's receivers make of it."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
import soundfile
from support.beeps import RATE_HZ, beeps
from support.running_daemon import BEEP_RECOGNIZER
from support.wires import Program, SerialEnd, UdpEnd

from recognizer.wire.json_format import decode_json
from recognizer.wire.serial_format import decode_line

CHECKOUT = Path(__file__).parents[2]
FIRST_RELEASE = "5a0187c"
ARDUINO_ON_HOST = """
#include <stdint.h>
#include <stdio.h>
enum { LOW, HIGH, OUTPUT, LED_BUILTIN = 13 };
int pins[14];
void pinMode(int, int) {}
void digitalWrite(int pin, int level) { pins[pin] = level; }
uint32_t millis() { return 0; }
struct {
  void begin(long) {}
  int available() { return ungetc(getchar(), stdin) != EOF; }
  int read() { return getchar(); }
} Serial;
#include "voice_robot.ino"
int main() {
  setup();
  for (int shown = 0; Serial.available();) {
    loop();
    if (10 * pins[5] + pins[6] != shown) printf("%02d ", shown = 10 * pins[5] + pins[6]);
  }
}
"""


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    command = ["git", "archive", FIRST_RELEASE, "recognizer", "examples"]
    archive = shutil.which("git") and subprocess.run(command, cwd=CHECKOUT, capture_output=True)
    if not archive or archive.returncode:
        pytest.skip("needs the project's git history")
    folder = tmp_path_factory.mktemp("first_release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(files.extractfile(member).read())
    return folder


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    """Datagrams and serial bytes of a robot that drives on while the window closes and opens."""
    folder = tmp_path_factory.mktemp("waking")
    audio = beeps("right", "go", "go", "go", "right", "left", "stop", length_s=0.1, pause_s=0.25)
    soundfile.write(folder / "a.wav", audio, RATE_HZ)
    (folder / "a.yaml").write_text("{wake_word: right, wake_window_s: 0.7, serial_boot_s: 0}")
    with UdpEnd() as robot, SerialEnd(folder / "board") as board:
        flags = ("--config", "a.yaml", "--udp", robot.address, "--serial", board.path)
        command = [*BEEP_RECOGNIZER, "listen", "--input", "a.wav", "--realtime", *flags]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return robot.datagrams(), board.received()


def changes(events):
    states = [event.awake for event in events if hasattr(event, "awake")]
    return [now for before, now in zip([False, *states], states, strict=False) if now != before]


def test_both_wires_tell_when_the_window_opens_and_closes(sent):
    datagrams, lines = sent
    assert changes(map(decode_json, datagrams)) == [True, False, True, False]
    assert changes(map(decode_line, lines.splitlines())) == [True, False, True, False]
    assert {json.loads(datagram)["type"] for datagram in datagrams} == {"command", "status"}


def test_the_first_robot_loop_drives_as_before(first_release, sent):
    script = first_release / "examples/robot_loop.py"
    environment = {**os.environ, "PYTHONPATH": str(first_release)}
    with Program(sys.executable, script, "127.0.0.1:0", env=environment) as loop, UdpEnd() as end:
        address = loop.line().split()[-1]
        for datagram in sent[0]:
            end.send(datagram, address)
        expected = ["wheels +0.5 +0.5", "wheels -0.3 +0.3", "wheels +0.0 +0.0"]
        assert [loop.line() for _ in expected] == expected


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_the_first_sketch_drives_as_before(first_release, sent, tmp_path):
    include = first_release / "examples/arduino/voice_robot"
    build = ["g++", "-I", include, "-o", tmp_path / "sketch", "-x", "c++", "-"]
    subprocess.run(build, input=ARDUINO_ON_HOST, text=True, check=True)
    assert subprocess.check_output(tmp_path / "sketch", input=sent[1]) == b"11 01 00 "

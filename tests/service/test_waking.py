"""The wake window on the wires."""

import json
import subprocess

import pytest
import soundfile
from support.beeps import RATE_HZ, beeps
from support.running_daemon import BEEP_RECOGNIZER
from support.wires import SerialEnd, UdpEnd

from recognizer.wire.json_format import decode_json
from recognizer.wire.serial_format import decode_line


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

import fcntl
import json
import os
import sys
from pathlib import Path

import pytest
from support.waiting import wait_until
from support.wires import spoken

from recognizer.decision.detection import Rejection
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings

UNSURE = Rejection(spoken("up"), "unsure")


def play(*detections, json=False):
    with Outputs(OutputSettings(json=json), lossless=True) as outputs:
        for detection in detections:
            outputs.send(detection)
    return outputs


@pytest.fixture
def pipe():
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    with os.fdopen(reader, "rb", 0) as reading, os.fdopen(writer, "w", encoding="ascii") as writing:
        yield reading, writing


def test_plain_lines_hold_only_commands(capfd):
    play(spoken("left"), UNSURE, spoken("move\x1b[2J", way="w lewo"))
    assert capfd.readouterr().out.splitlines() == [
        "   12.31 s  left        97%",
        "   12.31 s  move\\x1b[2J way=w lewo  97%",
    ]


def test_a_terminal_shows_rejections_too(serial_end, monkeypatch):
    with os.fdopen(os.dup(serial_end.slave), "w") as terminal:
        monkeypatch.setattr(sys, "stdout", terminal)
        play(UNSURE)
    serial_end.wait_for(b"up          97%  (ignored: not sure enough; ")


def test_json_lines_count_commands_only(capsys):
    play(spoken("left"), UNSURE, spoken("يسار"), json=True)
    events = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(event["type"], event["seq"], event["command"]) for event in events] == [
        ("command", 1, "left"),
        ("rejected", 1, None),
        ("command", 2, "يسار"),
    ]


def test_json_lines_show_each_change_of_state(capsys):
    with Outputs(OutputSettings(json=True)) as outputs:
        for state in ("listening", "listening", "muted", "listening"):
            outputs.report(state)
    states = [json.loads(line)["state"] for line in capsys.readouterr().out.splitlines()]
    assert states == ["listening", "muted", "listening"]


def test_a_word_outside_the_locale_is_spelt_out(pipe, monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe[1])
    play(spoken("już"))
    assert b"ju\\u017c" in pipe[0].read(100)


def test_a_full_pipe_holds_up_neither_udp_nor_the_exit(pipe, udp_end, monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe[1])
    os.write(pipe[1].fileno(), b"x" * fcntl.fcntl(pipe[1], fcntl.F_GETPIPE_SZ))
    with Outputs(OutputSettings(udp=(udp_end.address,), max_age_s=30)) as outputs:
        outputs.send(spoken("go"))
        wait_until(lambda: udp_end.events("command"))
    assert outputs.dropped == {"standard output": 1}


def test_a_slow_reader_gets_all_of_a_file(pipe, monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe[1])
    with Outputs(OutputSettings(json=True, max_age_s=0.05), lossless=True) as outputs:
        for _ in range(40):
            outputs.send(spoken("go"), age_s=5)
        assert [json.loads(pipe[0].readline())["seq"] for _ in range(40)] == list(range(1, 41))


def test_a_reader_that_leaves_is_noticed(pipe, monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe[1])
    pipe[0].close()
    outputs = play(spoken("go"), spoken("left"))
    assert outputs.abandoned
    assert outputs.dropped == {}


def test_a_full_disk_is_reported_once_and_counted(monkeypatch, caplog):
    with Path("/dev/full").open("w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        outputs = play(spoken("go"), spoken("left"))
    assert outputs.dropped == {"standard output": 2}
    assert caplog.text.count("cannot be written") == 1

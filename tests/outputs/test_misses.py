"""What the room sounded like goes to standard output when asked for, and nowhere else."""

import json
import os
import sys
import threading
from dataclasses import replace

import pytest
from support.waiting import wait_until
from support.wires import spoken

from recognizer.decision.detection import Miss, Rejection
from recognizer.errors import RecognizerError
from recognizer.outputs.hub import Outputs
from recognizer.outputs.inbox import Inbox
from recognizer.outputs.settings import OutputSettings, Program

MISS = Miss("other words", 1.0, 2.0, 2.3, "left", 0.12, "my secret\x1b", was_awake=True)


def play(settings, *misses, **options):
    with Outputs(settings, lossless=True, **options) as outputs:
        outputs.send(Rejection(spoken("left"), "unsure"))
        for miss in misses:
            outputs.notify(miss)
    return outputs


def test_each_miss_is_one_line(capsys):
    play(OutputSettings(explain=True), MISS, Miss("too quiet", 3.0, 4.0, 4.3))
    assert capsys.readouterr().out.splitlines() == [
        '    1.00 s  ? sounded like "my secret\\x1b"; nearest: left 12%  '
        "(ignored: other words fit it better)",
        "    3.00 s  ? no clear words  "
        "(ignored: too quiet; come closer, or raise the microphone's gain)",
    ]


def test_json_has_the_transcript_only_in_rejected_events_that_were_asked_for(capsys):
    play(OutputSettings(json=True), MISS)
    usual, not_understood = map(json.loads, capsys.readouterr().out.splitlines())
    play(OutputSettings(json=True, explain=True), MISS)
    explained, _ = map(json.loads, capsys.readouterr().out.splitlines())
    assert explained.keys() - usual.keys() == {"sounded_like"} and usual.keys() < explained.keys()
    wanted = {"type": "rejected", "command": None, "best": "left", "reason": "other words"}
    assert (wanted | {"sounded_like": MISS.sounded_like}).items() <= explained.items()
    assert not_understood.keys() == {"v", "type", "run", "seq", "time", "command", "reason"}
    assert (not_understood["type"], not_understood["command"]) == ("not_understood", None)


def test_no_robot_and_no_log_gets_a_miss(udp_end, serial_end, tmp_path, caplog):
    caplog.set_level("DEBUG")
    settings = OutputSettings(
        udp=(udp_end.address,),
        serial=serial_end.path,
        serial_boot_s=0,
        run={"left": Program(("touch", "ran"), tmp_path)},
        explain=True,
    )
    with Outputs(settings, lossless=True) as outputs:
        outputs.notify(MISS)
        outputs.send(spoken("stop"))
    sent = b"".join(udp_end.datagrams()) + serial_end.received() + caplog.text.encode()
    assert b"stop" in sent and not any(text in sent for text in (b"secret", b"left", b"other"))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("as_json", [False, True])
def test_the_journal_gets_no_transcript(tmp_path, monkeypatch, caplog, as_json):
    with (tmp_path / "journal").open("w") as journal:
        found = os.fstat(journal.fileno())
        monkeypatch.setenv("JOURNAL_STREAM", f"{found.st_dev}:{found.st_ino}")
        assert play(OutputSettings(explain=True)).explains  # only standard error leads there
        monkeypatch.setattr(sys, "stdout", journal)
        assert not play(OutputSettings(explain=True, json=as_json), MISS).explains
    assert "secret" not in (tmp_path / "journal").read_text()
    assert "`explain` is off" in caplog.text


def test_a_program_learns_that_it_was_spoken_to_but_not_by_itself():
    reasons = []
    inbox = Inbox(OutputSettings(explain=True), True, None, None, reasons.append)
    misses = MISS, replace(MISS, was_awake=False), replace(MISS, reason="muted")
    assert not play(OutputSettings(explain=True), *misses, local=inbox).explains
    assert (reasons, inbox.take()) == (["other words"], None)


def test_a_program_that_is_still_answering_is_halted():
    halted, was_in_time = threading.Event(), []
    inbox = Inbox(
        OutputSettings(), False, halted.set, None, lambda _: was_in_time.append(halted.wait(30))
    )
    with Outputs(OutputSettings(), local=inbox) as outputs:
        outputs.notify(MISS)
        outputs.send(spoken("stop"))
        assert wait_until(lambda: was_in_time, 60) == [True]


def test_plain_lines_never_hold_an_explanation():
    with pytest.raises(RecognizerError, match="choose one"):
        OutputSettings(explain=True, plain=True)

"""Switching between named grammars, the wake window, and speech that gave no command."""

import json
import queue
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import pytest
from support.beeps import load_beep_listener
from support.broker import Broker
from support.running_daemon import BEEP_RECOGNIZER
from support.wires import PATIENCE_S, Program

import recognizer
from recognizer.service import loading

TESTS = Path(__file__).parents[1]


def commands(heard):
    return [command.command for command in heard]


def test_a_vocabulary_is_compiled_once(beep_file, monkeypatch):
    monkeypatch.setattr(loading, "load_listener", load := Mock(wraps=load_beep_listener))
    path, heard = beep_file(*["go", "left", "right"] * 3), []
    with recognizer.listen(input=path, words=["go", "stop"], grammars={"side": ["left"]}) as ears:
        assert load.call_count == 2
        for choice in [{"grammar": "side"}, {"words": ["right"]}, {"grammar": "default"}] * 3:
            heard.append(next(ears).command)
            ears.switch(**choice)
    assert (heard, load.call_count) == (["go", "left", "right"] * 3, 3)


def test_an_edited_grammar_is_read_again(tmp_path, beep_file):
    with recognizer.listen(input=beep_file("go"), words=["yes"], priority=[]) as ears:
        for word in ("up", "down"):
            (tmp_path / "a.gram").write_text(f"public <a> = {word};")
            ears.switch(tmp_path / "a.gram")
            assert ears.words == (word,)


def test_a_named_grammar_can_be_the_first(beeping, beep_file):
    ears = recognizer.listen("side", grammars={"side": ["left"]}, input=beep_file("go", "left"))
    assert commands(ears) == ["left"]


def test_not_understood_is_told_only_while_the_window_is_open(beeping, beep_file):
    told, path = Mock(), beep_file("left", "go", "left", "go", "left", "go")
    settings = {"words": ["go"], "wake_word": "right", "on_not_understood": told}
    with recognizer.listen(input=path, **settings) as ears:
        assert (next(ears).command, ears.awake) == ("go", False)
        ears.open_window(1)
        assert ears.awake
        assert commands(ears) == ["go", "go"]
    told.assert_called_once_with("other words")


def test_a_file_waits_for_a_callback_that_mutes_and_speaks(beeping, beep_file):
    def apologise(_):
        ears.muted = True
        time.sleep(0.3)
        ears.muted = False

    settings = {"words": ["go"], "wake_word": "right", "on_not_understood": apologise}
    with recognizer.listen(input=beep_file("left", "go", "go"), **settings) as ears:
        ears.open_window(60)
        assert commands(ears) == ["go", "go"]


def test_a_callback_can_wait_for_the_next_command_of_a_file(beeping, beep_file):
    answers = queue.SimpleQueue()
    settings = {"words": ["go"], "wake_word": "right", "input": beep_file("go")}
    with recognizer.listen(**settings, on_wake=lambda _: answers.put(ears.poll(5))) as ears:
        ears.open_window(60)
        ears.poll(0)
        assert answers.get(timeout=PATIENCE_S).command == "go"


@pytest.mark.parametrize("explain", [None, True, Mock()])
def test_python_explains_only_when_asked(beeping, beep_file, capsys, caplog, explain):
    ears = recognizer.listen(input=beep_file("left", "go"), words=["go"], explain=explain)
    assert commands(ears) == ["go"]
    assert ('sounded like "a left beep"' in capsys.readouterr().err) == (explain is True)
    assert "left beep" not in caplog.text
    if callable(explain):
        assert [call.args[0].sounded_like for call in explain.call_args_list] == ["a left beep"]


@pytest.mark.parametrize(("explain", "is_journal"), [(False, False), (True, False), (True, True)])
def test_a_transcript_reaches_standard_output_alone(
    start_daemon, beep_file, tmp_path, explain, is_journal
):
    with (tmp_path / "out").open("wb") as out:
        found = (tmp_path / "out").stat()
        journal = f"JOURNAL_STREAM={found.st_dev}:{found.st_ino * is_journal}"
        flags = ("--input", beep_file("left", "go"), "--words", "go", "--json")
        program = ("env", journal, *BEEP_RECOGNIZER)
        daemon = start_daemon(*flags, *["--explain"] * explain, program=program, stdout=out)
    assert daemon.process.wait(PATIENCE_S) == 0
    daemon.wait_for_commands("go")
    events = map(json.loads, (tmp_path / "out").read_text().splitlines())
    told = [event["sounded_like"] for event in events if event["type"] == "rejected"]
    assert told == ["a left beep"] * (explain and not is_journal)
    assert "left beep" not in daemon.log() + repr(daemon.udp.arrivals + daemon.systemd.arrivals)


@pytest.mark.slow
def test_mqtt_switches_by_name_only_and_mutes_and_wakes(start_daemon, beep_file, tmp_path):
    config = tmp_path / "robot.yaml"
    config.write_text("{words: [go], grammars: {side: [left]}, wake_word: right, mqtt_control: on}")
    with Broker(tmp_path) as broker:
        flags = ("--config", config, "--mqtt", broker.address, "--realtime")
        daemon = start_daemon(*flags, "--input", beep_file(*["go", "left"] * 60))
        daemon.wait_for(lambda: "recognizer/control" in broker.log(), "the subscription")
        broker.publish(
            "recognizer/control", '{"grammar": "drive"}\n{"grammar": "side", "wake": 60}'
        )
        daemon.wait_for(lambda: daemon.commands()[-2:] == ["left", "left"], "the switch")
        broker.publish("recognizer/control", '{"mute": true}')
        assert daemon.wait_for_state("muted")["awake"]
    assert "no grammar is named 'drive'" in daemon.log()


def test_every_stop_of_drive_outlasts_two_switches(speech_file):
    path = speech_file("turn left", "halt", "yes", "wait", "freeze")
    with recognizer.listen("drive", input=path) as ears:
        assert next(ears).command == "left"
        ears.switch(words=["up", "down"])
        ears.switch(words=["yes", "no"])
        heard = [(command.command, command.priority) for command in ears]
    assert heard == [("stop", True), ("yes", False), ("stop", True), ("stop", True)]


@pytest.mark.slow
def test_the_example_asks_and_confirms(speech_file):
    answers = ("the weather is lovely", "kitchen", "yes", "clean up", "bedroom", "no")
    command = [sys.executable, TESTS.parent / "examples/conversation.py"]
    said = subprocess.check_output([*command, speech_file("hey robot", "clean up", *answers)])
    assert said.decode().splitlines() == [
        *("Which room?", "Sorry?", "The kitchen?", "Cleaning the kitchen."),
        *("Which room?", "The bedroom?", "Never mind."),
    ]


HALTING = f"""
import asyncio, signal, sys, time
sys.path.insert(0, {str(TESTS)!r})
import recognizer, recognizer.service.loading, support.beeps
recognizer.service.loading.load_listener = support.beeps.load_beep_listener
signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
def listen():
    return recognizer.listen(input=sys.argv[1], realtime=True, max_age_s=60, on_halt=halt)
def halt():
    print("halt")
def drive(ears):
    for heard in ears:
        print(heard.command)
        time.sleep(600)
"""


@pytest.mark.parametrize(
    ("number", "ending", "status"),
    [
        (signal.SIGTERM, "drive(listen())", -signal.SIGTERM),
        (
            signal.SIGHUP,
            "ears = asyncio.run(asyncio.to_thread(listen)); drive(ears)",
            -signal.SIGHUP,
        ),
        (signal.SIGTERM, "signal.signal(15, lambda *_: sys.exit(7)); drive(listen())", 7),
    ],
)
def test_a_signal_that_ends_the_program_halts_the_robot(beep_file, number, ending, status):
    with Program(sys.executable, "-u", "-c", HALTING + ending, beep_file(*["go"] * 99)) as program:
        assert program.line() == "go"
        program.process.send_signal(number)
        assert program.line() == "halt"
        assert program.process.wait(PATIENCE_S) == status


def test_closing_gives_the_signals_back(beeping, beep_file):
    before = signal.getsignal(signal.SIGTERM)
    recognizer.listen(input=beep_file("go"), on_halt=Mock()).close()
    assert signal.getsignal(signal.SIGTERM) == before

"""The examples of docs/connecting.md, as a user would save them, on one virtual microphone."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import soundfile
from support.broker import Broker
from support.flite import RATE_HZ, stream
from support.waiting import wait_until
from support.wires import SerialEnd

PAGE = (Path(__file__).parents[2] / "docs/connecting.md").read_text(encoding="utf-8")
SAID = ("left", "right", "stop")


def example(containing):
    (found,) = (b for b in re.findall(r"```\w+\n(.*?)```", PAGE, re.S) if containing in b)
    return found


def test_the_python_and_run_examples_fit_in_five_lines():
    assert len(example("heard.slots").splitlines()) <= 5
    assert len(example("on_deaf").splitlines()) <= 5


def test_every_way_gives_the_commands_of_listen_json(virtual_microphone, tmp_path):
    def script(name, text):
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)

    def printed(name):
        return (tmp_path / f"{name}.out").read_text().splitlines()

    def start(name, command):
        with (tmp_path / f"{name}.out").open("w") as out, (tmp_path / "log").open("a") as log:
            options = {"cwd": tmp_path, "env": environment, "start_new_session": True}
            process = subprocess.Popen(["sh", "-c", command], stdout=out, stderr=log, **options)
        stack.callback(process.wait)
        stack.callback(os.killpg, process.pid, signal.SIGKILL)

    script("recognizer", f'exec {sys.executable} -m recognizer "$@"')
    script("move.py", 'echo "$1" >>moves.out')
    (tmp_path / "moves.out").touch()
    (tmp_path / "robot.yaml").write_text(example("on_deaf"))
    (tmp_path / "loop.py").write_text(example("heard.slots"))
    speech = stream(*(part for words in SAID for part in (1.2, words)), 1.2)[0]
    soundfile.write(tmp_path / "speech.wav", speech, RATE_HZ)
    environment = {**virtual_microphone.environment, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    virtual_microphone.start_hiss()
    with contextlib.ExitStack() as stack:
        broker = stack.enter_context(Broker(tmp_path))
        subscriber = stack.enter_context(broker.subscribe())
        board = stack.enter_context(SerialEnd(tmp_path / "board"))
        shared = example("import serial").replace("/dev/ttyACM0", board.path)
        (tmp_path / "shared.py").write_text(shared)
        programs = {
            "json": "recognizer listen --grammar drive --json",
            "python": f"{sys.executable} -u loop.py",
            "shell": example("--plain"),
            "run": "recognizer listen --config robot.yaml",
            "mqtt": example("--mqtt").replace("localhost", broker.address),
            "board": f"{sys.executable} shared.py",
        }
        for count, (name, command) in enumerate(programs.items(), 1):
            start(name, command)
            wait_until(lambda count=count: recording_count(environment) >= count, what=name)
        subscriber.events_until(state="listening")
        virtual_microphone.play(tmp_path / "speech.wav")

        def heard():
            events = map(json.loads, printed("json"))
            return {
                "json": [event["command"] for event in events if event["type"] == "command"],
                "python": [line.split()[0] for line in printed("python")],
                "shell": [line.split()[-1] for line in printed("shell")],
                "run": from_first_move(printed("moves")),
                "board": from_first_move(board.received().decode().split())[: len(SAID)],
            }

        with contextlib.suppress(TimeoutError):
            wait_until(lambda: all(len(found) >= len(SAID) for found in heard().values()))
        assert heard() == {way: list(SAID) for way in heard()}, (tmp_path / "log").read_text()
        events = subscriber.events_until(command="stop")
        assert [event["command"] for event in events if "command" in event] == list(SAID)


def recording_count(environment):
    command = ["pactl", "list", "short", "source-outputs"]
    return len(subprocess.check_output(command, env=environment).splitlines())


def from_first_move(commands):
    """A slow start counts as deafness, which halts the robot before anything is said."""
    return commands[next((i for i, word in enumerate(commands) if word != "stop"), len(commands)) :]

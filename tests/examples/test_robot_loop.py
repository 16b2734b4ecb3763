import json
import sys
import time
from pathlib import Path

import pytest
from support.waiting import wait_until
from support.wires import Program, UdpEnd, spoken

from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings

EXAMPLE = Path(__file__).parents[2] / "examples" / "robot_loop.py"
HALTED = "wheels +0.0 +0.0"


@pytest.fixture
def moving():
    with Program(sys.executable, EXAMPLE, "127.0.0.1:0") as robot:
        address = robot.line().split()[-1]
        with Outputs(OutputSettings(udp=(address,))) as outputs:
            outputs.report("listening")
            outputs.send(spoken("go"))
            assert robot.line() == "wheels +0.5 +0.5"
            yield robot, outputs


def test_it_turns_and_stops(moving):
    robot, outputs = moving
    outputs.report("muted")
    outputs.send(spoken("left"))
    assert robot.line() == "wheels -0.3 +0.3"
    outputs.send(spoken("stop"))
    assert robot.line() == HALTED


def test_it_obeys_the_drive_grammar_and_ends_a_move_by_itself(moving):
    robot, outputs = moving
    outputs.send(spoken("back"))
    assert robot.line() == "wheels -0.5 -0.5"
    outputs.send(spoken("slower"))
    assert robot.line() == "wheels -0.4 -0.4"
    outputs.send(spoken("right", amount="45", unit="degrees"))
    assert robot.line() == "wheels +0.2 -0.2"
    wait_until(lambda: outputs.report("listening") or robot.has_line())
    assert robot.line() == HALTED


def test_it_does_not_drive_on_a_command_that_the_link_held_up():
    def send(kind, seq, age_s=0.0, **members):
        event = {"v": 1, "type": kind, "run": "a", "seq": seq, "time": time.time() - age_s}
        link.send(json.dumps(event | members).encode(), address)

    speech = {"words": [], "slots": {}, "confidence": 1, "start": 0, "end": 0, "at": 0}
    status = {"state": "listening", "reason": "", "dropped": 0}
    with Program(sys.executable, EXAMPLE, "127.0.0.1:0") as robot, UdpEnd() as link:
        address = robot.line().split()[-1]
        send("status", 0, beat=1, **status)
        send("command", 1, command="right", **speech)
        assert robot.line() == "wheels +0.3 -0.3"
        time.sleep(1.3)  # too short a stall for the heartbeat's timeout
        send("command", 2, age_s=1.3, command="go", **speech)
        assert "held up" in robot.line()
        assert robot.line() == HALTED


def test_it_halts_when_the_heartbeat_stops(moving):
    assert moving[0].line() == HALTED


def test_it_halts_when_ended(moving):
    robot, _ = moving
    robot.process.terminate()
    assert robot.line() == HALTED
    assert robot.process.wait(30) == 0


def test_it_halts_when_the_daemon_is_deaf(moving):
    robot, outputs = moving
    wait_until(lambda: outputs.report("deaf", "unplugged") or robot.has_line())
    assert robot.line() == HALTED

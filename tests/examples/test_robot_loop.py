import sys
from pathlib import Path

import pytest
from support.waiting import wait_until
from support.wires import Program, spoken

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

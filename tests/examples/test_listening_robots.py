"""The two examples that listen by themselves, on synthetic speech."""

import math
import os
import re
import subprocess
import sys
import threading
from itertools import groupby
from pathlib import Path

import gpiozero
import pytest
import soundfile
from gpiozero.pins.mock import MockFactory, MockPWMPin
from support.flite import RATE_HZ, stream
from support.waiting import wait_until
from support.wires import Program

EXAMPLES = Path(__file__).parents[2] / "examples"
WORDS = "go,stop,left,right,up,down,yes,no"


@pytest.fixture
def speech(tmp_path):
    def write(*parts):
        soundfile.write(tmp_path / "speech.wav", stream(*parts)[0], RATE_HZ)
        return tmp_path / "speech.wav"

    return write


@pytest.fixture
def robot(example):
    """Two motors on gpiozero's mock pins. `history` has the wheels' powers, read from the pins."""

    class Watched(gpiozero.Robot):
        history = []  # noqa: RUF012 - gpiozero allows no new attributes on a device

        @gpiozero.Robot.value.setter
        def value(self, powers):
            gpiozero.Robot.value.fset(self, powers)
            self.history.append(powers_on_pins())

    def powers_on_pins():
        return tuple(factory.pin(ahead).state - factory.pin(back).state for ahead, back in pins)

    factory = MockFactory(pin_class=MockPWMPin)
    pins = example("two_motors").LEFT_PINS, example("two_motors").RIGHT_PINS
    motors = [gpiozero.Motor(*pair, pin_factory=factory) for pair in pins]
    with Watched(*motors, pin_factory=factory) as watched:
        yield watched
    factory.reset()


def moves(robot):
    return [powers for powers, _ in groupby(robot.history) if powers != (0, 0)]


def test_no_example_takes_a_pin_of_an_i2s_microphone():
    lines = [
        line
        for path in EXAMPLES.glob("*.py")
        for line in re.findall(r"_PINS = [^#\n]*", path.read_text())
    ]
    pins = set(map(int, re.findall(r"\d+", " ".join(lines))))
    assert pins and not pins & {16, 18, 19, 20, 21}


def test_the_motors_obey_the_eight_words_and_halt_at_the_end(example, robot, speech):
    recording = speech(0.6, "go", 1.2, "stop", 1.2, "left", 1.0)
    example("two_motors").drive_by_voice(robot, words=WORDS, input=recording, realtime=True)
    changes = [powers for powers, _ in groupby(robot.history)]
    assert changes[:4] == [(0, 0), (0.5, 0.5), (0, 0), (-0.4, 0.4)]
    assert robot.value == (0, 0)


def test_the_motors_obey_the_drive_grammar(example, robot, speech):
    recording = speech(0.6, "go backward", 1.5, "turn right twenty degrees", 2.5)
    example("two_motors").drive_by_voice(robot, grammar="drive", input=recording, realtime=True)
    assert moves(robot) == [(-0.5, -0.5), (0.4, -0.4)]
    assert robot.history[-10:] == [(0, 0)] * 10  # the turn ended by itself


def test_the_motors_halt_when_the_sound_stops_coming(example, robot, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    settings = {"words": WORDS, "input": tmp_path / "pipe", "max_age_s": 30}
    driver = threading.Thread(
        target=example("two_motors").drive_by_voice, args=(robot,), kwargs=settings, daemon=True
    )
    driver.start()
    with (tmp_path / "pipe").open("wb", buffering=0) as pipe:
        samples = (32767 * stream(0.6, "go", 1.0)[0]).astype("<i2")
        for start in range(0, len(samples), 1600):
            pipe.write(samples[start : start + 1600].tobytes())
            driver.join(0.1)
        wait_until(lambda: moves(robot) == [(0.5, 0.5)] and robot.history[-1] == (0, 0))
        assert driver.is_alive()
    driver.join(30)


def test_the_motors_program_names_a_problem_in_one_line(tmp_path):
    mock_pins = {"GPIOZERO_PIN_FACTORY": "mock", "GPIOZERO_MOCK_PIN_CLASS": "mockpwmpin"}
    flags = ["--words", WORDS, "--input", tmp_path / "absent.wav"]
    command = [sys.executable, EXAMPLES / "two_motors.py", *flags]
    done = subprocess.run(command, env=os.environ | mock_pins, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "absent.wav" in done.stderr


def test_the_terminal_robot_draws_its_path_and_stops_at_a_wall(example):
    terminal_robot, now_s = example("terminal_robot"), 0.0
    room = terminal_robot.Room(10, 4)
    room.pilot = example("pilot").Pilot(0.3, math.pi / 2, lambda: now_s)
    for command, slots in [
        ("forward", {"amount": "20", "unit": "centimeters"}),
        ("left", {"amount": "90", "unit": "degrees"}),
        ("forward", {}),
    ]:
        room.pilot.obey(command, slots)
        for _ in range(100):
            now_s += 0.05
            room.move()
    assert room.pilot.motion() == (0, 0)
    assert room.picture() == [
        "+-----------+",
        f"|         {terminal_robot.ARROWS[2]} |",
        "|         . |",
        "|     ..... |",
        "|           |",
        "|           |",
        "+-----------+",
    ]


def test_the_terminal_robot_hears_a_microphone(virtual_microphone, speech, monkeypatch):
    for name, value in virtual_microphone.environment.items():
        monkeypatch.setenv(name, value)
    flags = ["--words", WORDS, "--device", virtual_microphone.device]
    with Program(sys.executable, EXAMPLES / "terminal_robot.py", *flags) as program:
        while not program.line().startswith("Listening"):
            pass
        virtual_microphone.play(speech(1.0, "go", 1.5, "stop", 0.5))
        lines = []
        wait_until(lambda: lines.append(program.line()) or "Heard: stop" in lines)
        program.process.terminate()
        assert program.process.wait(30) == 0
        wait_until(lambda: lines.append(program.line()) or ".." in lines[-1], what="a trail")
    assert [line for line in lines if line.startswith("Heard")] == ["Heard: go", "Heard: stop"]

"""The sketch, fed with the bytes that the daemon's serial output really writes."""

import random
import shutil
import subprocess
from dataclasses import replace
from functools import reduce
from operator import xor
from pathlib import Path

import pytest
from support.wires import SerialEnd, spoken

from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import StatusEvent
from recognizer.wire.serial_format import decode_line, encode_line

SKETCH = Path(__file__).parents[2] / "examples" / "arduino" / "voice_robot"
HARNESSES = Path(__file__).parent / "arduino"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
# The sketch as it is, in a loop that also has other work, as a real robot's has.
WITH_OTHER_WORK = """
#include <Arduino.h>
#define loop sketch_loop
#include "voice_robot.ino"
#undef loop
void loop() { sketch_loop(); delay(20); }
"""
WAIT_100_MS = b"\0"
AHEAD, BACK, LEFT, RIGHT, HALT = (255, 255), (-255, -255), (0, 255), (255, 0), (0, 0)


@pytest.fixture
def serial_lines(tmp_path):
    def lines_for(*commands):
        with SerialEnd(tmp_path / "board") as end:
            with Outputs(
                OutputSettings(serial=end.path, serial_boot_s=0), lossless=True
            ) as outputs:
                for command in commands:
                    outputs.send(command)
            end.wait_for(b"stopped")
            return end.received().splitlines(keepends=True)

    return lines_for


@pytest.fixture(scope="module")
def parse(tmp_path_factory):
    if not shutil.which("g++"):
        pytest.skip("needs g++")
    program = tmp_path_factory.mktemp("parser") / "parser"
    flags = (
        "-std=c++11 -Wall -Wextra -Werror -fsanitize=undefined,bounds-strict -fno-sanitize-recover"
    )
    source = HARNESSES / "parser_on_host.cpp"
    subprocess.run(["g++", *flags.split(), "-I", SKETCH, source, "-o", program], check=True)

    def parsed(stream):
        lines = subprocess.check_output([program], input=stream).splitlines()
        rows = [line.decode(errors="replace").split(" ") for line in lines]
        return [
            (*row[:3], *(bytes.fromhex(text).decode(errors="replace") for text in row[3:]))
            for row in rows
        ]

    return parsed


@pytest.fixture(scope="module")
def uno(tmp_path_factory):
    if not (shutil.which("avr-gcc") and ARDUINO.is_dir() and Path("/usr/include/simavr").is_dir()):
        pytest.skip("needs gcc-avr, avr-libc, arduino-core-avr, libsimavr-dev and libelf-dev")
    folder = tmp_path_factory.mktemp("uno")
    core = ARDUINO / "cores" / "arduino"
    parts = "main.cpp wiring.c wiring_analog.c wiring_digital.c hooks.c abi.cpp"
    parts += " HardwareSerial.cpp HardwareSerial0.cpp Print.cpp"
    flags = (
        "-mmcu=atmega328p -DF_CPU=16000000L -Os -std=gnu++11 -ffunction-sections -Wl,--gc-sections"
    )
    (folder / "sketch.cpp").write_text(WITH_OTHER_WORK)
    subprocess.run(
        ["avr-gcc", *flags.split(), "-w", "-I", core, "-I", ARDUINO / "variants" / "standard"]
        + [core / part for part in parts.split()]
        + ["-I", SKETCH, folder / "sketch.cpp", "-o", folder / "elf"],
        check=True,
    )
    simulator = folder / "simulator"
    subprocess.run(["cc", HARNESSES / "simulated_uno.c", "-lsimavr", "-o", simulator], check=True)

    def motor_changes(lines, kind="wheels"):
        """Each new power of the two wheels, or state of the lamp, and its time in ms."""
        printed = subprocess.check_output([simulator, folder / "elf"], input=b"".join(lines))
        rows = [line.split() for line in printed.decode().splitlines() if line.startswith(kind)]
        return [tuple(map(int, row[2:])) for row in rows], [int(row[1]) for row in rows]

    return motor_changes


def test_the_parser_reads_any_text(parse, serial_lines):
    texts = ["left", "turn left", "يسار", "już", "a,b*c$d^2Ce=f", "two\r\nlines"]
    lines = serial_lines(*(spoken(text, other="1", **{"way=,": text}) for text in texts))
    first, *commands, last = parse(b"".join(lines))
    assert commands == [("CMD", str(seq), "97", text, text) for seq, text in enumerate(texts, 1)]
    assert (first[:3], last) == (
        ("STA", "0", "listening"),
        ("STA", "6", "deaf", first[3], "stopped"),
    )


def test_the_parser_skips_damaged_cut_and_overlong_lines(parse, serial_lines):
    _, go, overlong, stop, _ = serial_lines(spoken("go"), spoken("go" * 200), spoken("stop"))
    damaged = [go[:length] + b"$\r\n" for length in range(len(go))] + [overlong]
    for bit in range(8 * (len(go) - 1)):
        damaged.append(go[: bit // 8] + bytes([go[bit // 8] ^ 1 << bit % 8]) + go[bit // 8 + 1 :])
    parsed = parse(b"".join(line + stop for line in damaged))
    assert parsed == [("CMD", "3", "97", "stop", "")] * len(damaged)


def test_the_parser_stays_in_bounds_on_nonsense_with_a_right_checksum(parse, serial_lines):
    chance = random.Random(0)
    bodies = [
        chance.choice([b"CMD,", b"STA,", b""])
        + bytes(chance.choices(b",=^" + b"2C" * 20, k=chance.randrange(170)))
        for _ in range(3000)
    ]
    nonsense = b"".join(b"$%s*%02X\r\n" % (body, reduce(xor, body, 0)) for body in bodies)
    assert parse(nonsense + serial_lines(spoken("stop"))[1])[-1] == ("CMD", "1", "97", "stop", "")


def test_the_uno_obeys_the_eight_words_and_halts_when_the_daemon_ends(uno, serial_lines):
    words = ["go", "up", "down", "left", "yes", "no", "stop", "right"]
    assert uno(serial_lines(*map(spoken, words)))[0] == [AHEAD, LEFT, HALT, RIGHT, HALT]


def test_other_work_delays_stop_by_one_turn_of_the_loop(uno, serial_lines):
    wheels, (go_ms, stop_ms) = uno(serial_lines(spoken("forward"), spoken("stop"))[:-1])
    assert wheels == [AHEAD, HALT]
    assert stop_ms - go_ms < 70  # they are sent 42 ms apart


def test_the_uno_reverses_and_changes_its_pace(uno, serial_lines):
    words = ["back", "faster", "slower", "forward", "slower", "slower", "slower", "faster"]
    wheels, _ = uno(serial_lines(*map(spoken, words)))
    powers = [-255, -210, 210, 165, 120, 165, 0]
    assert wheels == [(power, power) for power in powers]


@pytest.mark.parametrize(
    ("command", "amount", "unit", "motion", "duration_ms"),
    [
        ("forward", "12", "centimeters", AHEAD, 400),
        ("back", "3", "inches", BACK, 254),
        ("forward", "0.12", "meters", AHEAD, 400),
        ("forward", "90", "millimeters", AHEAD, 300),
        ("left", "0.3", "seconds", LEFT, 300),
        ("left", "45", "degrees", LEFT, 375),
        ("right", "30", "degrees", RIGHT, 250),
    ],
)
def test_the_uno_covers_an_amount(uno, serial_lines, command, amount, unit, motion, duration_ms):
    lines = serial_lines(spoken(command, amount=amount, unit=unit))[:-1]
    wheels, (start_ms, end_ms) = uno([*lines, WAIT_100_MS * (duration_ms // 100 + 1)])
    assert wheels == [motion, HALT]
    assert end_ms - start_ms == pytest.approx(duration_ms, abs=25)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "slots", "duration_s"),
    [("forward", {"amount": "105", "unit": "meters"}, 10), ("back", {}, 10), ("left", {}, 20)],
)
def test_the_uno_caps_the_distance_and_time_of_a_move(
    uno, serial_lines, command, slots, duration_s
):
    heartbeat, move, _ = serial_lines(spoken(command, **slots))
    next_heartbeat = encode_line(replace(decode_line(heartbeat), seq=1))
    _, (start_ms, end_ms) = uno([heartbeat, move, (WAIT_100_MS * 10 + next_heartbeat) * duration_s])
    assert end_ms - start_ms == pytest.approx(1000 * duration_s, abs=50)


def test_the_uno_halts_on_a_stop_of_any_name(uno, serial_lines):
    lines = serial_lines(spoken("go"), replace(spoken("left"), priority=True))[:-1]
    assert uno(lines)[0] == [AHEAD, HALT]


def test_slowing_down_on_the_way_keeps_the_distance(uno, serial_lines):
    heartbeat, forward, slower, _ = serial_lines(
        spoken("forward", amount="30", unit="centimeters"), spoken("slower")
    )
    lines = [heartbeat, forward, WAIT_100_MS * 2, slower, WAIT_100_MS * 10]
    _, (start_ms, slower_ms, end_ms) = uno(lines)
    at_full_power_ms = slower_ms - start_ms + (end_ms - slower_ms) * 210 / 255
    assert at_full_power_ms == pytest.approx(1000, abs=25)


@pytest.mark.parametrize(("amount", "unit"), [("9", "degrees"), ("-9", "meters"), ("9", "miles")])
def test_the_uno_stands_on_an_amount_that_makes_no_sense(uno, serial_lines, amount, unit):
    lines = serial_lines(spoken("left"), spoken("forward", amount=amount, unit=unit))[:-1]
    assert uno(lines)[0] == [LEFT, HALT]


def test_the_lamp_is_lit_while_the_uno_would_obey(uno):
    states = [("listening", False), ("listening", True), ("listening", False), ("listening", None)]
    events = [StatusEvent("0", 0, state, awake=awake) for state, awake in [*states, ("deaf", None)]]
    lamp, times_ms = uno(map(encode_line, events), "lamp")
    assert lamp == [(1,), (0,), (1,), (0,)]
    assert times_ms[0] > 45  # not before the second line


def test_the_uno_halts_when_the_heartbeat_stops(uno, serial_lines):
    wheels, times_ms = uno([*serial_lines(spoken("go"))[:-1], WAIT_100_MS * 26])
    assert wheels == [AHEAD, HALT]
    assert 2500 < times_ms[-1] < 2600


def test_the_uno_halts_when_a_line_overflows_its_buffer(uno, serial_lines):
    deaf = encode_line(StatusEvent("0", 1, "deaf", "the microphone is gone " * 3))
    for idle in range(3):  # wherever in the loop's other work it arrives
        lines = serial_lines(spoken("go"))[:-1]
        assert uno([*lines, b" " * 20 * idle, deaf])[0] == [AHEAD, HALT]


def test_the_uno_needs_a_heartbeat_and_halts_on_a_gap_or_a_restart(uno, serial_lines):
    heartbeat, left, go, _, up, right, _ = serial_lines(
        *map(spoken, ["left", "go", "stop", "up", "right"])
    )
    restarted = serial_lines(spoken("up"))[0]
    assert uno([left, heartbeat, go, up, right, restarted])[0] == [AHEAD, HALT, RIGHT, HALT]

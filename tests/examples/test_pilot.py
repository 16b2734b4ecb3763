import ast
import math
import random
from pathlib import Path
from types import SimpleNamespace

import pytest

import recognizer
from recognizer import CommandEvent, HeartbeatLost, Missed, Restarted, StatusEvent

LISTENING = StatusEvent("a", 0, "listening")


@pytest.fixture
def clock():
    return SimpleNamespace(now_s=0.0)


@pytest.fixture
def pilot(example, clock):
    return example("pilot").Pilot(0.2, math.pi / 2, lambda: clock.now_s)


def test_the_eight_words_are_obeyed_as_ever(pilot, clock):
    motions = []
    for word in ["go", "up", "down", "left", "yes", "no", "right", "stop"]:
        pilot.obey(word, {})
        clock.now_s += 1
        motions.append(pilot.motion())
    assert motions == [(1, 0)] * 3 + [(0, 1)] * 3 + [(0, -1), (0, 0)]


@pytest.mark.parametrize(
    ("command", "amount", "unit", "duration_s"),
    [
        ("forward", "25", "centimeters", 1.25),
        ("back", "2", "meters", 10),
        ("forward", "10", "inches", 1.27),
        ("forward", "1.5", "meters", 7.5),
        ("forward", "50", "millimeters", 0.25),
        ("back", "2.5", "seconds", 2.5),
        ("left", "5", "seconds", 5),
        ("left", "90", "degrees", 1),
        ("right", "270", "degrees", 3),
    ],
)
def test_a_move_ends_when_its_amount_is_covered(pilot, clock, command, amount, unit, duration_s):
    pilot.obey(command, {"amount": amount, "unit": unit})
    clock.now_s = duration_s - 0.001
    assert pilot.motion() != (0, 0)
    clock.now_s = duration_s + 0.001
    assert pilot.motion() == (0, 0)


@pytest.mark.parametrize("pace", ["faster", "slower"])
@pytest.mark.parametrize("amount", [None, "105 meters", "9999 degrees", "9" * 400 + " seconds"])
@pytest.mark.parametrize("command", ["forward", "left"])
def test_no_move_is_longer_than_3_meters_or_20_seconds(pilot, clock, command, amount, pace):
    pilot.obey(
        command, dict(zip(("amount", "unit"), amount.split(), strict=True)) if amount else {}
    )
    for clock.now_s in range(1, 21):
        pilot.obey(pace, {})
    assert pilot.motion() == (0, 0)
    assert pilot.driven_m <= 3.000001


@pytest.mark.parametrize("seed", range(5))
def test_the_distance_is_the_same_whatever_the_pace_does_on_the_way(pilot, clock, seed):
    chance = random.Random(seed)
    pilot.obey("forward", {"amount": "2", "unit": "meters"})
    driven_m = 0
    while forward := pilot.motion()[0]:
        assert 0.5 <= forward <= 2
        driven_m += 0.2 * forward * 0.01
        clock.now_s += 0.01
        pilot.obey(chance.choice(["faster", "slower", *["yes"] * 50]), {})
    assert driven_m == pytest.approx(2, abs=0.005)
    assert pilot.driven_m == pytest.approx(2)


@pytest.mark.parametrize(
    ("command", "slots"),
    [
        ("forward", {"amount": "90", "unit": "degrees"}),
        ("left", {"amount": "2", "unit": "meters"}),
        ("forward", {"amount": "2", "unit": "miles"}),
        ("forward", {"amount": "inf", "unit": "meters"}),
        ("forward", {"amount": "0", "unit": "meters"}),
        ("forward", {"amount": "2"}),
    ],
)
def test_it_stands_on_an_amount_that_makes_no_sense(pilot, command, slots):
    pilot.obey("back", {})
    pilot.obey(command, slots)
    assert pilot.motion() == (0, 0)


@pytest.mark.parametrize(
    "cause",
    [
        StatusEvent("a", 1, "deaf"),
        HeartbeatLost(),
        Missed(1),
        Restarted("b"),
        CommandEvent("a", 2, "whoa", 0.9, priority=True),
    ],
)
def test_it_halts_on_any_stop_or_fault_and_does_not_resume_by_itself(pilot, cause):
    for notice in (LISTENING, CommandEvent("a", 1, "forward", 0.9), None):
        pilot.follow(notice)
    assert pilot.motion() == (1, 0)
    for notice in (cause, LISTENING, CommandEvent("a", 2, "faster", 0.9)):
        pilot.follow(notice)
        assert pilot.motion() == (0, 0)


def test_the_examples_import_only_public_names():
    names = set()
    for path in (Path(__file__).parents[2] / "examples").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names |= {prefix + alias.name for alias in node.names}
    ours = {name for name in names if name.startswith("recognizer.")}
    assert "recognizer.Client" in ours
    assert ours <= {f"recognizer.{name}" for name in recognizer.__all__}

import json
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support.waiting import wait_until
from support.wires import spoken

from recognizer.outputs import program_output
from recognizer.outputs.hub import Outputs, examine
from recognizer.outputs.settings import OutputSettings, Program

HANG = "sleep 600 & echo $! >>pids; wait"


@pytest.fixture
def running(tmp_path):
    def settings(**scripts):
        programs = {
            entry: Program(("sh", "-c", script) if isinstance(script, str) else script, tmp_path)
            for entry, script in scripts.items()
        }
        return OutputSettings(run=programs, max_age_s=60, plain=True)

    return settings


@pytest.fixture
def lines(tmp_path):
    def read(name="log"):
        path = tmp_path / name
        return path.read_text().splitlines() if path.exists() else []

    return read


def is_running(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:  # noqa: PTH123
            return stat.read().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_a_file_keeps_its_order_and_ends_with_on_deaf(running, lines, monkeypatch):
    monkeypatch.setattr(program_output, "FILE_TURN_S", 30)
    note = "echo $RECOGNIZER_COMMAND >>log"
    settings = running(
        GO=f"sleep 0.1; {note}", left=note, stop=note, on_deaf="echo $RECOGNIZER_REASON >>log"
    )
    with Outputs(settings, lossless=True) as outputs:
        for word in ("go", "left", "up", "on_deaf", "go", "stop"):
            outputs.send(spoken(word))
    assert lines() == ["go", "left", "go", "stop", "stopped"]
    assert outputs.dropped == {}


def test_slots_and_arguments_stay_text(running, lines, monkeypatch, capfd):
    monkeypatch.setenv("NOTIFY_SOCKET", "@ours")
    monkeypatch.setenv("RECOGNIZER_SLOT_UNIT", "stale")
    script = "import os,sys,json; json.dump([sys.argv[1:], dict(os.environ)], open('log', 'w'))"
    settings = running(back=(sys.executable, "-c", f"{script}; print('chatter')", "$HOME; *"))
    with Outputs(settings, lossless=True) as outputs:
        outputs.send(spoken("back", **{"amount": "$(touch x) ż", "how-far": "2"}))
        wait_until(lines)
    arguments, environment = json.loads(lines()[0])
    assert arguments == ["$HOME; *"]
    assert {k: v for k, v in environment.items() if k.startswith("RECOGNIZER_SLOT")} == {
        "RECOGNIZER_SLOT_AMOUNT": "$(touch x) ż",
        "RECOGNIZER_SLOT_HOW_FAR": "2",
    }
    assert "NOTIFY_SOCKET" not in environment
    assert capfd.readouterr() == ("back\n", "chatter\n")


def test_a_program_that_will_not_end_holds_up_no_stop_and_has_not_the_last_word(
    running, lines, monkeypatch, caplog
):
    monkeypatch.setattr(program_output, "MOST_RUNNING", 2)
    monkeypatch.setattr(program_output, "KILL_AFTER_S", 600)
    with Outputs(running(go=HANG, left=f"trap '' TERM; {HANG}", stop="echo stop >>log")) as outputs:
        for word in ("go", "left", "go"):
            outputs.send(spoken(word))
        wait_until(lambda: len(lines("pids")) == 2 and "too many programs" in caplog.text)
        outputs.send(spoken("stop"))
        wait_until(lambda: lines() and sum(map(is_running, lines("pids"))) == 1)
        os.kill(int(next(filter(is_running, lines("pids")))), 9)
        wait_until(lambda: lines() == ["stop", "stop"])
    assert outputs.dropped == {"run": 1}


@pytest.mark.parametrize("detach", ["", "setsid", "env -i", "nohup timeout 600"])
def test_a_stop_ends_the_children_of_a_script_that_has_exited(running, lines, detach):
    go = f"echo $$ >script; {detach} sh -c 'echo $$ >child; exec sleep 600' &"
    wake = "sleep 600 & echo $! >lamp"
    with Outputs(running(go=go, stop="echo stop >>log", on_wake=wake)) as outputs:
        outputs.report("listening", awake=True)
        outputs.send(spoken("go"))
        wait_until(lambda: lines("child") and not Path("/proc", *lines("script")).exists())
        outputs.send(spoken("stop"))
        wait_until(lambda: lines() and not is_running(*lines("child")))
    assert is_running(*lines("lamp"))  # no command started it
    os.kill(int(*lines("lamp")), 9)


def test_a_program_that_handles_sigterm_can_still_clean_up(running, lines):
    handler = "lambda *_: os._exit(os.system('sleep 0.05; echo python >>log'))"
    script = f"import os, signal as s; s.signal(15, {handler}); os.system('echo >>pids'); s.pause()"
    shell = f"trap 'sleep 0.05; echo shell >>log' TERM; {HANG}"
    with Outputs(running(go=(sys.executable, "-c", script), left=shell)) as outputs:
        outputs.send(spoken("go"))
        outputs.send(spoken("left"))
        wait_until(lambda: len(lines("pids")) == 2)
        outputs.send(spoken("stop"))
        wait_until(lambda: sorted(lines()) == ["python", "shell"])


def test_a_stop_without_an_entry_runs_that_of_another(running, lines):
    with Outputs(running(stop="echo $RECOGNIZER_COMMAND >>log"), lossless=True) as outputs:
        outputs.set_commands(["go", "stop", "whoa"], ["stop", "whoa"])
        outputs.send(spoken("go"))
        outputs.send(replace(spoken("whoa"), priority=True))
    assert lines() == ["whoa"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "how", ["directly", "stubborn", "in the background", "with no program for stop"]
)
def test_stop_turns_off_the_pins_of_a_gpiozero_program(running, tmp_path, monkeypatch, lines, how):
    def live_pins():
        return [pin.name for pin in tmp_path.glob("GPIO*") if pin.read_text() == "1"]

    checkout = Path(__file__).parents[2]
    shutil.copy(checkout / "tests/support/exclusive_pins.py", tmp_path / "sitecustomize.py")
    endless = (checkout / "examples/move.py").read_text().replace("sleep(MOVE_S)", "sleep(600)")
    deaf_to_signals = "import signal; signal.signal(signal.SIGTERM, signal.SIG_IGN)\n"
    deaf_to_signals += "signal.signal(signal.SIGINT, signal.SIG_IGN)\n"
    (tmp_path / "move.py").write_text(deaf_to_signals * (how == "stubborn") + endless)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PINS", str(tmp_path))
    move = f"{sys.executable} move.py"
    settings = running(
        forward=f"{move} forward" + " &" * ("background" in how),  # a shell then blocks SIGINT
        stop="echo 0 >>log" if "no program" in how else f"{move} stop; echo $? >>log",
    )
    with Outputs(settings) as outputs:
        outputs.send(spoken("forward"))
        wait_until(lambda: len(live_pins()) == 2)
        outputs.send(spoken("stop"))
        wait_until(lambda: "0" in lines() and not live_pins())


def test_deafness_halts_and_starts_nothing_but_stop(running, lines, monkeypatch):
    monkeypatch.setattr(program_output, "KILL_AFTER_S", 0.5)
    settings = running(
        go=f"trap '' TERM; {HANG}", stop="echo stop >>log", on_deaf="echo $RECOGNIZER_REASON >>log"
    )
    with Outputs(settings) as outputs:
        outputs.send(spoken("go"))
        (pid,) = wait_until(lambda: lines("pids"))
        outputs.report("deaf", "no microphone")
        outputs.report("deaf", "audio lost")
        outputs.send(spoken("go"))
        wait_until(lambda: lines() and not is_running(pid))
        outputs.send(spoken("stop"))
    assert sorted(lines()) == ["no microphone"] * 2 + ["stop"]  # before and after the killing
    assert lines("pids") == [pid]


def test_a_stop_is_never_too_old(running, lines):
    with Outputs(running(stop="echo stop >>log", on_deaf="echo $RECOGNIZER_REASON >>log")) as out:
        out.send(spoken("stop"), age_s=61)
        assert wait_until(lines) == ["stop"]


def test_waking_has_its_entries(running, lines):
    with Outputs(running(on_wake="echo on >>log", on_sleep="echo off >>log")) as outputs:
        outputs.report("listening", awake=False)
        outputs.report("listening", awake=True)
        outputs.report("muted", awake=True)
        wait_until(lines)
    assert lines() == ["on", "off"]


def test_slow_and_failing_programs_are_logged(running, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(program_output, "SLOW_S", 0.1)
    (tmp_path / "closed.py").touch()
    (tmp_path / "bare.py").touch(0o755)
    faulty = {"left": ("./closed.py",), "right": ("turn.py",), "down": ("./absent",)}
    settings = running(go="exit 3", up=HANG, no=("./bare.py",), **faulty)
    with Outputs(settings) as outputs:
        for word in settings.run:
            outputs.send(spoken(word))
        remedies = ("chmod +x", "write ./turn.py", "no such file")
        for text in ("go: its program failed with status 3", "up: its program still", "#!/usr"):
            wait_until(lambda text=text: text in caplog.text, what=text)
        wait_until(lambda: outputs.dropped == {"run": 4})
    failures = [text for verdict, _, text in examine(settings) if verdict == "FAIL"]
    for remedy, failure in zip(remedies, failures, strict=True):
        assert remedy in failure and remedy in caplog.text

"""`recognizer.listen`, mostly with beeps for words."""

import asyncio
import os
import re
import signal
import sys
import threading
import time
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
import soundfile
from support.beeps import RATE_HZ, BeepListener, beeps, load_beep_listener
from support.waiting import wait_until
from support.wires import PATIENCE_S, Program

import recognizer
from recognizer import RecognizerError
from recognizer.service import loading

MANUAL = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
QUICK = {"length_s": 0.05, "pause_s": 0.25}


def commands(heard):
    return [command.command for command in heard]


def snippet(containing):
    (found,) = (s for s in re.findall("```python\n(.*?)```", MANUAL, re.S) if containing in s)
    return found


def test_a_file_gives_every_command_however_slow_the_loop(beeping, beep_file):
    heard = []
    for command in recognizer.listen(input=beep_file("go", "stop", "left"), max_age_s=0.05):
        time.sleep(0.1)
        heard.append((command.command, command.start, command.priority))
    assert heard == [("go", 0.4, False), ("stop", 1.1, True), ("left", 1.8, False)]


def test_break_closes_but_not_inside_with(beeping, beep_file):
    path, halt, before = beep_file("go", "left", "right"), Mock(), set(threading.enumerate())
    for _ in recognizer.listen(input=path, on_halt=halt):
        break
    assert halt.call_count == 1
    wait_until(lambda: set(threading.enumerate()) <= before)
    with recognizer.listen(input=path) as ears:
        for _ in ears:
            break
        assert next(ears).command == "left"
    assert (ears.closed, ears.hearing, ears.poll(None)) == (True, False, None)


def test_a_busy_loop_gets_no_old_move_but_every_stop(beeping, beep_file):
    path, halt = beep_file("go", "stop", "left", *["right"] * 200, **QUICK), Mock()
    with recognizer.listen(input=path, realtime=True, max_age_s=0.3, on_halt=halt) as ears:
        wait_until(lambda: halt.called)
        time.sleep(1)
        assert commands([ears.poll(PATIENCE_S), ears.poll(PATIENCE_S)]) == ["stop", "right"]


def test_a_paced_file_gives_no_stale_move_when_listening_falls_behind(
    beeping, beep_file, monkeypatch
):
    def feed_late_once(listener, samples):
        monkeypatch.setattr(BeepListener, "feed", feed)
        time.sleep(2)
        return feed(listener, samples)

    feed = BeepListener.feed
    monkeypatch.setattr(BeepListener, "feed", feed_late_once)
    ears = recognizer.listen(input=beep_file("stop", "go", **QUICK), realtime=True)
    assert commands(ears) == ["stop"]


def test_stop_cancels_what_waits_before_it(beeping, beep_file):
    path, halt = beep_file("go", "stop", "left", **QUICK), Mock(side_effect=ValueError)
    ears = recognizer.listen(input=path, realtime=True, max_age_s=60, on_halt=halt)
    wait_until(lambda: halt.call_count == 2)  # though it raised the first time
    assert commands(ears) == ["stop", "left"]


def test_muting_lets_only_priority_commands_pass(beeping, beep_file):
    with recognizer.listen(input=beep_file("go", "left", "stop", "right")) as ears:
        heard = []
        for command in ears:
            heard.append(command.command)
            ears.muted = command.command == "go"
    assert heard == ["go", "stop", "right"]


def test_asyncio_goes_on_while_it_waits_and_a_cancelled_wait_loses_nothing(beeping, beep_file):
    async def main():
        path = beep_file("go", "left", "right", **QUICK)
        async with recognizer.listen(input=path, realtime=True, max_age_s=60) as ears:
            heard = []
            while not heard:
                waiting = asyncio.ensure_future(anext(ears))
                await asyncio.sleep(0.01)
                heard += [] if waiting.cancel() else [waiting.result()]
            return heard + [command async for command in ears]

    assert commands(asyncio.run(main())) == ["go", "left", "right"]


def test_a_switch_keeps_stop_and_the_wake_window(beeping, tmp_path):
    audio = [beeps("right", "go"), np.zeros(7 * RATE_HZ), beeps("go", "go", "left", "stop")]
    soundfile.write(tmp_path / "a.wav", np.concatenate(audio), RATE_HZ)
    lamp = []
    settings = {"wake_word": "right", "wake_window_s": 60, "on_wake": lamp.append}
    with recognizer.listen(input=tmp_path / "a.wav", **settings) as ears:
        assert commands([next(ears), next(ears)]) == ["go", "go"]
        ears.switch(words=["left"])
        assert (ears.words, ears.awake) == (("left", "stop"), True)
        assert commands(ears) == ["left", "stop"]
    assert lamp == [True, False]


@pytest.mark.parametrize("fails", [False, True])
def test_what_is_said_while_a_switch_loads_is_not_lost(beeping, beep_file, monkeypatch, fails):
    path = beep_file("go", "right", "left", **QUICK)
    monkeypatch.setattr(loading, "load_listener", load := Mock(wraps=load_beep_listener))
    ears = recognizer.listen(input=path, words=["go", "right"], priority=[])

    def load_slowly(config, read_model):
        assert ears.poll() is None
        history = ears._session.daemon._listener.history
        wait_until(lambda: history.end == soundfile.info(path).frames)  # the whole file goes by
        if fails:
            raise RecognizerError("no such word")
        return load_beep_listener(config)

    assert next(ears).command == "go"
    load.side_effect = load_slowly
    if fails:
        with pytest.raises(RecognizerError):
            ears.switch(words=["left"])
    else:
        ears.switch(words=["left"])
    assert commands(ears) == ["right" if fails else "left"]


def test_the_manuals_menu_works_on_speech(speech_file, capsys):
    path = speech_file("go up", "yes", "go down", "no", "yes", "go down", "yes")
    listen = lambda **settings: recognizer.listen(input=path, **settings)  # noqa: E731
    exec(snippet("confirmed").replace("poll(5)", "poll(60)"), {"recognizer": Mock(listen=listen)})
    assert capsys.readouterr().out.splitlines() == ["confirmed: go up", "confirmed: go down"]


def test_the_wake_window_of_the_shipped_model_outlasts_a_switch(speech_file):
    path = speech_file("yes", "left", "right", "up", pause_s=3)
    with recognizer.listen(input=path, wake_word="yes", wake_window_s=30) as ears:
        assert commands([next(ears), next(ears)]) == ["left", "right"]
        ears.switch(words=["up"])
        assert commands(ears) == ["up"]


def test_an_input_that_fails_raises_in_the_loop(beeping, tmp_path):
    soundfile.write(tmp_path / "a.flac", beeps(*["go"] * 40), RATE_HZ)
    os.truncate(tmp_path / "a.flac", (tmp_path / "a.flac").stat().st_size * 3 // 4)
    halt = Mock()
    with pytest.raises(RecognizerError, match=r"a\.flac"):
        list(recognizer.listen(input=tmp_path / "a.flac", on_halt=halt))
    assert halt.called


ON_THE_MICROPHONE = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import recognizer, recognizer.service.loading, support.beeps
recognizer.service.loading.load_listener = support.beeps.load_beep_listener
def refusal(**settings):
    try:
        recognizer.listen(**settings)
    except recognizer.RecognizerError as error:
        return error
print(refusal(device="Yeti"))
halt = lambda: None
ears = recognizer.listen(device="pulse", wait_for_device=True, max_age_s=60, on_halt=lambda: halt())
while not ears.hearing:
    ears.poll(0.05)
halt = lambda: print("halt", ears.problem)
print(refusal(device="pulse"))
try:
    while True:
        if not ears.hearing:
            while not ears.hearing:
                ears.poll(0.05)
            print("back")
        if heard := ears.poll(0.05):
            print(heard.command)
except KeyboardInterrupt:
    pass
"""


def test_the_microphone_is_lost_found_and_let_go(virtual_microphone, beep_file):
    def line_after(text):
        while text not in (line := program.line()):
            if "Traceback" in line:
                program.process.wait(PATIENCE_S)
                pytest.fail("\n".join(program.line() for _ in iter(program.has_line, False)))

    virtual_microphone.start_hiss()
    command = (sys.executable, "-u", "-c", ON_THE_MICROPHONE)
    with Program(*command, env=virtual_microphone.environment) as program:
        line_after("Yeti")
        line_after("already listens")
        virtual_microphone.unplug()
        line_after("halt no microphone")
        virtual_microphone.plug_in()
        virtual_microphone.start_hiss()
        line_after("back")
        virtual_microphone.play(beep_file("left"))
        line_after("left")
        program.process.send_signal(signal.SIGINT)
        assert program.process.wait(PATIENCE_S) == 0
        line_after("halt stopped")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"grammar": ["go"]}, "as words="),
        ({"grammar": 5}, "JSGF text"),
        ({"sensitivty": 1}, "did you mean 'sensitivity'"),
        ({"sensitivity": "high"}, "a number"),
        ({"sensitivity": 50}, "from 0 to 1"),
        ({"device": 1, "input": None}, "text, not a number"),
        ({"words": {"go": 1}}, "a list"),
        ({"words": []}, "at least one word"),
        ({"words": b"go"}, "use text"),
        ({"rename": ["go"]}, "rename"),
        ({"udp": ("127.0.0.1", 5005)}, "HOST:PORT"),
        ({"model": object()}, "use text"),
        ({"input": np.zeros(16_000)}, "Recognizer.feed"),
        ({"config": {"words": "go"}}, "not a path"),
        ({"on_halt": "stop"}, "a function"),
        ({"explain": "loudly"}, "true or false"),
        ({"web": 8080}, "listen --web"),
        ({"grammars": {"menu": ["jump"]}}, "grammars: menu: words"),
        ({"grammars": {"menu": None}}, "a grammar, or a list"),
        ({"run": {"stpo": ["true"]}}, "did you mean 'stop'"),
        ({"run": {"go": ["true"]}}, "no entry for 'stop'"),
        ({"device": "USB"}, "choose one"),
        ({"realtime": True, "input": None}, "add input="),
        ({}, "absent.wav"),
    ],
)
def test_a_wrong_argument_says_what_was_expected(beeping, arguments, expected):
    with pytest.raises(RecognizerError, match=expected) as raised:
        recognizer.listen(**{"input": "absent.wav", **arguments})
    assert "\n" not in str(raised.value)


def test_wrong_calls_leave_it_listening(beeping, beep_file):
    with recognizer.listen(input=beep_file("go")) as ears:
        for call in (ears.switch, lambda: ears.switch(["yes"]), lambda: ears.poll("1")):
            with pytest.raises(RecognizerError):
                call()
        assert commands(ears) == ["go"]


def test_the_package_describes_itself():
    assert re.fullmatch(r"\d+\.\d+\.\d+", recognizer.__version__)
    assert set(dir(recognizer)) == {*recognizer.__all__, "__version__"}

import itertools
import os
import shutil
import subprocess

import numpy as np
import pytest
from support.beeps import beeps
from support.running_daemon import BEEP_RECOGNIZER, RECOGNIZER
from support.wires import SerialEnd, UdpEnd

from recognizer.service.doctor.examination import examine
from recognizer.service.doctor.levels import check_channels, check_level
from recognizer.service.doctor.microphone import check_permissions


def doctor(microphone, *flags):
    command = [*BEEP_RECOGNIZER, "doctor", *flags]
    result = subprocess.run(command, env=microphone.environment, capture_output=True, text=True)
    rows = (line.split(maxsplit=2) for line in result.stdout.splitlines())
    return result.returncode, {subject: f"{verdict} {text}" for verdict, subject, text in rows}


def test_a_sound_installation_passes_and_nothing_is_sent(virtual_microphone, beep_file, tmp_path):
    player = virtual_microphone.start_playing(beep_file(*["go"] * 60))
    with UdpEnd() as robot, SerialEnd(tmp_path / "board") as board:
        flags = ("--device", "pulse", "--udp", robot.address, "--serial", board.path)
        status, report = doctor(virtual_microphone, *flags)
        assert not robot.datagrams() and not board.received()
    player.kill()
    player.wait()
    assert status == 0, report
    assert report["microphone"] == "ok 'pulse' at 48000 Hz"
    assert report["level"].startswith("ok loudest -13 dBFS")  # a sine of amplitude 0.3
    assert all(report[subject].startswith("ok") for subject in ("model", "udp", "serial", "device"))


def test_every_fault_is_listed_with_its_fix(virtual_microphone, tmp_path):
    (tmp_path / "bad.model").write_text("rubbish")
    config = tmp_path / "config.yaml"
    config.write_text(
        "{model: bad.model, device: Yeti, key_file: bad.model, clips_folder: bad.model/clips, "
        f"serial: {tmp_path}/absent}}"
    )
    status, report = doctor(virtual_microphone, "--config", config)
    failed = {subject for subject, text in report.items() if text.startswith("FAIL")}
    assert status == 1
    assert failed - {"permissions"} == {"model", "microphone", "key", "serial", "clips"}
    assert "'pulse'" in report["microphone"] and "plug it in" in report["serial"]


def test_a_bad_configuration_does_not_end_the_examination(virtual_microphone, tmp_path):
    (tmp_path / "config.yaml").write_text("devise: USB")
    flags = ("--config", tmp_path / "config.yaml", "--device", "pulse")
    status, report = doctor(virtual_microphone, *flags)
    assert status == 1
    assert "did you mean 'device'" in report["configuration"]
    assert report["level"].startswith("FAIL only exact zeros")


@pytest.mark.parametrize(
    ("gain", "noise_rms", "expected"),
    [
        (1, 0.001, "loudest -13 dBFS, noise floor -60 dBFS"),
        (9, 0.001, "it clips"),
        (1, 0.05, "it is noisy"),
        (0, 0.001, "no speech stood out"),
        (0.01, 0.0001, "it is faint"),
    ],
)
def test_levels_are_judged(gain, noise_rms, expected):
    audio = gain * beeps("go", "go")
    audio += np.random.default_rng(0).normal(0, noise_rms, len(audio))
    assert expected in check_level(audio.clip(-1, 1)).text


def test_a_stuck_input_fails():
    assert check_level(np.full(16_000, -0.25, np.float32)).verdict == "FAIL"


def test_a_clearer_channel_than_the_one_listened_to_is_recommended():
    frames = np.random.default_rng(0).normal(0, 0.001, (len(beeps("go")), 4))
    frames[:, 1] = 0
    frames[:, 2:] += beeps("go")[:, None]
    noise, dead, speech, echo = check_channels(frames, 16_000, frames[:, 0], echo_channel=4)
    assert (noise.verdict, dead.text, echo.verdict) == ("ok", "no signal", "ok")
    assert speech.verdict == "warn" and "--channel 3" in speech.text


@pytest.mark.parametrize(("priority", "warns"), [("", True), ("priority: []", False)])
def test_having_no_priority_word_is_a_warning_unless_it_is_wanted(tmp_path, priority, warns):
    (tmp_path / "robot.yaml").write_text(f"words: [go, left]\n{priority}")
    assert (
        "warn no priority word" in findings(tmp_path / "robot.yaml").get("commands", "")
    ) == warns


def findings(config, until="permissions"):
    checks = itertools.takewhile(lambda check: check.subject != until, examine(config, {}))
    return {check.subject: f"{check.verdict} {check.text}" for check in checks}


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
@pytest.mark.parametrize(
    ("text", "subject", "expected"),
    [
        ("{language: French, words: [avance]}", "language", "ok espeak-ng reads the words as fr"),
        ("{language: fr, words: [avance]}", "commands", 'warn no priority word such as "arrête"'),
        ("{language: la, words: [ambula]}", "commands", 'warn the word for "stop" in the language'),
        ("language: frensh", "language", "FAIL 'frensh' is not a language"),
    ],
)
def test_the_language_is_checked(tmp_path, text, subject, expected):
    (tmp_path / "robot.yaml").write_text(text)
    assert findings(tmp_path / "robot.yaml")[subject].startswith(expected)


def test_a_missing_espeak_is_named(tmp_path):
    command = [*RECOGNIZER, "doctor", "--language", "fr"]
    options = {"env": {**os.environ, "PATH": str(tmp_path)}, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **options) as process:
        line = next(line for line in process.stdout if "language" in line)
        process.kill()
    assert line.startswith("FAIL") and "install espeak-ng" in line


def test_a_closed_sound_card_names_the_group(tmp_path, monkeypatch):
    (tmp_path / "pcmC1D0c").touch()
    assert check_permissions(tmp_path).verdict == "ok"
    monkeypatch.setattr("os.access", lambda *_: False)  # root may open anything
    assert "adduser $USER audio" in check_permissions(tmp_path).text

"""The tutorial's own commands, with synthetic speech played into the virtual microphone."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import soundfile
from support.flite import RATE_HZ, said, stream
from support.waiting import wait_until

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")
VOICE = "rms"


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def test_from_recording_to_listening(virtual_microphone, tmp_path):
    record, adapt, _, listen = (shlex.split(block)[1:] for block in blocks("sh"))
    (tmp_path / "robot.gram").write_text(blocks("jsgf")[0])
    out, err, sound = (tmp_path / name for name in ("out.txt", "err.txt", "said.wav"))
    device = ["--device", virtual_microphone.device]
    running = []

    def start(arguments):
        with out.open("w") as stdout, err.open("w") as stderr:
            command = [sys.executable, "-m", "recognizer", *arguments]
            options = {"cwd": tmp_path, "env": virtual_microphone.environment}
            running.append(subprocess.Popen(command, stdout=stdout, stderr=stderr, **options))
        return running[-1]

    def prompts():
        return re.findall(r"Say: (\w+)", err.read_text())

    def commands():
        events = map(json.loads, out.read_text().splitlines())
        return [(each["command"], each["slots"]) for each in events if each["type"] == "command"]

    try:
        recorder = start(record + device)
        for take in range(30):
            wait_until(lambda n=take: len(prompts()) > n or recorder.poll() is not None)
            if recorder.poll() is not None:
                break
            soundfile.write(sound, said(prompts()[-1], VOICE, 0.9 + 0.05 * (take % 5)), RATE_HZ)
            virtual_microphone.play(sound)
        assert recorder.wait(60) == 0
        assert start(adapt).wait(300) == 0
        assert "Added: back, forward" in out.read_text()

        start(listen + device)
        wait_until(lambda: '"listening"' in out.read_text())
        speech = stream(1.0, "back", 2.0, "forward three", 2.0, "stop", 1.0, voice=VOICE)[0]
        soundfile.write(sound, speech, RATE_HZ)
        virtual_microphone.play(sound)
        wait_until(lambda: ("stop", {}) in commands())
        assert commands() == [("back", {}), ("forward", {"steps": "3"}), ("stop", {})]
    finally:
        for process in running:
            process.kill()
            process.wait()

"""One pass through every library that we depend on. scripts/test-lowest runs it on old ones."""

import json
import subprocess
import sys

import numpy as np
import soundfile
import soxr
from support.flite import RATE_HZ, stream
from support.sung_words import write_words
from support.waiting import wait_until
from support.wires import Program

# Without the libraries of the `encoder` extra, which are slow to load and which users do not have.
IMPORT_ALL = """
import importlib, pkgutil, sys, recognizer

class Absent(ImportError):
    @classmethod
    def find_spec(cls, name, *_):
        if name in ("onnxruntime", "piper", "pocketsphinx", "torch"):
            raise cls(name)

sys.meta_path.insert(0, Absent)
for module in pkgutil.walk_packages(recognizer.__path__, "recognizer."):
    try:
        if not module.name.endswith("__main__"):
            print(importlib.import_module(module.name).__name__)
    except Absent:
        pass
"""


def run(*arguments):
    command = [sys.executable, "-m", "recognizer", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def write_speech(path):
    """Synthetic "left" and "stop", at 48 kHz in stereo, as most microphones give it."""
    samples = soxr.resample(stream(1.0, "left", 2.0, "stop", 1.0)[0], RATE_HZ, 48000)
    soundfile.write(path, np.column_stack([samples, samples]), 48000)
    return path


def commands_in(lines):
    events = [json.loads(line) for line in lines if line.startswith("{")]
    return [event["command"] for event in events if event["type"] == "command"]


def test_every_module_imports():
    imported = subprocess.check_output([sys.executable, "-c", IMPORT_ALL], text=True).split()
    assert {"recognizer.cli.listen", "recognizer.cli.train"} <= set(imported)


def test_the_demo_passes():
    assert "stop" in run("demo")


def test_a_48_khz_file_is_heard_with_a_configuration(tmp_path):
    (tmp_path / "config.yaml").write_text("words: [left, right, stop]\n")
    speech = write_speech(tmp_path / "speech.wav")
    printed = run("listen", "--json", "--config", tmp_path / "config.yaml", "--input", speech)
    assert commands_in(printed.splitlines()) == ["left", "stop"]


def test_a_48_khz_microphone_is_heard(virtual_microphone, tmp_path, monkeypatch):
    for name, value in virtual_microphone.environment.items():
        monkeypatch.setenv(name, value)
    listen = ("-m", "recognizer", "listen", "--json", "--device", virtual_microphone.device)
    with Program(sys.executable, *listen) as daemon:
        while '"listening"' not in daemon.line():
            pass
        virtual_microphone.play(write_speech(tmp_path / "speech.wav"))
        lines = []
        wait_until(lambda: lines.append(daemon.line()) or "stop" in commands_in(lines))
    assert commands_in(lines) == ["left", "stop"]


def test_a_model_is_trained_and_reported_on(tmp_path):
    data = write_words(tmp_path / "words", speakers=1, takes=3)
    run("train", data, "-o", tmp_path / "own.model", "--recipe", "paper")
    run("evaluate", tmp_path / "own.model", data, "--report", tmp_path / "report.html")
    assert "image/svg" in (tmp_path / "report.html").read_text(encoding="utf-8")

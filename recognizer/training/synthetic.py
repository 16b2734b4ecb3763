"""Synthetic speech from espeak-ng and flite, for words that real recordings seldom hold."""

import subprocess
import tempfile
from pathlib import Path

from recognizer.arrays import Float32s
from recognizer.audio.files import read_audio
from recognizer.training.augment import Random

_FLITE_VOICES = ("slt", "rms", "awb", "kal16")
_ACCENTS = ("en-us", "en-us", "en-gb", "en-gb-x-rp", "en-gb-scotland", "en-029", "en-gb-x-gbclan")
_VARIANTS = ("m1", "m2", "m3", "m4", "m6", "m7", "f1", "f2", "f3", "f4", "klatt", "klatt2")


def speak(random: Random, text: str) -> Float32s:
    """English text in a random synthetic voice."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "speech.wav"
        if random.random() < 0.55:
            command = ["flite", "-voice", str(random.choice(_FLITE_VOICES)), "-t", text]
            command += ["--setf", f"duration_stretch={random.uniform(0.8, 1.3):.2f}", "-o"]
        else:
            voice = f"{random.choice(_ACCENTS)}+{random.choice(_VARIANTS)}"
            command = ["espeak-ng", text, "-v", voice, "-s", str(random.integers(120, 190))]
            command += ["-p", str(random.integers(30, 70)), "-w"]
        subprocess.run([*command, str(path)], check=True, capture_output=True)
        return read_audio(path)

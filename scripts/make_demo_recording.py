"""Rebuilds the synthetic recording that `recognizer demo` plays. Needs flite."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import read_audio
from recognizer.service.demo import RECORDING, SCRIPT

VOICE = "rms"
PAUSE_S = 1.8
PEAK = 0.4
ROOM_NOISE_RMS = 3e-4


def speak(text: str) -> Float32s:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", VOICE, "-t", text, "-o", path], check=True)
        speech = read_audio(path)
    return speech * PEAK / np.abs(speech).max()


def main() -> None:
    pause = np.zeros(round(PAUSE_S * SAMPLE_RATE_HZ), np.float32)
    audio = np.concatenate([pause, *(part for line in SCRIPT for part in (speak(line), pause))])
    audio += np.random.default_rng(0).normal(0, ROOM_NOISE_RMS, len(audio))
    with soundfile.SoundFile(RECORDING, "w", SAMPLE_RATE_HZ, 1, "PCM_16") as file:
        file.comment = f"Synthetic speech: flite, voice {VOICE}"
        file.write(audio)


if __name__ == "__main__":
    main()

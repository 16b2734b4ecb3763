"""Synthetic speech from flite, and streams made of it."""

import functools
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

RATE_HZ = 16000


@functools.cache
def said(text, voice="rms", stretch=1.0):
    """The text, with no silence around it."""
    if not shutil.which("flite"):
        pytest.skip("needs flite")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "said.wav"
        command = ["flite", "-voice", voice, "--setf", f"duration_stretch={stretch}", "-t", text]
        subprocess.run([*command, "-o", path], check=True)
        samples, rate_hz = soundfile.read(path, dtype="float32")
    assert rate_hz == RATE_HZ
    loud = np.flatnonzero(np.abs(samples) > 0.02 * np.abs(samples).max())
    return 0.5 * samples[max(0, loud[0] - 320) : loud[-1] + 320]


def stream(*parts, voice="rms", hiss=3e-4):
    """Texts and pauses (in seconds) in a row. Returns the samples and each text's times."""
    pieces, times, position = [], [], 0
    for part in parts:
        piece = said(part, voice) if isinstance(part, str) else np.zeros(int(part * RATE_HZ))
        if isinstance(part, str):
            times.append((position / RATE_HZ, (position + len(piece)) / RATE_HZ))
        pieces.append(piece)
        position += len(piece)
    noise = np.random.default_rng(0).normal(0, hiss, position)
    return (np.concatenate(pieces) + noise).astype(np.float32), times


def write_takes(folder, words, voice="rms", stretches=(0.9, 1.0, 1.15)):
    for word in words:
        (folder / word).mkdir(parents=True, exist_ok=True)
        for number, stretch in enumerate(stretches):
            take = np.pad(said(word, voice, stretch), 4800)
            soundfile.write(folder / word / f"{voice}_{number}.wav", take, RATE_HZ)
    return folder

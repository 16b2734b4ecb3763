"""Synthetic words that sound nearly like the eight commands, spoken by flite."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.files import read_audio
from recognizer.dataset import Take
from recognizer.errors import RecognizerError
from recognizer.evaluation.passages import Clip

_NEAR = {
    "stop": "top shop drop stock step spot stuff stomp hop stab",
    "left": "lift loft laughed theft deaf let less lest kept ledge",
    "right": "light night ride white bright rice rate rot fight ripe",
    "down": "town gown done dawn clown brown noun doubt den drown",
    "up": "cup pup app us ump hub",
    "go": "so though goat grow toe low goal dough glow goo",
    "yes": "yet guess mess chess yell use",
    "no": "note nose now snow mow new nor known",
}
_VOICES = ("awb", "rms", "slt", "kal16")


def rhymes(*, held_out: bool) -> Iterator[Clip]:
    """Tuning and reporting each get half of the words."""
    words = [word for near in _NEAR.values() for word in near.split()[held_out::2]]
    return synthetic_takes(words, (1.1,))


def synthetic_takes(words: Iterable[str], stretches: Iterable[float]) -> Iterator[Clip]:
    if not shutil.which("flite"):
        raise RecognizerError("synthetic words need flite; install it with: apt install flite")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "said.wav"
        for voice in _VOICES:
            for stretch in stretches:
                for word in words:
                    flags = ["-voice", voice, "--setf", f"duration_stretch={stretch}", "-t", word]
                    subprocess.run(["flite", *flags, "-o", path], check=True)
                    take = Take(Path(f"synthetic {voice} {stretch} {word}"), (word,), voice)
                    yield take, np.pad(0.5 * read_audio(path), SAMPLE_RATE_HZ // 10)

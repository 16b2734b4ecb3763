"""Synthetic words and short phrases. Books hold few words that are said alone, or slowly."""

import subprocess
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import soxr

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import read_audio
from recognizer.training.augment import Random

_FLITE_VOICES = ("slt", "rms", "awb", "kal16")
_PIPER, _PIPER_SHARE = "rhasspy/piper-voices", 0.4
_VOCABULARY = 5000


def short_texts(
    sentences: Iterable[Sequence[str]], banned: Collection[str], count: int
) -> list[str]:
    """One to three common words each. Short words come oftener, since most commands are short."""
    random = np.random.default_rng(0)
    counts = Counter(word for words in sentences for word in words if word.isalpha())
    words = [word for word, _ in counts.most_common(_VOCABULARY) if word not in banned]
    shares = np.array([counts[word] ** 0.3 / max(4, len(word)) ** 2 for word in words])
    return [
        " ".join(random.choice(words, size, p=shares / shares.sum()))
        for size in random.choice([1, 1, 1, 2, 3], count)
    ]


def speak_all(texts: Iterable[str], piper_voices: Sequence[str] = ()) -> Iterator[Float32s]:
    random = np.random.default_rng(0)
    voices = [_Piper(name) for name in piper_voices]
    for text in texts:
        if voices and random.random() < _PIPER_SHARE:
            samples = voices[random.integers(len(voices))].speak(random, text)
        else:
            samples = _flite(random, text)
        samples = np.pad(samples, SAMPLE_RATE_HZ // 8)
        yield samples + random.normal(0, 3e-4, len(samples)).astype(np.float32)


def _flite(random: Random, text: str) -> Float32s:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "speech.wav"
        command = ["flite", "-voice", str(random.choice(_FLITE_VOICES)), "-t", text]
        command += ["--setf", f"duration_stretch={random.uniform(0.9, 1.5):.2f}", "-o", str(path)]
        subprocess.run(command, check=True, capture_output=True)
        return read_audio(path)


class _Piper:
    def __init__(self, name: str) -> None:
        import onnxruntime
        from huggingface_hub import hf_hub_download
        from piper import PiperVoice

        path, config = (hf_hub_download(_PIPER, name + end) for end in (".onnx", ".onnx.json"))
        self._voice = PiperVoice.load(path, config)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # more only spin, on texts this short
        self._voice.session = onnxruntime.InferenceSession(path, options)

    def speak(self, random: Random, text: str) -> Float32s:
        from piper import SynthesisConfig

        manner = SynthesisConfig(length_scale=random.uniform(1.0, 1.5))
        ending = random.choice(list(".!?"), p=[0.5, 0.35, 0.15])
        (part, *_) = self._voice.synthesize(f"{text}{ending}", manner)
        return np.asarray(soxr.resample(part.audio_float_array, part.sample_rate, SAMPLE_RATE_HZ))

import numpy as np
import pytest
import soundfile


@pytest.fixture
def make_files(tmp_path):
    """Writes a tone under each name, and returns the folder."""

    def make_files(*names, rate_hz=16_000, channels=1, level=0.3, **kind):
        tone = level * np.sin(2 * np.pi * 440 * np.arange(rate_hz // 2) / rate_hz)
        for name in names:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            samples = np.tile(tone[:, None], channels)
            soundfile.write(tmp_path / name, samples, rate_hz, **{"format": "WAV", **kind})
        return tmp_path

    return make_files


@pytest.fixture
def describe(tmp_path):
    def describe(takes):
        return [(t.path.relative_to(tmp_path).as_posix(), t.words, t.speaker) for t in takes]

    return describe

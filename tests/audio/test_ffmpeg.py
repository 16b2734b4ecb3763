import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from support.beeps import BeepListener, beeps

from recognizer.audio.files import read_audio
from recognizer.errors import RecognizerError

WORDS = ["go", "left", "stop"] * 3


@pytest.fixture(scope="module")
def encoded(tmp_path_factory):
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    folder = tmp_path_factory.mktemp("encoded")
    soundfile.write(folder / "a.wav", np.c_[(beeps(*WORDS, rate_hz=48_000),) * 2], 48_000)
    outputs = ["a.m4a", "a.webm", "-movflags", "faststart", "streamable.m4a"]
    subprocess.run(["ffmpeg", "-v", "error", "-i", "a.wav", *outputs], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("name", ["a.m4a", "a.webm"])
def test_what_phones_and_browsers_record_is_read_whatever_its_name(
    encoded, name, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    audio = read_audio(shutil.copy(encoded / name, "-take: 1 %d.wav"))
    assert len(audio) == pytest.approx(len(beeps(*WORDS)), abs=800)
    assert [heard.command for heard in BeepListener().feed(audio)] == WORDS


@pytest.mark.parametrize("name", ["a.m4a", "streamable.m4a", "a.webm"])
def test_a_truncated_one_is_refused(encoded, name, tmp_path):
    path = shutil.copy(encoded / name, tmp_path)
    os.truncate(path, (encoded / name).stat().st_size * 2 // 3)
    with pytest.raises(RecognizerError, match=f"{name}: .*truncated"):
        read_audio(path)


@pytest.mark.parametrize(
    ("head", "name"), [(b"\0\0\0 ftypM4A ", "M4A"), (b"\x1aE\xdf\xa3", "WebM")]
)
def test_without_ffmpeg_the_format_and_the_package_are_named(tmp_path, monkeypatch, head, name):
    (tmp_path / "take").write_bytes(head + bytes(99))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RecognizerError, match=f"take: this is {name} .*apt install ffmpeg"):
        read_audio(tmp_path / "take")

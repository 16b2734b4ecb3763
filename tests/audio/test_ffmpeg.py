import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from support.beeps import BeepListener, beeps
from support.flite import stream

from recognizer.audio.files import read_audio
from recognizer.audio.levels import frame_levels_dbfs
from recognizer.errors import RecognizerError

WORDS = ["go", "left", "stop"] * 3


@pytest.fixture(scope="module")
def encoded(tmp_path_factory):
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    folder = tmp_path_factory.mktemp("encoded")
    soundfile.write(folder / "a.wav", np.c_[(beeps(*WORDS, rate_hz=48_000),) * 2], 48_000)
    outputs = ["a.m4a", "a.webm", "-movflags", "faststart", "streamable.m4a"]
    outputs += ["plain.aac", "-write_id3v2", "1", "-metadata", "title=Take", "tagged.aac"]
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


def test_a_tag_before_aac_changes_nothing(encoded):
    assert (encoded / "tagged.aac").read_bytes().startswith(b"ID3")
    assert np.array_equal(read_audio(encoded / "tagged.aac"), read_audio(encoded / "plain.aac"))


@pytest.mark.parametrize("name", ["a.amr", "a.3gp"])
def test_compressed_silence_is_read_and_keeps_its_length(encoded, name, tmp_path):
    if not shutil.which("sox"):
        pytest.skip("needs sox")
    soundfile.write(tmp_path / "a.wav", stream(0.1, "left", 8, "stop", 1, hiss=0)[0], 16_000)
    subprocess.run(
        ["sox", "a.wav", "-r", "8000", "-t", "amr-nb", "a.amr"], cwd=tmp_path, check=True
    )
    subprocess.run(["ffmpeg", "-i", "a.amr", "-c", "copy", "a.3gp"], cwd=tmp_path, check=True)
    levels = frame_levels_dbfs(read_audio(tmp_path / name))
    loud_s = np.flatnonzero(levels > levels.max() - 25) / 100
    assert np.diff(loud_s).max() == pytest.approx(8, abs=0.5)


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

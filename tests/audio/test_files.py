import contextlib
import os
import struct

import numpy as np
import pytest
import soundfile
from support.beeps import beeps

from recognizer.audio.files import read_audio, stream_audio
from recognizer.errors import RecognizerError

WORDS = ("go", "left", "stop") * 3
KINDS = [
    ("WAV", "PCM_16"),
    ("WAV", "PCM_24"),
    ("WAV", "FLOAT"),
    ("WAVEX", "PCM_32"),
    ("RF64", "PCM_16"),
    ("AIFF", "PCM_16"),
    ("FLAC", "PCM_16"),
    ("OGG", "VORBIS"),
    ("OGG", "OPUS"),
    ("MP3", "MPEG_LAYER_III"),
]


def save(folder, container="WAV", coding="PCM_16"):
    path = folder / "misleading name.raw"
    stereo = np.stack([beeps(*WORDS, rate_hz=48_000)] * 2, axis=1)
    soundfile.write(path, stereo, 48_000, coding, format=container)
    return path


@pytest.mark.parametrize(("container", "coding"), KINDS)
def test_every_format_gives_the_same_audio(tmp_path, container, coding):
    audio, expected = read_audio(save(tmp_path, container, coding)), beeps(*WORDS)
    assert len(audio) == len(expected)
    assert np.std(audio - expected) < 0.05 * np.std(expected)


@pytest.mark.parametrize(("container", "coding"), KINDS)
@pytest.mark.parametrize("share", [0.5, 0.9])
def test_a_truncated_file_is_refused(tmp_path, container, coding, share):
    path = save(tmp_path, container, coding)
    os.truncate(path, int(path.stat().st_size * share))
    with pytest.raises(RecognizerError, match=r"name\.raw: the file is truncated"):
        read_audio(path)


@pytest.mark.parametrize("size_bytes", [0x7FFFF000, 0x80000000, 0xFFFFFFFF])
def test_a_wav_saved_from_a_pipe_is_whole(tmp_path, size_bytes):
    path = save(tmp_path)
    expected, content = read_audio(path), bytearray(path.read_bytes())
    struct.pack_into("<I", content, 4, min(size_bytes + 36, 0xFFFFFFFF))
    struct.pack_into("<I", content, 40, size_bytes)
    path.write_bytes(content)
    np.testing.assert_array_equal(read_audio(path), expected)


def test_a_wav_whose_header_was_never_finished_is_not_called_empty(tmp_path):
    path = save(tmp_path)
    content = path.read_bytes()
    path.write_bytes(content[:40] + bytes(4) + content[44:])
    with pytest.raises(RecognizerError, match="never finished the header"):
        read_audio(path)


def test_a_flac_file_of_unstated_length_is_whole(tmp_path):
    path = save(tmp_path, "FLAC")
    expected, content = read_audio(path), bytearray(path.read_bytes())
    content[22:26] = bytes(4)
    path.write_bytes(content)
    np.testing.assert_array_equal(read_audio(path), expected)


def test_a_channel_can_be_picked(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.tile([0.5, -0.25], (100, 1)), 16_000)
    assert set(np.concatenate([*stream_audio(tmp_path / "a.wav", channel=2)])) == {-0.25}
    with pytest.raises(RecognizerError, match="no channel 3"):
        next(stream_audio(tmp_path / "a.wav", channel=3))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.mkdir(), "not a file"),
        (os.mkfifo, "not a file"),
        (lambda path: path.write_text("go left, then stop\n" * 50), "not audio"),
        (lambda path: soundfile.write(path, np.zeros(0), 16_000), "empty"),
        (lambda path: soundfile.write(path, np.zeros(9), 10), "sample rate"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, make, cause):
    make(tmp_path / "take.wav")
    descriptors = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
    with pytest.raises(RecognizerError, match=rf"take\.wav: .*{cause}"):
        read_audio(tmp_path / "take.wav")
    assert len(os.listdir("/proc/self/fd")) <= descriptors  # noqa: PTH208


@pytest.mark.parametrize(("container", "coding"), KINDS)
def test_damage_gives_finite_audio_or_a_message(tmp_path, container, coding, capfd):
    path = tmp_path / "take"
    soundfile.write(path, beeps("go"), 16_000, coding, format=container)
    whole = np.frombuffer(path.read_bytes(), np.uint8)
    random = np.random.default_rng(0)
    for _ in range(30):
        damaged = whole.copy()
        damaged[random.integers(0, random.choice([80, len(whole)]), 3)] = random.integers(0, 256, 3)
        path.write_bytes(damaged[: random.choice([len(whole), random.integers(len(whole))])])
        with contextlib.suppress(RecognizerError):
            assert np.isfinite(read_audio(path)).all()
    assert capfd.readouterr().err == ""

import contextlib
import io
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile

from recognizer.audio.conditioner import PLAIN, InputSettings
from recognizer.audio.files import read_audio, stream_input
from recognizer.audio.wav_stream import WavStream
from recognizer.errors import RecognizerError


def wav(coding="PCM_16", container="WAV", rate_hz=44_100):
    content = io.BytesIO()
    audio = np.random.default_rng(0).uniform(-0.5, 0.5, (4000, 2))
    soundfile.write(content, audio, rate_hz, coding, format=container)
    return content.getvalue()


def decode(content, piece_bytes=4096, settings=PLAIN):
    stream = WavStream(settings)
    pieces = (content[at : at + piece_bytes] for at in range(0, len(content), piece_bytes))
    return np.concatenate([*map(stream.decode, pieces), stream.finish()])


@pytest.mark.parametrize("coding", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(("container", "piece_bytes"), [("WAV", 7), ("WAVEX", 999), ("RF64", 50)])
def test_a_pipe_gives_what_libsndfile_reads_from_the_file(tmp_path, coding, container, piece_bytes):
    content = wav(coding, container)
    (tmp_path / "a.wav").write_bytes(content)
    np.testing.assert_array_equal(decode(content, piece_bytes), read_audio(tmp_path / "a.wav"))


def test_without_a_header_it_is_s16le_at_16_khz():
    samples = np.arange(-50, 50, dtype="<i2")
    np.testing.assert_array_equal(decode(samples.tobytes(), 3), samples / 32768)


@pytest.mark.parametrize("rate_hz", [8_000, 16_000, 44_100])
def test_mp3_without_an_id3_tag_is_not_taken_for_raw_audio(rate_hz):
    with pytest.raises(RecognizerError, match="WAV or raw"):
        decode(wav("MPEG_LAYER_III", "MP3", rate_hz), 7)


def test_raw_audio_may_begin_like_an_mp3_frame():
    assert len(decode(b"\xff\xfb\x90\xc4" * 50, 7)) == 100


def test_metadata_after_the_audio_is_not_heard():
    np.testing.assert_array_equal(decode(wav() + b"LIST" + b"x" * 400), decode(wav()))


@pytest.mark.skipif(not shutil.which("arecord"), reason="needs alsa-utils")
def test_the_header_of_an_endless_arecord_is_understood():
    command = "arecord -q -D null -f S16_LE -r 48000 -c 2 | head -c 192044"
    assert len(decode(subprocess.check_output(command, shell=True))) == 16_000


@pytest.mark.parametrize("top_byte_is_sign", [True, False])
def test_24_bits_in_4_bytes_are_read_from_a_pipe_and_from_a_file(tmp_path, top_byte_is_sign):
    values = np.random.default_rng(0).integers(-(2**23), 2**23, 500).astype("<i4")
    audio = (values if top_byte_is_sign else values & 0xFFFFFF).tobytes()
    fields = (b"RIFF", 2036, b"WAVEfmt ", 16, 1, 1, 16_000, 64_000, 4, 24, b"data", 2000)
    content = struct.pack("<4sI8sIHHIIHH4sI", *fields) + audio
    (tmp_path / "a.wav").write_bytes(content)
    np.testing.assert_array_equal(decode(content, 7), values / 2**23)
    np.testing.assert_array_equal(read_audio(tmp_path / "a.wav"), values / 2**23)


def test_raw_audio_is_read_in_its_stated_format_but_a_header_wins(tmp_path, caplog):
    stated = InputSettings(raw_rate_hz=44_100, raw_channel_count=2)
    (tmp_path / "a.raw").write_bytes(wav()[44:])
    np.testing.assert_array_equal(decode(wav()[44:], 333, stated), decode(wav()))
    from_file = np.concatenate(list(stream_input(tmp_path / "a.raw", stated)))
    np.testing.assert_array_equal(from_file, decode(wav()))
    assert not caplog.messages
    assert len(decode(wav(rate_hz=8000), settings=stated)) == 8000
    assert "header says 8000 Hz" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (wav()[:30], "before any audio"),
        (wav()[:44], "before any audio"),
        (wav()[:5000], "truncated"),
        (wav("ULAW"), "kind of WAV"),
        (wav(container="FLAC"), "WAV or raw"),
        (b"\0\0\0\x20ftypM4A \0\0\0\0", "WAV or raw"),
        (b"RIFF\0\0\0\0WAVEjunk\xff\xff\xff\x7f", "over 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_stream_names_the_cause(content, cause):
    with pytest.raises(RecognizerError, match=cause):
        decode(content)


def test_a_damaged_header_gives_finite_audio_or_a_message():
    random = np.random.default_rng(0)
    for _ in range(300):
        damaged = np.frombuffer(wav("FLOAT"), np.uint8).copy()
        damaged[random.integers(0, 80, 2)] = random.integers(0, 256, 2)
        with contextlib.suppress(RecognizerError):
            assert np.isfinite(decode(damaged.tobytes())).all()

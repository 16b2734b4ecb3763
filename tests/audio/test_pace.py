import os

import numpy as np
import pytest

from recognizer.audio import pipe
from recognizer.audio.pace import PaceCheck


def warnings(bytes_per_s, *, stated=(16_000, 1), waiting=0.99, chunk_s=0.125):
    check, random, found = PaceCheck(*stated), np.random.default_rng(0), []
    for at_s in np.arange(100, 160, chunk_s):
        now_s = at_s + random.uniform(0, 0.03)
        byte_count = 64_000 if at_s == 100 else round(bytes_per_s * chunk_s)  # a backlog first
        found.append(check.observe(byte_count, now_s - waiting * chunk_s, now_s))
    return [text for text in found if text]


@pytest.mark.parametrize(("rate_hz", "channels"), [(8000, 1), (44_100, 1), (48_000, 2)])
def test_a_wrong_pace_is_named_once_with_its_likely_format(rate_hz, channels):
    (text,) = warnings(2 * rate_hz * channels)
    guess_hz, guess_channels = (int(word.strip("),")) for word in text.split()[-6:-2:2])
    assert guess_hz * guess_channels == rate_hz * channels
    assert not warnings(2 * rate_hz * channels, stated=(rate_hz, channels))


def test_neither_a_file_nor_large_chunks_are_taken_for_a_wrong_format():
    assert not warnings(100_000, waiting=0.1)
    assert not warnings(32_000 * 300)
    assert not warnings(32_000, chunk_s=0.5)


def test_a_raw_pipe_logs_it(monkeypatch, caplog):
    clock = iter(np.repeat(np.arange(200) * 0.1, 2)[1:])
    monkeypatch.setattr(pipe, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    reader, writer = os.pipe()
    source = pipe.Pipe(reader, "standard input")
    for _ in range(90):
        os.write(writer, bytes(9600))
        source.read(1)
    os.close(reader)
    os.close(writer)
    (message,) = caplog.messages
    assert "3.0 times" in message and "--input-rate 48000 --input-channels 1" in message

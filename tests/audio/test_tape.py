import io

import numpy as np
import pytest
import soundfile

from recognizer.audio.levels import clipped_share, frame_levels_dbfs, gain
from recognizer.audio.tape import Tape
from recognizer.audio.wav_writer import wav_bytes


@pytest.mark.parametrize("kept", [0, 7, 300])
def test_a_tape_agrees_with_keeping_everything(kept):
    random = np.random.default_rng(kept)
    tape, stream, start = Tape(kept), [], 0
    for _ in range(500):
        block = random.random(random.choice([0, 3, 40, 900]), np.float32)
        if random.random() < 0.05:
            tape.skip(len(block))
            start = len(stream) + len(block)
        else:
            tape.append(block)
            start = max(start, len(stream) - kept)
        stream += block.tolist()
        first, count = len(stream) - random.integers(-20, 1300), random.integers(400)
        wanted = [stream[n] if start <= n < len(stream) else None for n in first + np.arange(count)]
        assert (tape.start, tape.end) == (start, len(stream))
        assert tape.cut(first, count).tolist() == [value or 0 for value in wanted]
        assert tape.between(first, first + count).tolist() == [v for v in wanted if v is not None]


def test_a_sine_has_its_known_level_whatever_its_offset():
    sine = np.sin(np.arange(1650, dtype=np.float32) * np.pi / 8)
    assert frame_levels_dbfs(gain(-20) * sine + 0.3) == pytest.approx([-23.01] * 10, abs=0.01)
    assert frame_levels_dbfs(0 * sine) == pytest.approx([-120] * 10)
    assert clipped_share(sine[:1600]) == 2 / 16


def test_another_reader_gets_the_samples_back():
    samples, rate_hz = soundfile.read(io.BytesIO(wav_bytes(np.float32([0, 0.5, -1, 2]))))
    assert (samples.tolist(), rate_hz) == ([0, 0.5, -1, 32767 / 32768], 16000)

"""Sound cards that offer one format, through real PortAudio and ALSA."""

import subprocess
import sys

import numpy as np
import pytest
from support import fixed_card
from support.beeps import beeps
from support.fixed_card import plug_in_card
from support.running_daemon import BEEP_RECOGNIZER

pytestmark = pytest.mark.skipif(not fixed_card.is_available(), reason="needs libasound2-dev")

RECORD = """
import sys, numpy
from recognizer.audio.microphone import Microphone
blocks = []
with Microphone(sys.argv[1]) as microphone:
    while sum(map(len, blocks)) < 4000:
        blocks.append(microphone.read(1).samples)
sys.stdout.buffer.write(numpy.concatenate(blocks)[:4000].tobytes())
"""


def tone(rate_hz):
    return np.sin(2 * np.pi * 500 * np.arange(rate_hz) / rate_hz)


@pytest.mark.parametrize(
    ("sample_format", "rate_hz", "gains", "device", "level"),
    [
        ("S32_LE", 48_000, [0, 1e-5], "card", 1e-5),  # I2S on the right, under 16 bits' last step
        ("S24_3LE", 16_000, [0.2, -0.2], "card", 0.2),
        ("S16_LE", 44_100, [0.1, 0.3, 0.3, 0.3, 0.3, 0.9], "card", 0.1),
        ("S24_LE", 48_000, [0, 0.2], "converted", 0.2),
    ],
)
def test_the_sound_arrives_whole(tmp_path, sample_format, rate_hz, gains, device, level):
    environment = plug_in_card(tmp_path, tone(rate_hz)[:, None] * gains, sample_format, rate_hz)
    output = subprocess.check_output([sys.executable, "-c", RECORD, device], env=environment)
    samples = np.frombuffer(output, np.float32)
    np.testing.assert_allclose(samples[800:], level * tone(16_000)[800:4000], atol=level / 100)


def test_a_microphone_that_dies_turns_deaf_whatever_its_name(tmp_path, start_daemon):
    sound = beeps("go", rate_hz=48_000)
    environment = plug_in_card(tmp_path, np.c_[0 * sound, sound], name="caf\udce9 card")
    daemon = start_daemon("--device", "caf\udce9", environment=environment)
    daemon.wait_for_commands("go")
    daemon.wait_for_state("deaf", "digital silence", since_s=0)


def run(environment, *arguments):
    command = [*BEEP_RECOGNIZER, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize(
    ("sample_format", "flags", "cause"),
    [
        ("S24_LE", [], "such as S24_LE; set PA_ALSA_PLUGHW=1"),
        ("S16_LE", ["--echo-channel", "3"], "set `echo_channel` between 1 and 2"),
    ],
)
def test_what_the_card_cannot_do_is_one_line(tmp_path, sample_format, flags, cause):
    result = run(plug_in_card(tmp_path, np.zeros((9, 2)), sample_format), "listen", *flags)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1 and cause in line


def test_doctor_shows_each_channel(tmp_path):
    sound = beeps(*["go"] * 5, rate_hz=48_000)
    report = run(plug_in_card(tmp_path, np.c_[0 * sound, sound]), "doctor").stdout
    rows = [" ".join(line.split()) for line in report.splitlines()]
    assert "ok channel 1 no signal" in rows
    assert any(row.startswith("ok channel 2 loudest -13 dBFS") for row in rows)
    assert any(row.startswith("ok level loudest -13 dBFS") for row in rows)

import numpy as np
import pytest
import soxr

from recognizer.audio.resample import Converter
from recognizer.errors import RecognizerError


def convert(blocks, rate_hz):
    converter = Converter(rate_hz)
    return np.concatenate([*map(converter.convert, blocks), converter.finish()])


def sine(pitch_hz, rate_hz):
    return 0.5 * np.sin(2 * np.pi * pitch_hz * np.arange(rate_hz) / rate_hz)


@pytest.mark.parametrize("rate_hz", [8_000, 16_000, 22_050, 44_100, 48_000, 96_000])
def test_a_tone_keeps_its_pitch_level_and_time(rate_hz):
    converted = convert([sine(1000, rate_hz)], rate_hz)
    assert (converted.dtype, len(converted)) == (np.float32, 16_000)
    np.testing.assert_allclose(converted[400:-400], sine(1000, 16_000)[400:-400], atol=1e-3)


def test_what_lies_above_8_khz_does_not_fold_down():
    assert np.abs(convert([sine(10_000, 48_000)], 48_000)[400:-400]).max() < 1e-4


@pytest.mark.parametrize(("rate_hz", "channels"), [(16_000, 9), (44_100, 2), (48_000, 6)])
def test_block_size_never_changes_the_output(rate_hz, channels):
    random = np.random.default_rng(rate_hz)
    audio = random.uniform(-1, 1, (20_000, channels)).astype(np.float32)
    blocks = np.split(audio, np.sort([0, 1, 1, *random.integers(0, len(audio), 200)]))
    np.testing.assert_array_equal(convert(blocks, rate_hz), convert([audio], rate_hz))


@pytest.mark.parametrize(
    "block",
    [
        np.array([-32768, 0, 16384], "<i2"),
        np.array([-32768, 0, 16384], ">i2"),
        np.array([-(2**31), 0, 2**30], np.int32),
        np.array([0, 128, 192], np.uint8),
        np.array([-np.inf, np.nan, 0.5], np.float32),
        np.array([[-1e300, -1], [0.25, -0.25], [1, 0]]),
    ],
)
def test_every_sample_type_has_the_same_scale_and_is_left_alone(block):
    before = block.copy()
    assert Converter(16_000).convert(block).tolist() == [-1, 0, 0.5]
    np.testing.assert_array_equal(block, before)


@pytest.mark.parametrize("block", [np.zeros((2, 1600)), np.zeros(9, np.int64), b"ab", 0.5])
def test_other_blocks_are_refused(block):
    with pytest.raises(RecognizerError, match="not supported"):
        Converter(16_000).convert(block)


@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_bytes_are_refused_with_the_remedy(kind):
    with pytest.raises(RecognizerError, match="frombuffer"):
        Converter(16_000).convert(kind(320))


@pytest.mark.parametrize("rate_hz", [0, 16, float("nan"), 10**9])
def test_absurd_rates_are_refused(rate_hz):
    with pytest.raises(RecognizerError, match="sample rate"):
        Converter(rate_hz)


@pytest.mark.parametrize("rate_hz", [32_000, 48_000, 96_000])
def test_whole_ratios_agree_with_soxr_in_the_band_of_speech(rate_hz):
    audio = sum(sine(pitch_hz, rate_hz) for pitch_hz in (90, 3100, 7000, 8200, 15_000)) / 5
    expected = soxr.resample(audio, rate_hz, 16_000)
    np.testing.assert_allclose(convert([audio], rate_hz)[400:-400], expected[400:-400], atol=1e-4)


@pytest.mark.parametrize(
    ("gains", "offsets"),
    [((1, 1), (0, 0)), ((1, -1), (0, 0)), ((0, 1), (0, 0)), ((1, 0), (0, -0.3)), ((0, 1, -1), 0)],
)
def test_no_wiring_of_the_channels_loses_the_sound(gains, offsets):
    sound = sine(440, 16_000)
    mixed = convert([sound[:, None] * gains + offsets], 16_000)
    np.testing.assert_allclose(mixed[640:], sound[640:], atol=1e-6)


def test_unrelated_channels_are_simply_averaged():
    audio = np.random.default_rng(0).uniform(-0.5, 0.5, (16_000, 2))
    np.testing.assert_allclose(convert([audio], 16_000), audio.mean(axis=1), atol=1e-6)


def test_of_an_array_only_the_first_live_channel_is_taken():
    audio = np.random.default_rng(0).uniform(-0.5, 0.5, (2000, 6)) * [0, 1, 1, 1, 1, 1]
    mixed = Converter(16_000, first_only=True).convert(audio)
    np.testing.assert_allclose(mixed[640:], audio[640:, 1], atol=1e-6)

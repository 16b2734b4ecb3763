"""Cepstra and differences against python_speech_features, and voicing on known signals."""

import numpy as np
import pytest
from python_speech_features import delta, fbank, mfcc
from scipy.signal import lfilter
from support.random_parts import buzz_in_noise, floats

from recognizer.training.filter_bank import mfcc_front_end

SOUND = buzz_in_noise(16000)
TIME_S = np.arange(8000) / 16000


def without_offset(samples, zeros_before=240):
    filtered = lfilter([1, -1], [1, -0.995], 32768 * samples.astype(np.float64))
    return np.concatenate([np.zeros(zeros_before), filtered])


def reference_cepstra(samples, bands, cepstra):
    options = {"numcep": 1 + cepstra, "nfilt": bands, "ceplifter": 0, "winfunc": np.hamming}
    return mfcc(without_offset(samples), **options)


def voicing(samples):
    """Periodicity, low against high power, and flatness, for each frame."""
    return mfcc_front_end(26, 0, deltas=False).extract(floats(samples))[:, 1:4]


@pytest.mark.parametrize(("bands", "cepstra"), [(26, 10), (40, 39), (13, 12), (57, 20)])
def test_cepstra_match_mfcc(bands, cepstra):
    front_end = mfcc_front_end(bands, cepstra, voicing=False, deltas=False)
    frames = front_end.extract(SOUND)
    expected = reference_cepstra(SOUND, bands, cepstra)
    np.testing.assert_allclose(frames[:, : 1 + cepstra], expected, atol=5e-4)
    assert not frames[:, 1 + cepstra :].any()


def test_differences_match_delta_four_frames_late():
    frames = mfcc_front_end(26, 10, voicing=False).extract(SOUND)
    cepstra = reference_cepstra(SOUND, 26, 10)
    expected = np.hstack([cepstra, delta(cepstra, 2), delta(delta(cepstra, 2), 2)])
    np.testing.assert_allclose(frames[8:, :33], expected[4:-4], atol=5e-4)


def test_voicing_matches_its_definition():
    slow = without_offset(SOUND, 480).reshape(-1, 4).sum(axis=1)
    bands, _ = fbank(without_offset(SOUND), winfunc=np.hamming)
    emphasised = lfilter([1, -0.97], [1], without_offset(SOUND))
    for frame, measures in enumerate(voicing(SOUND)):
        windows = np.lib.stride_tricks.sliding_window_view(slow[40 * frame :][:160], 96)
        now, earlier = windows[-1], windows[np.argmax(windows[:56] @ windows[-1])]
        peak = max(0, now @ earlier / (np.linalg.norm(now) * np.linalg.norm(earlier) + 96))
        power = abs(np.fft.rfft(emphasised[160 * frame :][:400] * np.hamming(400), 512)) ** 2 / 512
        expected = (
            np.arctanh(0.98 * peak),
            np.log((power[:32].sum() + 1) / (power[32:128].sum() + 1)),
            -np.log(0.3 + np.log(bands[frame].mean()) - np.log(bands[frame]).mean()),
        )
        np.testing.assert_allclose(measures, expected, atol=1e-3)


@pytest.mark.parametrize("pitch_hz", [70, 125, 200, 310, 400])
def test_a_voice_is_periodic_at_any_pitch_and_noise_is_not(pitch_hz):
    voice = sum(np.sin(2 * np.pi * k * pitch_hz * TIME_S) / k**2 for k in (1, 2, 3))
    noise = np.random.default_rng(pitch_hz).normal(size=len(TIME_S))
    assert voicing(0.1 * voice)[10:, 0].min() > 1.5
    assert voicing(0.1 * noise)[10:, 0].max() < 0.6


def test_a_hum_is_low_a_whistle_is_high_and_both_are_less_flat_than_noise():
    hum, whistle = (voicing(0.1 * np.sin(2 * np.pi * hz * TIME_S))[10:] for hz in (300, 2500))
    noise = voicing(np.random.default_rng(0).normal(0, 0.1, len(TIME_S)))[10:]
    assert hum[:, 1].min() > 5 and whistle[:, 1].max() < -5
    assert max(hum[:, 2].max(), whistle[:, 2].max()) < noise[:, 2].min()


def test_an_offset_fades_away():
    front_end = mfcc_front_end()
    shifted, plain = front_end.extract(SOUND + np.float32(0.3)), front_end.extract(SOUND)
    np.testing.assert_allclose(shifted[40:], plain[40:], atol=5e-3)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e30])
def test_what_is_no_sample_counts_as_zero(value):
    damaged, mended = SOUND.copy(), SOUND.copy()
    damaged[::37], mended[::37] = value, 0
    front_end = mfcc_front_end()
    np.testing.assert_array_equal(front_end.extract(damaged), front_end.extract(mended))


def test_digital_silence_gives_one_finite_frame_over_and_over():
    frames = mfcc_front_end().extract(np.concatenate([SOUND, np.zeros(16000, np.float32)]))
    fresh = mfcc_front_end().extract(np.zeros(160, np.float32))
    assert np.isfinite(fresh).all()
    assert (frames[-30:] == fresh).all()

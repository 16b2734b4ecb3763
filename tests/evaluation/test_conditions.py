"""Each condition must be as hard as its name says. The sound itself is measured here."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate
from support.tone_recognizer import RATE_HZ, tone

from recognizer.dataset import Take
from recognizer.errors import RecognizerError
from recognizer.evaluation.conditions import CONDITIONS, SPEECH_DBFS, Sounds
from recognizer.evaluation.effects import time_stretched
from recognizer.evaluation.rooms import read_room

TAKE = Take(Path("stop.wav"), ("stop",), "")
CLIPS = [(TAKE, tone(500, level=level)) for level in (0.5, 0.01, 0.1)]
SOUNDS = Sounds(
    talk=np.random.default_rng(0).standard_normal(5 * RATE_HZ).astype(np.float32),
    rooms=[np.array([0.8, 0, 0.6], np.float32)],
)


def render(name, clips=CLIPS):
    stretches = list(CONDITIONS[name].build(clips, SOUNDS))
    spoken = [each for stretch in stretches for each in stretch.spoken]
    return np.concatenate([stretch.samples for stretch in stretches]), spoken, stretches


def between(samples, start_s, end_s):
    return samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def dbfs(samples):
    return 10 * np.log10(np.mean(samples**2))


def pitch_hz(samples):
    return np.abs(np.fft.rfft(samples, RATE_HZ)).argmax()


@pytest.mark.parametrize("name", CONDITIONS)
def test_a_condition_is_seeded_and_bears_takes_that_are_tiny_or_silent(name):
    clips = [*CLIPS[:1], (TAKE, np.full(3, 0.1, np.float32)), (TAKE, np.zeros(8000, np.float32))]
    samples, spoken, _ = render(name, clips)
    assert (samples.dtype, len(spoken)) == (np.float32, 3)
    assert np.abs(samples).max() <= 1
    np.testing.assert_array_equal(samples, render(name, clips)[0])


@pytest.mark.parametrize(
    ("name", "under_db"), [("television", 20), ("servos", 10), ("robot-talks", 0)]
)
def test_the_background_is_as_far_under_the_speech_as_stated(name, under_db):
    mixed, spoken, _ = render(name, CLIPS * 4)
    background = render(name, [(take, 0 * samples) for take, samples in CLIPS * 4])[0]
    assert dbfs(background) == pytest.approx(SPEECH_DBFS - under_db, abs=0.7)
    for each in spoken:
        speech = between(mixed - background, each.start_s, each.end_s)
        assert dbfs(speech) == pytest.approx(SPEECH_DBFS, abs=0.1)


def test_the_robots_voice_reaches_the_microphone_40_ms_after_the_reference():
    samples, _, stretches = render("robot-talks")
    reference = np.concatenate([stretch.reference for stretch in stretches])
    assert correlate(samples, reference).argmax() - (len(reference) - 1) == 640


def test_a_command_starts_half_a_second_after_a_muted_reply():
    samples, spoken, stretches = render("after-reply")
    ends = itertools.accumulate(len(stretch.samples) for stretch in stretches)
    unmuted_s = [end / RATE_HZ for end, each in zip(ends, stretches, strict=True) if each.muted]
    for at_s, word in zip(unmuted_s, spoken, strict=True):
        assert word.start_s - at_s == pytest.approx(0.5)
        assert dbfs(between(samples, at_s - 3, at_s)) == pytest.approx(SPEECH_DBFS, abs=0.5)
        assert dbfs(between(samples, at_s + 0.4, at_s + 0.49)) < -65
        assert dbfs(between(samples, word.start_s, word.end_s)) == pytest.approx(
            SPEECH_DBFS, abs=0.1
        )


def test_automatic_gain_makes_the_fan_as_loud_as_the_word_and_dips_after_it():
    samples, spoken, _ = render("automatic-gain")
    for word in spoken:
        fan_dbfs = dbfs(between(samples, word.start_s - 0.3, word.start_s))
        assert fan_dbfs == pytest.approx(
            dbfs(between(samples, word.end_s - 0.2, word.end_s)), abs=4
        )
        assert dbfs(between(samples, word.end_s, word.end_s + 0.1)) < fan_dbfs - 10


def test_a_noise_gate_passes_the_word_and_gives_digital_silence_around_it():
    samples, spoken, _ = render("noise-gate")
    for word in spoken:
        assert dbfs(between(samples, word.start_s, word.end_s)) == pytest.approx(
            SPEECH_DBFS, abs=0.5
        )
        assert not between(samples, word.end_s + 0.1, word.end_s + 0.2).any()


@pytest.mark.parametrize(("name", "hz", "length_s"), [("child", 705, 0.4), ("slow", 500, 1.0)])
def test_pitch_and_length_change_apart(name, hz, length_s):
    samples, spoken, _ = render(name)
    for word in spoken:
        assert pitch_hz(between(samples, word.start_s, word.end_s)) == pytest.approx(hz, abs=3)
        loud = np.flatnonzero(np.abs(between(samples, word.from_s, word.to_s)) > 0.02)
        assert (loud[-1] - loud[0]) / RATE_HZ == pytest.approx(length_s, rel=0.08)


@pytest.mark.parametrize("seed", range(5))
def test_stretching_keeps_a_steady_sound_steady(seed):
    hz, factor = np.random.default_rng(seed).uniform((80, 1), (400, 3))
    stretched = time_stretched(tone(hz, 0.5, 0, 0), factor)
    assert len(stretched) == round(8000 * factor)
    assert stretched[800:-1600].std() == pytest.approx(0.0707, rel=0.03)


def test_three_stops_count_as_one_take():
    _, spoken, _ = render("three-stops")
    assert [each.end_s - each.start_s for each in spoken] == pytest.approx([1.3] * 3)


def test_a_measured_room_starts_at_its_direct_sound(tmp_path):
    response = np.zeros((9000, 2))
    response[[3000, 5000], 0], response[100, 1] = (0.3, 0.4), 0.9
    soundfile.write(tmp_path / "room.wav", response, RATE_HZ)
    room = read_room(tmp_path / "room.wav")
    assert np.flatnonzero(room).tolist() == [16, 2016]
    assert room[[16, 2016]] == pytest.approx([0.6, 0.8], abs=1e-3)


@pytest.mark.parametrize(("samples", "cause"), [([0.0], "only silence"), ([0.1] * 31, "longer")])
def test_what_is_no_impulse_response_is_named(tmp_path, samples, cause):
    soundfile.write(tmp_path / "room.wav", np.repeat(samples, RATE_HZ), RATE_HZ)
    with pytest.raises(RecognizerError, match=rf"room\.wav: .*{cause}"):
        read_room(tmp_path / "room.wav")

import numpy as np
import pytest

from recognizer.dataset.recording.detector import Fault, TakeDetector
from recognizer.dataset.recording.levels import levels_db

RATE_HZ = 16_000


def tone(length_s, level=0.2, hz=500):
    return level * np.sin(2 * np.pi * hz * np.arange(round(length_s * RATE_HZ)) / RATE_HZ)


def quiet(length_s):
    return np.zeros(round(length_s * RATE_HZ))


def stream(*parts, hiss=3e-4):
    samples = np.concatenate(parts)
    noise = hiss * np.random.default_rng(0).standard_normal(len(samples))
    return np.clip(samples + noise, -1, 1).astype(np.float32)


def summary(outcomes):
    """Faults as they are, and takes as their length in seconds."""
    return [x if isinstance(x, Fault) else round(len(x) / RATE_HZ, 1) for x in outcomes]


def test_level_is_rms_without_offset_or_hum():
    assert levels_db(tone(0.1, 1.0, 1000)) == pytest.approx(-3.01, abs=0.05)
    assert levels_db(tone(0.1, 0.1, 50) + 0.3).max() < -55


@pytest.mark.parametrize("hiss", [0, 3e-4, 0.01])
def test_a_take_is_the_word_with_quiet_on_both_sides(hiss):
    samples = stream(quiet(2), tone(0.5), quiet(1), hiss=hiss)
    (take,) = TakeDetector().feed(samples)
    start = samples.tobytes().index(take.tobytes()) // 4
    assert start / RATE_HZ == pytest.approx(1.7, abs=0.03)
    assert (start + len(take)) / RATE_HZ == pytest.approx(2.8, abs=0.03)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([], []),
        ([tone(0.01, 0.9)], []),
        ([tone(0.3), quiet(0.3), tone(0.3)], [1.5]),
        ([tone(0.2, 0.02), tone(0.3)], [1.1]),
        ([tone(1, 0.003), tone(0.4, 0.3), tone(0.45, 0.003)], [1.0]),
        ([tone(2.9)], [3.5]),
        ([tone(0.4, 1.3)], [Fault.CLIPPED]),
        ([tone(0.4, 0.9)], [1.0]),
        ([tone(0.4, 0.003)], [Fault.TOO_QUIET]),
        ([tone(4), quiet(1), tone(0.4)], [Fault.TOO_LONG, 1.0]),
    ],
    ids=[
        *("silence", "click", "inner pause", "weak start", "rustle around", "long phrase"),
        *("clipped", "loud", "faint", "talk"),
    ],
)
def test_verdicts(parts, expected):
    assert summary(TakeDetector().feed(stream(quiet(3), *parts, quiet(1)))) == expected


def test_a_word_barely_above_the_room_is_too_quiet():
    samples = stream(quiet(3), tone(0.4, 0.06), quiet(1), hiss=0.01)
    assert TakeDetector().feed(samples) == [Fault.TOO_QUIET]


def test_it_recovers_when_a_fan_comes_on():
    detector = TakeDetector()
    detector.feed(stream(quiet(3)))
    outcomes = detector.feed(stream(quiet(9), tone(0.4), quiet(1), hiss=0.005))
    assert summary(outcomes) == [Fault.TOO_LONG, 1.0]


@pytest.mark.parametrize(
    ("event", "at_s", "expected"),
    [
        ("note_prompt", 2.95, 1.0),
        ("note_prompt", 3.2, Fault.EARLY),
        ("note_lost_audio", 2.0, 1.0),
        ("note_lost_audio", 2.95, Fault.BROKEN),
        ("note_lost_audio", 3.2, Fault.BROKEN),
        ("note_lost_audio", 3.5, Fault.BROKEN),
    ],
)
def test_cut_off_words(event, at_s, expected):
    before, after = np.split(stream(quiet(3), tone(0.4), quiet(1)), [round(at_s * RATE_HZ)])
    detector = TakeDetector()
    assert detector.feed(before) == []
    getattr(detector, event)()
    assert summary(detector.feed(after)) == [expected]


def test_block_size_changes_nothing():
    rng = np.random.default_rng(1)
    parts = [tone(rng.uniform(0.02, 1.2), rng.choice([0, 0, 0.004, 0.05, 0.5])) for _ in range(80)]
    samples = stream(quiet(1), *parts)
    whole = TakeDetector().feed(samples)
    detector = TakeDetector()
    blocks = np.split(samples, np.sort(rng.integers(len(samples), size=1500)))
    pieces = [outcome for block in blocks for outcome in detector.feed(block)]
    assert len(whole) > 5
    assert all(np.array_equal(a, b) for a, b in zip(whole, pieces, strict=True))

import numpy as np
import pytest

from recognizer.decision.surroundings import judge_isolation, measure_surroundings
from recognizer.model import SURROUNDING_MEASURES
from recognizer.model_file import load_model
from recognizer.training.filter_bank import mfcc_front_end

MODEL = load_model("en")
LAG = MODEL.front_end.delay_samples // MODEL.front_end.hop_samples
WORD = (120, 145)


def surroundings(*speech, words=(WORD,), gain=1.0, ignore_before=0):
    """Frames of silence, but for the words and some stretches of other speech."""
    log_speech, powers = np.full(200, -30.0, np.float32), np.full(200, 1e-4, np.float32)
    for first, end in (*words, *speech):
        log_speech[first:end], powers[first - LAG : end - LAG] = 0, 1
    return measure_surroundings(
        MODEL.front_end, log_speech, gain * powers, list(words), ignore_before
    )


def isolation(*speech, **options):
    return judge_isolation(MODEL.calibration.isolation, surroundings(*speech, **options))


def test_speech_on_either_side_counts_against_a_command():
    assert isolation((100, 120)).alone < isolation().alone - 3
    assert isolation((145, 165)).alone < isolation().alone - 3


def test_a_priority_word_minds_what_follows_more_than_what_came_before():
    assert isolation((145, 165)).last < isolation((100, 120)).last - 2


def test_an_earlier_command_is_no_talk():
    assert isolation((60, 100)) != isolation() == isolation((60, 100), ignore_before=102)


def test_talk_is_counted_in_seconds_unless_it_is_faint_or_was_a_command():
    assert surroundings((10, 60), (70, 95)).talk_s == pytest.approx(1.5)
    assert surroundings((10, 60), (70, 95), ignore_before=65).talk_s == pytest.approx(0.5)
    powers = np.full(200, 0.05, np.float32)
    powers[WORD[0] - LAG : WORD[1] - LAG] = 1
    faint = measure_surroundings(MODEL.front_end, np.zeros(200, np.float32), powers, [WORD])
    assert faint.talk_s == 0


def test_silence_that_a_word_swallowed_counts_as_the_pause_after_it():
    log_speech, powers = np.full(200, -30.0, np.float32), np.full(200, 1e-4, np.float32)
    for first, end in (WORD, (160, 180)):
        log_speech[first:end], powers[first - LAG : end - LAG] = 0, 1
    prompt, late = (
        measure_surroundings(MODEL.front_end, log_speech, powers, [(WORD[0], end)]).measures
        for end in (WORD[1] + 4, 160)
    )
    assert late == pytest.approx(prompt, abs=1e-6)


def test_a_word_missed_inside_a_phrase_counts_against_it():
    words = ((80, 100), (125, 145))
    assert surroundings(words=words).speech_in_pauses == pytest.approx(0, abs=1e-3)
    assert surroundings((104, 121), words=words).speech_in_pauses == 1


@pytest.mark.parametrize("gain", [1e-6, 1e3])
def test_loudness_is_measured_against_the_word(gain):
    plain = surroundings((100, 118)).measures
    assert surroundings((100, 118), gain=gain).measures == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize("front_end", [MODEL.front_end, mfcc_front_end()])
def test_a_word_anywhere_in_any_recording_has_finite_measures(front_end):
    random = np.random.default_rng(0)
    for _ in range(300):
        count = int(random.integers(1, 300))
        first, end = sorted(random.integers(0, count + 1, 2).tolist())
        log_speech = -random.exponential(20, count).astype(np.float32)
        powers = random.exponential(random.choice([0, 1e-9, 1]), random.integers(0, count + 1))
        powers = powers.astype(np.float32)
        measures = measure_surroundings(front_end, log_speech, powers, [(first, end)]).measures
        assert measures.shape == (SURROUNDING_MEASURES,) and np.abs(measures).max() <= 1.5001


def test_the_measures_are_the_means_that_numpy_gives():
    before = np.array([100, 70, 50, 38, 28, 21, 16, 12, 9, 7, 5, 3, 1, 0])
    after = np.array([0, 1, 3, 5, 8, 12])
    random = np.random.default_rng(1)
    for _ in range(50):
        first, end = np.cumsum(random.integers((110, 5), (130, 50))).tolist()
        log_speech = -random.exponential(1, 200).astype(np.float32)
        powers = np.exp(random.normal(0, 3, 200)).astype(np.float32)
        powers[end - 1 - LAG] = powers.max()
        heard = np.roll(powers, LAG)
        loudness = np.minimum(1 + np.log10(heard / heard[first:end].mean() + 1e-4) / 2, 1.5)
        window = np.sort(loudness[first - 100 : end + 12])
        bounds, speech = [*(first - before), *(end + after)], np.exp(log_speech)
        tracks = speech, speech * np.maximum(loudness, 0), loudness
        means = np.array([[part.mean() for part in np.split(t, bounds)[1:-1]] for t in tracks])
        means[:2, -1] = 0
        around = measure_surroundings(MODEL.front_end, log_speech, powers, [(first, end)])
        assert around.measures == pytest.approx([*means.flat, window[len(window) // 5]], abs=1e-5)

import itertools
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from support.tone_recognizer import save, tone

from recognizer.dataset import Take
from recognizer.errors import RecognizerError
from recognizer.evaluation.noise import LONGEST_BED_S, babble_bed, noise_bed
from recognizer.evaluation.passages import passage_of, passages_of, run_of
from recognizer.evaluation.recordings import find_recordings, read_as_talk
from recognizer.evaluation.streams import Scene, build_stream

TAKE = Take(Path("go.wav"), ("go",), "")
HISS = np.random.default_rng(0).standard_normal(5 * 16_000).astype(np.float32)
CLIPS = [(TAKE, tone(500, level=level)) for level in (0.5, 0.003, 0.05, 0.2)]


def render(passages, scene):
    stretches = list(build_stream(passages, scene))
    spoken = [each for stretch in stretches for each in stretch.spoken]
    return np.concatenate([stretch.samples for stretch in stretches]), spoken


def between(samples, start_s, end_s):
    return samples[round(start_s * 16_000) : round(end_s * 16_000)]


def test_the_stated_times_are_where_the_sound_is():
    samples, spoken = render(passages_of([(TAKE, tone(500))] * 5), Scene())
    assert len(spoken) == 5
    for each in spoken:
        assert each.end_s - each.start_s == pytest.approx(0.4)
        assert between(samples, each.start_s, each.end_s).std() == pytest.approx(0.0707, rel=0.01)
        assert 0 < between(samples, each.end_s, each.end_s + 0.9).std() < 0.001


def test_a_seed_fixes_the_stream_and_its_timing_in_every_scene():
    first, spoken = render(passages_of(CLIPS), Scene(HISS, 10, (0.2, 0.2), seed=3))
    again, _ = render(passages_of(CLIPS), Scene(HISS, 10, (0.2, 0.2), seed=3))
    np.testing.assert_array_equal(first, again)
    assert render(passages_of(CLIPS), Scene(seed=3))[1] == spoken
    assert render(passages_of(CLIPS), Scene(seed=4))[1] != spoken


@pytest.mark.parametrize("rt60_s", [None, (0.2, 0.2)])
@pytest.mark.parametrize("snr_db", [-5, 10, 20])
def test_each_word_is_the_asked_level_above_the_noise_under_it(snr_db, rt60_s):
    swelling = HISS * np.linspace(0.3, 1.5, len(HISS), dtype=np.float32)
    scene = Scene(swelling, snr_db, rt60_s)
    mixed, spoken = render(passages_of(CLIPS), scene)
    noise, _ = render(passages_of((take, 0 * samples) for take, samples in CLIPS), scene)
    for each in spoken:
        speech, under = (between(x, each.start_s, each.end_s) for x in (mixed - noise, noise))
        assert 10 * np.log10(speech.var() / under.var()) == pytest.approx(snr_db, abs=0.2)


def test_an_echo_rings_on_past_the_end_of_the_recording():
    passage = passage_of(TAKE, tone(500, after_s=0))
    samples, (spoken,) = render([passage], Scene(rt60_s=(0.2, 0.2)))
    assert between(samples, spoken.to_s, spoken.to_s + 0.03).std() > 0.003


@pytest.mark.parametrize("gap_s", [0.05, 0.3])
def test_words_of_a_run_are_exactly_the_gap_apart(gap_s):
    clips = [(TAKE, tone(500, before_s=before_s)) for before_s in (0.0, 0.5, 0.02)]
    samples, spoken = render([run_of(clips, gap_s)], Scene())
    for first, second in itertools.pairwise(spoken):
        assert second.start_s - first.end_s == pytest.approx(gap_s)
        assert between(samples, first.end_s, second.start_s).std() < 0.001
        assert between(samples, second.start_s, second.start_s + 0.02).std() > 0.05


def test_a_long_recording_is_streamed_whole_in_little_memory(tmp_path):
    save(tmp_path / "inner" / "talk.wav", np.tile(0.1 * HISS, 240))  # 77 MB as floats
    stream = build_stream(read_as_talk(find_recordings(tmp_path)), Scene(HISS))
    tracemalloc.start()
    try:
        spoken = [each for stretch in stream for each in stretch.spoken]
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert spoken[-1].to_s - spoken[0].from_s == pytest.approx(1200)
    assert peak_bytes < 25e6


def test_a_bed_of_noise_is_level_and_has_no_holes():
    bed = noise_bed([np.pad(0.5 * HISS, 20_000), 0 * HISS, 0.001 * HISS[::-1]], "noise")
    levels = bed[: len(bed) // 800 * 800].reshape(-1, 800).std(axis=1)
    assert len(bed) == pytest.approx(2 * len(HISS), rel=0.02)
    assert 0.8 < levels.min() < levels.max() < 1.2


def test_a_bed_reads_only_what_it_needs():
    assert len(noise_bed(itertools.repeat(HISS), "noise")) <= (LONGEST_BED_S + 5) * 16_000


def test_silence_makes_no_bed():
    with pytest.raises(RecognizerError, match="motors: holds no sound"):
        noise_bed([0 * HISS], "motors")


def test_babble_has_several_voices_at_once():
    tones_hz = range(500, 2900, 200)
    bed = babble_bed([tone(hz, 2, 0, 0) for hz in tones_hz], "talk")
    spectrum = np.abs(np.fft.rfft(bed[8000:9600]))
    assert sum(spectrum[hz // 10] > spectrum.max() / 3 for hz in tones_hz) == 6
    assert bed.var() == pytest.approx(1, rel=1e-3)

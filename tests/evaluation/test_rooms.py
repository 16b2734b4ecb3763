import numpy as np
import pytest
from scipy.signal import fftconvolve

from recognizer.evaluation.rooms import LONGEST_RT60_S, SHORTEST_RT60_S, simulate_room


def rt60_by_interrupted_noise(response):
    """As acousticians measure it, and not as the simulation does: stop a noise, time its decay."""
    noises = np.random.default_rng(1).standard_normal((40, len(response)))
    decay = (fftconvolve(noises, response[None], axes=1)[:, len(response) :] ** 2).mean(axis=0)
    levels_db = 10 * np.log10(decay + 1e-20)  # the steady level is 0 dB
    first, last = np.argmax(levels_db < -8), np.argmax(levels_db < -38)
    return -60 / np.polyfit(np.arange(first, last) / 16_000, levels_db[first:last], 1)[0]


@pytest.mark.parametrize("rt60_s", [SHORTEST_RT60_S, 0.3, 0.45, 0.6, LONGEST_RT60_S])
def test_the_echo_lasts_as_long_as_asked(rt60_s):
    for seed in range(2):
        response = simulate_room(rt60_s, np.random.default_rng(seed))
        assert rt60_by_interrupted_noise(response) == pytest.approx(rt60_s, rel=0.12)


def test_a_room_adds_neither_delay_nor_level():
    response = simulate_room(0.4, np.random.default_rng(0))
    assert response[0] > 0.05
    assert response @ response == pytest.approx(1, rel=1e-4)

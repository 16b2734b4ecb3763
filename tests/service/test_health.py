import numpy as np
import pytest

from recognizer.audio.microphone import Capture
from recognizer.audio.resample import Converter
from recognizer.service.health import Health


def problem_with(audio, rate_hz):
    health, converter = Health(), Converter(rate_hz)
    for block in np.array_split(audio, 60):
        health.observe(Capture(converter.convert(block)))
    return health.problem


@pytest.mark.parametrize("rate_hz", [16_000, 44_100, 48_000])
@pytest.mark.parametrize(("value", "cause"), [(0, "zeros"), (-1, "stuck"), (0.013, "stuck")])
def test_a_constant_input_is_deafness(rate_hz, value, cause):
    assert cause in problem_with(np.full(6 * rate_hz, float(value)), rate_hz).advice


def test_a_last_bit_that_flickers_is_deafness_but_a_very_quiet_microphone_is_not():
    random = np.random.default_rng(0)
    assert problem_with(random.integers(-1, 1, 6 * 48_000) / 2**23, 48_000)
    assert not problem_with(0.05 + random.normal(0, 1e-6, 6 * 48_000), 48_000)

"""The measures of recent frames, against the same sums in numpy."""

import numpy as np
import pytest

from recognizer.hmm.history import History

ROWS, LAG = 40, 5


def random_history(seed):
    """Also each row's own power and muting, where they are known."""
    random = np.random.default_rng(seed)
    powers = 10.0 ** random.integers(-6, 0, ROWS)  # many are equal
    columns = np.array([*random.normal(-100, 8, (2, ROWS)), powers, random.random(ROWS) < 0.2], "f")
    history = History(0, np.zeros((ROWS, 8), np.float32), columns, LAG)
    first, end = sorted(random.integers(-10, ROWS + 20, 2).tolist())
    rows = np.arange(max(first, LAG), min(end, ROWS + LAG))
    return history, (first, end), rows, *columns[2:, rows - LAG]


@pytest.mark.parametrize("seed", range(30))
def test_powers(seed):
    history, span, _, powers, _ = random_history(seed)
    assert history.peak_power(*span) == powers.max(initial=0)


@pytest.mark.parametrize("seed", range(30))
def test_speech_frames(seed):
    history, span, rows, powers, muted = random_history(seed)
    known = rows < ROWS
    ratios = (history.speech - history.quiet)[rows[known]]
    chances = (1 - muted[known]) / (1 + np.exp(3 - ratios))
    assert history.speech_frames(*span, 3) == pytest.approx(chances.sum(), abs=1e-4)
    weighted = chances @ np.interp(np.log10(powers[known]), (-5, -2), (0, 1))
    assert history.speech_frames(*span, 3, (1e-5, 1e-2)) == pytest.approx(weighted, abs=1e-4)


def test_stays():
    history, *_ = random_history(0)
    states, emissions = np.array([0, 0, 1, 3, 3, 3], np.int32), np.arange(-99, -93, dtype="f")
    stays, parts = history.stays(7, states, emissions), [[0, 1], [2], [3, 4, 5]]
    gains = emissions - np.logaddexp(history.quiet, history.speech)[7:13]
    speech_gains = (history.speech - history.quiet)[7:13]
    assert stays.gains == pytest.approx([gains[part].mean() for part in parts], abs=1e-4)
    assert stays.speech_gains == pytest.approx([speech_gains[p].mean() for p in parts], abs=1e-4)
    assert stays.over_quiet == pytest.approx((emissions - history.quiet[7:13]).sum(), abs=1e-3)
    for first in (-1, ROWS - 5):
        with pytest.raises(ValueError, match="outside the history"):
            history.stays(first, states, emissions)

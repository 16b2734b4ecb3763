import math

import pytest
from scipy import stats

from recognizer.evaluation.intervals import HourlyRate, Share


@pytest.mark.parametrize(("count", "total"), [(0, 1), (1, 1), (0, 50), (7, 20), (930, 944)])
def test_share_interval_is_wilsons(count, total):
    expected = stats.binomtest(count, total).proportion_ci(method="wilson")
    assert Share(count, total).interval == pytest.approx(tuple(expected))


@pytest.mark.parametrize("count", [1, 3, 400])
def test_rate_interval_leaves_two_and_a_half_percent_in_each_tail(count):
    low, high = HourlyRate(count, 2.0).interval
    assert stats.poisson.sf(count - 1, 2 * low) == pytest.approx(0.025)
    assert stats.poisson.cdf(count, 2 * high) == pytest.approx(0.025)


def test_no_false_command_in_an_hour_does_not_prove_a_rate_under_one():
    assert HourlyRate(0, 1.0).interval == pytest.approx((0, 3.689), abs=1e-3)


def test_nothing_counted_is_no_figure():
    assert math.isnan(Share(0, 0).value)
    assert math.isnan(HourlyRate(0, 0).value)
    assert (str(Share(0, 0)), str(HourlyRate(0, 0))) == ("no takes", "no audio")

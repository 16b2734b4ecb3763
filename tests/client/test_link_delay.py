"""A simulated sender and link, whose true delays are known."""

import random

import pytest

from recognizer.client.link_delay import LinkDelay
from recognizer.wire.events import CommandEvent, StatusEvent


def measured(seconds, clock, link, seed=0, loss=0.0):
    """(event, sent, true delay, measured delay) for a heartbeat a second and some commands."""
    chance = random.Random(seed)
    sent, seq = [], 0
    for beat in range(1, seconds):
        at_s = beat + chance.uniform(0, 0.05)
        sent.append((at_s, StatusEvent("a", seq, "listening", "", beat, 0, clock(at_s))))
        if chance.random() < 0.5:
            seq, at_s = seq + 1, beat + chance.uniform(0.05, 0.9)
            sent.append((at_s, CommandEvent("a", seq, "go", 0.9, time=clock(at_s))))
    arrivals = [
        (at_s + link(at_s) + chance.uniform(0, 0.02), at_s, event)
        for at_s, event in sent
        if chance.random() >= loss
    ]
    meter = LinkDelay()
    return [
        (event, at_s, arrived_s - at_s, meter.measure_s(event, arrived_s + 777))
        for arrived_s, at_s, event in sorted(arrivals, key=lambda arrival: arrival[0])
    ]


def stalls(at_s):
    """The last five seconds of each minute are held back, and then let through together."""
    return 60 - at_s % 60 if at_s % 60 > 55 else 0


@pytest.mark.parametrize("drift", [-0.001, 0, 0.001])
def test_stalls_are_measured_for_hours_whatever_the_drift(drift):
    rows = measured(7200, lambda at_s: 1e9 + at_s * (1 + drift), stalls, loss=0.2)
    assert max(true_s for _, _, true_s, _ in rows) > 4.9
    assert max(abs(true_s - delay_s) for _, _, true_s, delay_s in rows) < 0.05


@pytest.mark.parametrize("step_s", [-1e6, -5, -1.5, -0.9, -0.3, 0.3, 5, 1e6])
@pytest.mark.parametrize("seed", range(5))
def test_a_step_of_the_senders_clock_costs_no_command_and_hides_no_stall(step_s, seed):
    rows = measured(130, lambda at_s: 1e9 + at_s + step_s * (at_s > 20.1), stalls, seed)
    for _, at_s, true_s, delay_s in rows:
        assert abs(delay_s - true_s) < (1 if 20 < at_s < 21 else 0.1)


@pytest.mark.parametrize("seed", range(10))
def test_a_step_is_borne_though_heartbeats_around_it_are_lost(seed):
    rows = measured(50, lambda at_s: 1e9 + at_s - 2.5 * (at_s > 20), stalls, seed, loss=0.5)
    beats = [row for row in rows if isinstance(row[0], StatusEvent)]
    assert max(delay_s for *_, delay_s in beats) < 0.1


def test_a_link_that_stays_slow_is_not_taken_for_a_step():
    rows = measured(600, lambda at_s: 1e9 + at_s, lambda at_s: 5 * (at_s > 10))
    assert min(delay_s for _, at_s, _, delay_s in rows if at_s > 10) > 3.5


def test_changes_of_state_in_a_stall_do_not_hide_it():
    meter = LinkDelay()
    meter.measure_s(StatusEvent("a", 0, "listening", "", 1, 0, 100.0), 0.0)
    for beat in range(2, 10):
        state = "listening" if beat % 2 else "muted"
        meter.measure_s(StatusEvent("a", 0, state, "", beat, 0, 100 + beat / 10), 6.0)
    go = CommandEvent("a", 1, "go", 0.9, time=101.0)
    assert meter.measure_s(go, 6.0) == pytest.approx(5, abs=0.05)


def test_each_run_has_its_own_clock_and_a_serial_line_has_none():
    meter = LinkDelay()
    assert meter.measure_s(CommandEvent("a", 1, "go", 0.9, time=1e9), 0.0) == 0
    assert meter.measure_s(CommandEvent("b", 1, "go", 0.9, time=5.0), 30.0) == 0
    assert meter.measure_s(CommandEvent("", 2, "go", 0.9), 60.0) == 0

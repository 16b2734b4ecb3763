import random
from dataclasses import replace

import pytest

from recognizer.client.tracker import HeartbeatLost, Missed, Restarted, Tracker
from recognizer.wire.events import CommandEvent, StatusEvent


def command(seq, run="a", time=None):
    return CommandEvent(run, seq, "go", 0.9, time=time)


def status(seq, run="a", beat=None, time=None):
    return StatusEvent(run, seq, "listening", beat=beat, time=time)


def notices(*events, tracker=None, at_s=0.0):
    tracker = tracker or Tracker(2.5, 0.0)
    return [notice for event in events for notice in tracker.accept(event, at_s)]


def test_repeats_and_overtaken_commands_are_ignored():
    arrived = map(command, [1, 1, 3, 2, 3, 1])
    assert notices(*arrived) == [command(1), Missed(1), command(3)]


def test_an_old_heartbeat_is_ignored():
    newer = status(0, beat=2)
    assert notices(newer, status(0, beat=1), newer) == [newer]


def test_joining_late_misses_nothing():
    tracker = Tracker(2.5, 0.0)
    assert notices(status(40), tracker=tracker) == [status(40)]
    assert notices(command(41), tracker=tracker, at_s=1.0) == [command(41)]


def test_a_heartbeat_reveals_a_lost_command_once_its_copies_are_over():
    tracker = Tracker(2.5, 0.0)
    notices(status(0), status(1), tracker=tracker)
    assert tracker.advance(0.3) == []
    assert tracker.advance(1.0) == [Missed(1)]
    assert notices(command(1), command(2), tracker=tracker, at_s=1.1) == [command(2)]


def test_a_stop_that_was_given_up_for_lost_is_still_delivered():
    tracker, stop = Tracker(2.5, 0.0), replace(command(1), priority=True)
    notices(status(0), status(1), tracker=tracker)
    assert notices(stop, stop, tracker=tracker, at_s=1.0) == [Missed(1), stop]


def test_a_copy_may_follow_the_heartbeat_that_told_of_it():
    tracker = Tracker(2.5, 0.0)
    assert notices(status(0), status(1), command(1), tracker=tracker)[-1] == command(1)
    assert tracker.advance(1.0) == []


def test_a_restart_begins_a_new_count_and_shuts_out_the_old_run():
    old, new = command(9, "a", time=100), command(1, "b", time=102)
    stragglers = [old, command(10, "a", time=101), command(1, "never seen", time=50)]
    assert notices(old, new, *stragglers) == [old, Restarted("b"), new]


def test_a_second_sender_does_not_shut_out_the_first():
    events = [command(1, "a", time=1), command(1, "b", time=2), command(2, "a", time=3)]
    assert notices(*events)[-2:] == [Restarted("a"), events[-1]]


def test_a_sender_may_reboot_with_its_clock_set_back():
    tracker = Tracker(2.5, 0.0)
    notices(status(5, "a", time=1000), tracker=tracker)
    rebooted = status(0, "b", time=3)
    assert notices(rebooted, tracker=tracker, at_s=30) == [
        HeartbeatLost(),
        Restarted("b"),
        rebooted,
    ]


def test_serial_commands_take_the_run_of_the_heartbeat():
    events = [command(7, ""), status(7), command(8, ""), status(0, "b"), command(1, "")]
    assert notices(*events)[2:] == [command(8), Restarted("b"), status(0, "b"), command(1, "b")]


def test_a_restart_before_the_first_serial_heartbeat_is_noticed():
    assert notices(command(7, ""), status(0), command(1, ""))[1:] == [
        Restarted("a"),
        status(0),
        command(1),
    ]


def test_each_loss_of_the_heartbeat_is_reported_once():
    tracker = Tracker(2.5, 0.0)
    assert [tracker.advance(now_s) for now_s in (2.4, 2.6, 9)] == [[], [HeartbeatLost()], []]
    notices(status(0), tracker=tracker, at_s=10)
    assert [tracker.advance(now_s) for now_s in (12.4, 12.6)] == [[], [HeartbeatLost()]]


@pytest.mark.parametrize("seed", range(10))
def test_every_command_is_either_delivered_once_in_order_or_reported_missed(seed):
    chance = random.Random(seed)
    arrivals = [
        (seq / 3 + chance.expovariate(3), event)
        for seq in range(1, 201)
        for event in (command(seq), command(seq), status(seq, beat=seq + 1))
        if chance.random() > 0.4
    ]
    arrivals += [(0, status(0, beat=1)), (100, status(200, beat=999))]
    tracker = Tracker(1000, 0.0)
    seen = []
    for at_s, event in sorted(arrivals, key=lambda arrival: arrival[0]):
        seen += tracker.accept(event, at_s)
    seen += tracker.advance(101)
    seqs = [notice.seq for notice in seen if isinstance(notice, CommandEvent)]
    assert seqs == sorted(set(seqs))
    assert len(seqs) > 100
    assert len(seqs) + sum(notice.count for notice in seen if isinstance(notice, Missed)) == 200

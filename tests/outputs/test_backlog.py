from recognizer.outputs.backlog import LIVE_CAPACITY, Backlog, Parcel
from recognizer.wire.events import CommandEvent


def filled(words, lossless=False):
    backlog = Backlog(1.0, lossless)
    for seq, word in enumerate(words, 1):
        backlog.put(Parcel(CommandEvent("a", seq, word, 0.9, priority=word == "stop"), 0.0))
    return backlog


def emptied(backlog, now_s):
    return [parcel.event.command for parcel in iter(lambda: backlog.take(now_s), None)]


def test_an_output_that_keeps_up_gets_everything():
    assert emptied(filled(["go", "stop", "left"]), 0.01) == ["go", "stop", "left"]


def test_a_stop_cancels_only_older_ordinary_commands():
    backlog = filled(["go", "stop", "right", "stop", "left"])
    assert emptied(backlog, 0.5) == ["stop", "stop", "left"]
    assert backlog.dropped == 2


def test_late_commands_are_dropped_and_counted_but_never_a_stop():
    backlog = filled(["go", "stop", "left"])
    assert emptied(backlog, 3600) == ["stop"]
    assert backlog.dropped == 2


def test_a_file_loses_nothing():
    words = ["go", "stop"] * LIVE_CAPACITY
    assert emptied(filled(words, lossless=True), 1000) == words


def test_overflow_spares_a_stop():
    backlog = filled(["stop"] + ["go"] * 1000)
    assert backlog.dropped == 1001 - LIVE_CAPACITY
    assert emptied(backlog, 0)[0] == "stop"

from pathlib import Path

import pytest

from recognizer.dataset import Take
from recognizer.decision.detection import Command, Rejection
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.passages import Spoken
from recognizer.evaluation.playback import match
from recognizer.evaluation.report.tradeoff import tradeoff_on_streams
from recognizer.evaluation.stream_scores import score_commands, score_false_commands


def said(text, from_s, length_s=1.0):
    take = Take(Path(f"{from_s}.wav"), tuple(text.split()), "")
    return Spoken(take, from_s, from_s + 0.2, from_s + length_s - 0.3, from_s + length_s)


def heard(text, start_s, at_s=None, confidence=0.9):
    words = tuple(text.split())
    return Command("renamed", words, confidence, start_s, start_s + 0.4, at_s or start_s + 0.7)


def test_each_take_is_right_wrong_or_missed():
    spoken = [said("go", 0), said("go", 2), said("go", 4), said("stop", 6), said("go two", 8)]
    detections = [
        heard("go", 0.2),
        heard("no", 2.2),
        Rejection(heard("go", 4.2), "unsure"),
        heard("up", 6.0),
        heard("stop", 6.3),
        heard("go two", 8.2),
    ]
    score = score_commands(match(spoken, detections, 10))
    assert (score.right, score.wrong, score.missed) == (Share(2, 5), Share(2, 5), Share(1, 5))
    assert (score.caught("stop"), score.caught("go")) == (Share(1, 1), Share(1, 3))


def test_delay_runs_from_the_true_end_not_the_reported_one():
    score = score_commands(match([said("go", 0)], [heard("go", 0.1, at_s=1.0)], 2))
    assert score.delay_s(50) == pytest.approx(0.3)


def test_doubled_stray_and_very_late_commands_are_extra():
    detections = [heard("go", 0.1), heard("go", 0.5), heard("go", 1.5), heard("go", 3.2, at_s=9)]
    score = score_commands(match([said("go", 0), said("go", 3)], detections, 3600))
    assert (score.right, score.extra.value) == (Share(1, 2), 3)


def test_a_command_goes_to_the_take_that_it_overlaps_not_the_one_that_it_names():
    score = score_commands(match([said("go", 0), said("no", 1)], [heard("go", 0.9)], 3))
    assert [(each.caught, each.wrong) for each in score.outcomes] == [(False, False), (False, True)]


def test_only_a_priority_word_really_spoken_is_excused_and_only_that_often():
    talk = [said("Stop, don't go yet", 0, 900), said("he stopped", 1000, 900)]
    detections = [heard("stop", 1), heard("stop", 5), heard("go", 9), heard("stop", 1002)]
    score = score_false_commands(match(talk, detections, 2000), ["stop"])
    found = [(each.command.words[0], each.offset_s) for each in score.false_commands]
    assert found == [("stop", 5), ("go", 9), ("stop", 2)]
    assert score.rate.value == pytest.approx(6)


def test_a_recording_counts_once_as_accepted():
    detections = [heard("go", 0.1), heard("no", 0.5), Rejection(heard("go", 2.2), "unsure")]
    score = score_false_commands(match([said("", 0), said("", 2)], detections, 4), [])
    assert score.accepted == Share(1, 2)


def test_the_tradeoff_lets_in_unsure_commands_one_by_one():
    answers = [heard("go", 0.2), Rejection(heard("go", 2.2, confidence=0.3), "unsure")]
    commands = score_commands(match([said("go", 0), said("go", 2)], answers, 4))
    false = [
        Rejection(heard("no", 5, confidence=0.4), "unsure"),
        Rejection(heard("no", 9), "muted"),
    ]
    talk = score_false_commands(match([said("", 0, 1800)], false, 1800), [])
    curve = tradeoff_on_streams(commands, talk)
    points = list(zip(curve.false_commands, curve.missed_percent, strict=True))
    assert points == [(0, 100), (0, 50), (2, 50), (2, 0)]
    assert curve.now == (0, 50)

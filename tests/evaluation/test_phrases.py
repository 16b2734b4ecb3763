from pathlib import Path
from types import SimpleNamespace

from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.dataset import Take
from recognizer.decision.detection import Command, Rejection
from recognizer.evaluation.phrases import WordErrors, score_phrases, word_errors


def edits(said, heard):
    if not said or not heard:
        return len(said) + len(heard)
    kept = edits(said[1:], heard[1:]) + (said[0] != heard[0])
    return min(kept, edits(said[1:], heard) + 1, edits(said, heard[1:]) + 1)


@settings(derandomize=True, deadline=None)
@given(st.text("abc", max_size=5), st.text("abc", max_size=5))
def test_word_errors_agree_with_brute_force(said, heard):
    errors = word_errors(said, heard)
    assert errors.count == edits(said, heard)
    assert errors.inserted - errors.deleted == len(heard) - len(said)
    assert errors.word_count == len(said)


def test_rejected_words_are_deletions():
    first = Command("", ("one", "two"), 0.2, 0, 1, 1.2)
    second = Command("", ("five",), 0.9, 2, 3, 3.2)
    listener = SimpleNamespace(feed=lambda _: [Rejection(first, "unsure")], finish=lambda: [second])
    score = score_phrases(lambda: listener, [(Take(Path(), ("one", "two", "nine"), ""), None)])
    assert score.errors == WordErrors(substituted=1, deleted=2, word_count=3)
    assert score.errors_before_rejection == WordErrors(substituted=1, word_count=3)


def test_a_phrase_sent_in_two_halves_has_no_word_errors_but_is_not_right():
    halves = [Command("", ("go",), 0.9, 0, 1, 1.2), Command("", ("two",), 0.9, 2, 3, 3.2)]
    listener = SimpleNamespace(feed=lambda _: halves, finish=list)
    score = score_phrases(lambda: listener, [(Take(Path(), ("go", "two"), ""), None)])
    assert (score.errors.count, score.right.count) == (0, 0)

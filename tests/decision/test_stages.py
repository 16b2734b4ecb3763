from dataclasses import replace

import numpy as np
import pytest
from support.flite import stream

from recognizer.decision.classifier import Classifier
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.decision.stages import count_votes
from recognizer.model import Pair
from recognizer.model_file import load_model


def with_rule(offset, checks, first="right", second="left"):
    model = load_model("en")
    hmms = {word.name: word.hmm for word in model.words}
    return replace(model, pairs=(Pair(first, second, hmms[first], hmms[second], offset, checks),))


@pytest.mark.parametrize(
    ("offset", "checks", "best"),
    [(0, ("left",), "left"), (1e5, ("left",), "right"), (1e5, ("right",), "left")],
)
def test_a_rule_is_directed_and_its_offset_moves_the_boundary(offset, checks, best):
    answer = Classifier(with_rule(offset, checks)).classify(stream(0.3, "left", 0.3)[0])
    assert (answer.stage_one, answer.best) == ("left", best)
    assert bool(answer.pair_distances) == ("left" in checks)


def test_a_rule_never_answers_a_word_that_is_not_listened_for():
    classifier = Classifier(with_rule(1e5, ("left",)), ListenSettings(words=("left", "go")))
    assert classifier.classify(stream(0.3, "left", 0.3)[0]).best == "left"


def heard_with_rule(tmp_path, said, rival, offset, threshold=-100.0):
    grammar = tmp_path / "steps.gram"
    grammar.write_text(f"#JSGF V1.0;\ngrammar steps;\npublic <s> = go ({said} | {rival});\n")
    model = with_rule(offset, (said,), rival, said)
    eager = replace(model.tuning, threshold=threshold)
    listener = Listener(replace(model, tuning=eager), ListenSettings(grammar=grammar))
    heard = listener.feed(stream(1.0, f"go {said}", 1.5)[0])
    return [each.words for each in heard if isinstance(each, Command)]


def test_stage_two_settles_words_within_a_phrase(tmp_path):
    assert heard_with_rule(tmp_path, "down", "no", 0) == [("go", "down")]
    assert heard_with_rule(tmp_path, "down", "no", 1e5) == [("go", "no")]


def test_no_rule_can_get_a_word_obeyed_that_sounds_nothing_like_it(tmp_path):
    usual = load_model("en").tuning.threshold
    assert heard_with_rule(tmp_path, "five", "left", 0, usual) == [("go", "five")]
    assert heard_with_rule(tmp_path, "five", "left", 1e5, usual) == []


def test_a_tie_in_votes_goes_to_the_larger_sum_of_distances():
    circle = {("a", "b"): 1.0, ("b", "c"): 5.0, ("c", "a"): 2.0}
    distances = circle | {(j, i): -value for (i, j), value in circle.items()}
    assert count_votes(distances) == ("b", {"a": 1, "b": 1, "c": 1})


def test_votes_outrank_distances():
    wins = {("a", "b"): 0.1, ("a", "c"): 0.1, ("b", "c"): 99.0}
    assert count_votes(wins | {(j, i): -value for (i, j), value in wins.items()})[0] == "a"


@pytest.mark.parametrize("length", [1, 100, 16000])
def test_silence_of_any_length_is_classified_as_no_command(length):
    answer = Classifier(load_model("en")).classify(np.zeros(length, np.float32))
    assert answer.command is None and answer.confidence < 0.1


@pytest.mark.parametrize(("priority", "command"), [(("stop",), "stop"), ((), "up")])
def test_a_tie_with_a_priority_word_goes_to_it(priority, command):
    model = load_model("en")
    (stop,) = (word for word in model.words if word.name == "stop")
    twins = replace(
        model, words=(replace(stop, name="up"), stop), default_words=("up", "stop"), pairs=()
    )
    listener = Listener(twins, ListenSettings(priority=priority, sensitivity=1))
    assert [each.command for each in listener.feed(stream(1.0, "stop", 1.0)[0])] == [command]

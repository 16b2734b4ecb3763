from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support.tone_recognizer import tone

from recognizer.dataset import Take
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.isolated import score_words
from recognizer.hmm.scoring import IMPOSSIBLE, Scorer
from recognizer.hmm.takes import Takes
from recognizer.model_file import load_model

WORDS = ("go", "no", "up")


def judge(*cases):
    """Each case is the word said, stage one's scores and, optionally, stage two's results."""
    results = []
    for _, scores, *second in cases:
        first = WORDS[scores.index(max(scores))]
        best, pairs = second or (first, {})
        fields = {"stage_one": first, "best": best, "command": best, "pair_distances": pairs}
        results.append(
            SimpleNamespace(words=WORDS, scores=scores, votes=None, confidence=1.0, **fields)
        )
    classifier = SimpleNamespace(classify=lambda _: results.pop(0))
    return score_words(classifier, [(Take(Path(), (case[0],), ""), tone(500)) for case in cases])


def test_a_margin_is_the_mean_distance_of_the_worst_tenth():
    go = [("go", [distance, 0, -50]) for distance in [-4, 2, *range(10, 28)]]
    stage = judge(*go, ("up", [0, 1, 8])).stage_one
    assert stage.by_word["go"].margin == pytest.approx(-1)
    assert stage.by_word["up"].margin == pytest.approx(7)
    assert stage.margin == pytest.approx(3)
    assert (stage.accuracy, stage.confusions) == (Share(20, 21), {("go", "no"): 1})


@pytest.mark.parametrize(
    ("case", "first", "both"),
    [
        (("go", [0, 3, -20], "go", {("go", "no"): 9}), ("no", -3), ("no", 9)),
        (("go", [5, 0, -20], "no", {("no", "go"): 2}), ("no", 5), ("no", -2)),
        (("go", [5, 0, -20], "go", {("no", "go"): -40}), ("no", 5), ("up", 25)),
        (("go", [0, 3, 1], "go", {("go", "no"): 9}), ("no", -3), ("no", 9)),
        (("go", [0, 3, -1], "up", {("go", "no"): 4, ("up", "no"): 6}), ("no", -3), ("up", 0)),
    ],
)
def test_stage_two_distances_replace_stage_ones_and_agree_with_the_answer(case, first, both):
    (take,) = judge(case).takes
    assert (take.stage_one.rival, take.stage_one.distance) == first
    assert (take.both_stages.rival, take.both_stages.distance) == both


def test_a_word_that_the_scorer_cannot_fit_gives_no_distance():
    model = load_model("en")
    frames = model.front_end.extract_take(tone(500))
    scorer = Scorer([word.hmm for word in model.words[:3]])
    fitting, too_short = (
        scorer.score(Takes.single(each, np.zeros(len(each), np.float32)))[0].tolist()
        for each in (frames, frames[:1])
    )
    assert max(too_short) == IMPOSSIBLE < min(fitting)

    own, rival, _ = fitting
    stage = judge(("no", too_short), ("go", [own, rival, too_short[2]])).both_stages
    assert [each.distance for each in stage.verdicts] == [None, own - rival]
    assert stage.margin == own - rival
    (alone,) = judge(("go", [own, *too_short[1:]], "go", {("go", "no"): 1e9})).both_stages.verdicts
    assert (alone.right, alone.distance) == (True, None)

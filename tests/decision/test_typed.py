"""Typed words with the shipped English model, on synthetic speech."""

import logging
from pathlib import Path

import pytest
from support.flite import RATE_HZ, stream

from recognizer import Recognizer, RecognizerError
from recognizer.decision.classifier import Classifier
from recognizer.decision.settings import ListenSettings
from recognizer.decision.typed import typed_word
from recognizer.grammar import grammar_source
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.lexicon import Lexicon
from recognizer.model_file import load_model
from recognizer.training.trials import run_trials

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format1" / "default.model"


def heard(*texts, voice="rms", **settings):
    ears = Recognizer(**settings)
    samples, _ = stream(*(part for text in texts for part in (1.2, text)), 1.2, voice=voice)
    return ears.feed(samples) + ears.finish()


def commands(*texts, **settings):
    return [each.command for each in heard(*texts, **settings)]


@pytest.mark.parametrize("voice", ["rms", "slt", "awb"])
def test_typed_words_and_phrases_are_heard_beside_the_models_own(voice):
    said = ["forward", "turn left", "open the gripper", "stop"]
    words = ["Forward", "turn  left", "open the gripper", "close the gripper", "stop"]
    assert commands(*said, words=words, voice=voice) == said


def test_a_typed_phrase_bears_a_pause_and_is_obeyed_whole_or_not_at_all():
    ears = Recognizer(words=["open the gripper"])
    parts = [
        "open",
        0.2,
        "the gripper",
        2.0,
        "open the",
        2.0,
        "the gripper",
        2.0,
        "open the window",
    ]
    assert [each.words for each in ears.feed(stream(1.0, *parts, 2.0)[0])] == [
        ("open the gripper",)
    ]


def test_a_typed_phrase_is_weighed_word_by_word_as_a_grammars_is():
    samples, times = stream(1.0, "open the", 0.2, "gripper", 2.0, hiss=3e-5)
    samples[round(times[1][0] * RATE_HZ) :] *= 0.1
    typed, parsed = (
        run_trials(load_model("en"), ListenSettings(priority=(), **settings), samples)[0].evidence
        for settings in (
            {"words": ["open the gripper"]},
            {"grammar": grammar_source("public <s> = open the gripper;")},
        )
    )
    assert typed.faintness == pytest.approx(parsed.faintness, rel=0.1) and typed.faintness > 1
    for name in ("gain", "worst_sound_gain", "worst_margin"):
        assert getattr(typed, name) == pytest.approx(getattr(parsed, name), abs=0.15)
    assert Recognizer(words=["open the gripper"]).feed(samples) == []


@pytest.mark.parametrize("voice", ["rms", "slt", "awb"])
@pytest.mark.parametrize("ending", ["up", "now", "off", "again"])
def test_a_short_last_word_that_was_not_said_is_not_made_up(voice, ending):
    phrase = f"turn the kitchen light {ending}"
    assert commands("turn the kitchen light", phrase, words=[phrase], voice=voice) == [phrase]


def test_the_wake_word_and_priority_may_be_typed_phrases():
    settings = {"wake_word": "hey robot", "priority": ["emergency brake"], "wake_window_s": 3}
    got = heard("left", "emergency brake", "hey robot", "right", **settings)
    assert [(each.command, each.priority) for each in got] == [
        ("emergency brake", True),
        ("right", False),
    ]


def test_digits_are_spelt_out_and_pronounce_overrides_the_dictionary():
    assert commands("speed twenty five", words=["speed 25"]) == ["speed 25"]
    for how in ("banana", "B AH0 N AE1 N AH0"):
        assert commands("left", "banana", words=["left"], pronounce={"left": how}) == ["left"]


def test_drive_gives_commands_with_slots():
    said = ["please go forward", "turn left ninety degrees", "move forward twenty five centimeters"]
    got = heard(*said, "back up", "slow down please", "halt", "stop please", grammar="drive")
    assert [(each.command, each.slots, each.priority) for each in got] == [
        ("forward", {}, False),
        ("left", {"amount": "90", "unit": "degrees"}, False),
        ("forward", {"amount": "25", "unit": "centimeters"}, False),
        ("back", {}, False),
        ("slower", {}, False),
        ("stop", {}, True),
        ("stop", {}, True),
    ]


def test_a_move_whose_amount_is_not_understood_is_not_made_without_it():
    assert commands("turn left ninety bananas", "go forward a little", grammar="drive") == []


def test_common_words_that_are_not_listened_for_are_not_obeyed():
    assert commands("off", "on", "dog", "back", "wait", "noun", "light", "slow") == []


def test_classify_takes_typed_words():
    classifier = Classifier(load_model("en"), ListenSettings(words=("on", "off", "up")))
    assert classifier.classify(stream(0.3, "off", 0.3)[0]).command == "off"


def test_commands_that_sound_the_same_are_named_before_listening(caplog):
    with caplog.at_level(logging.WARNING):
        Recognizer(words=["right", "write", "left"])
    assert ["write" in each and "right" in each for each in caplog.messages] == [True]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"words": ["вперёд"]}, "words: .*cannot be pronounced"),
        ({"wake_word": "🤖"}, "wake_word: .*pronounce"),
        ({"priority": ["..."]}, "priority: .*nothing to pronounce"),
        ({"words": ["go"], "pronounce": {"go": "G QQ"}}, "pronounce: .*not a phone"),
        ({"words": ["w" * 60]}, "words: .*too long"),
        ({"model": FORMAT_1, "words": ["forward"]}, "cannot take typed words"),
        ({"model": FORMAT_1, "pronounce": {"open": "oh pen"}}, "pronounce: .*no phones"),
    ],
)
def test_what_cannot_be_typed_gets_one_line(settings, message):
    with pytest.raises(RecognizerError, match=message) as caught:
        Recognizer(**settings)
    assert "\n" not in str(caught.value)


def test_a_typed_word_is_made_of_the_fillers_own_gaussians():
    model = load_model("en")
    word = typed_word(model, "house", Lexicon())
    assert (model.filler.tied_states_of(word.hmm) >= 0).all()


@pytest.mark.parametrize("likeliest", [0, 17, 39])
def test_many_typed_words_score_the_same_from_shared_states(likeliest):
    model, lexicon = load_model("en"), Lexicon()
    frames = model.front_end.extract_take(stream(0.2, "seventeen", 0.2)[0])
    take = Takes.single(frames, model.filler.beside_word(*model.filler.score(frames)))
    hmms = [typed_word(model, str(number), lexicon).hmm for number in range(39)]
    hmms.insert(5, model.pairs[0].first_hmm)  # its states are its own
    shared = Scorer(hmms, filler=model.filler).score_rivals(take, likeliest)
    alone = Scorer(hmms).score(take)[0]
    assert shared == pytest.approx(alone, abs=0.05) and (shared != alone).any()


@pytest.mark.parametrize("voice", ["rms", "slt", "awb"])
def test_talk_that_ends_like_a_priority_word_does_not_stop_the_robot(voice):
    talk = "and then he went on his way", "we drove along the highway", "they ran across the hall"
    assert heard(*talk, voice=voice, grammar="drive") == []
    for urgent in ("wait", "no wait", "halt now"):
        assert len(heard(urgent, voice=voice, grammar="drive")) == 1


def test_a_word_that_shares_its_gaussians_scores_as_its_plain_form_does():
    model = load_model("en")
    frames = model.front_end.extract_take(stream(0.2, "read the", 0.2, "data", 0.2)[0])
    take = Takes.single(frames, model.filler.beside_word(*model.filler.score(frames)))
    hmms = [typed_word(model, "read the data", Lexicon(), shares).hmm for shares in (True, False)]
    shared, plain = Scorer(hmms, forward=True).score(take)[0]
    assert shared == pytest.approx(plain, abs=0.05) and plain > take.filler_scores.sum()

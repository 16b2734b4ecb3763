"""What must hold wherever the decision is made. The speech is synthetic."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from support.flite import RATE_HZ, said, stream

from recognizer.decision.classifier import Classifier
from recognizer.decision.detection import Command, Rejection
from recognizer.decision.evidence import SIGNS, Evidence
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.decision.typed import typed_word, with_words
from recognizer.decision.vocabulary import Vocabulary
from recognizer.grammar import grammar_source
from recognizer.lexicon import Lexicon
from recognizer.model import Pair
from recognizer.model_file import load_model, load_tuning
from recognizer.training.trials import run_trials
from recognizer.tuning import ConfidenceModel

MODEL = load_model("en")


def detect(samples, model=MODEL, grammar=None, **settings):
    listener = Listener(
        model, ListenSettings(grammar=grammar and grammar_source(grammar), **settings)
    )
    return listener.feed(samples) + listener.finish()


def obeyed(detections):
    return [each.command for each in detections if isinstance(each, Command)]


def log_odds(confidence):
    return np.log(confidence / (1 - confidence))


@pytest.mark.parametrize(
    "tuning", [MODEL.tuning, *map(load_tuning, ["format1", "format2", "mfcc"])]
)
def test_no_evidence_counts_the_wrong_way(tuning):
    assert SIGNS[Evidence._fields.index("faintness")] == -1 and len(SIGNS) == len(Evidence._fields)
    for evidence in np.random.default_rng(0).normal(0, 1.5, (50, len(SIGNS))):
        before = tuning.confidence.log_odds(evidence)
        for step, sign in zip(np.eye(len(SIGNS)), SIGNS, strict=True):
            assert sign * (tuning.confidence.log_odds(evidence + step) - before) > -1e-4


def test_priority_never_lowers_a_words_confidence():
    for values in np.abs(np.random.default_rng(0).normal(0, 1, (200, len(SIGNS)))):
        evidence, log_odds = (
            Evidence(*values)._replace(is_priority=0),
            MODEL.tuning.confidence.log_odds,
        )
        assert log_odds(evidence._replace(is_priority=1)) >= log_odds(evidence)


@pytest.mark.parametrize("word", ["left", "down", "yes"])
def test_listening_and_classifying_agree(word):
    samples, _ = stream(1.0, word, 1.0, hiss=3e-3)
    (command,), answer = detect(samples), Classifier(MODEL).classify(samples)
    assert command.command == answer.command == word
    # The listener answers before it knows that no talk follows, and a recording has ended.
    evidence = run_trials(MODEL, ListenSettings(), samples)[-1].evidence
    waiting = replace(MODEL, tuning=replace(MODEL.tuning, threshold=np.inf))
    heard_out = run_trials(waiting, ListenSettings(), samples)[-1].evidence.after_a_pause()
    early, late = map(MODEL.tuning.confidence.log_odds, (evidence, heard_out))
    assert log_odds(command.confidence) == pytest.approx(early, abs=0.01)
    assert log_odds(answer.confidence) == pytest.approx(late, abs=0.3)


def test_a_pair_rule_can_overrule_stop_on_a_stream_too():
    stop = MODEL.find_word("stop")
    twin = replace(stop, name="start")
    samples, _ = stream(1.0, "stop", 1.0)
    for offset, expected in ((-100, "stop"), (100, "start")):
        rule = Pair("start", "stop", twin.hmm, stop.hmm, offset, ("stop",))
        model = replace(with_words(MODEL, [twin]), pairs=(rule,), default_words=("start", "stop"))
        assert obeyed(detect(samples, model)) == [expected]
        assert Classifier(model).classify(samples).command == expected


def test_a_word_gains_nothing_by_having_no_world_model():
    samples, _ = stream(1.0, "seven", 1.0)

    def confidence(world):
        word = replace(
            MODEL.find_word("seven"), world=world and typed_word(MODEL, world, Lexicon()).hmm
        )
        classifier = Classifier(with_words(MODEL, [word]), ListenSettings(words=("seven",)))
        return classifier.classify(samples).confidence

    assert confidence(None) == confidence("banana") > confidence("seven")


@pytest.mark.parametrize(("stop_stretch", "left_stretch"), [(0.8, 1.6), (1, 1), (1.6, 0.8)])
def test_a_phrase_that_begins_with_stop_arrives_whatever_its_words_lengths(
    stop_stretch, left_stretch
):
    words = [said("stop", "awb", stop_stretch), said("left", "awb", left_stretch)]
    samples = np.pad(np.concatenate(words), RATE_HZ)
    got = detect(samples, grammar="public <a> = stop [left | right] | go;")
    assert obeyed(got) == ["stop", "stop left"]


@pytest.mark.parametrize("count", [8, 34, 40])
def test_a_long_digit_string_arrives_whole_or_not_at_all(count):
    digits = (["one", "seven", "three", "nine", "four"] * 8)[:count]
    samples, _ = stream(1.0, *(part for digit in digits for part in (digit, 0.15)), 1.5)
    (answer,) = detect(samples, grammar="public <a> = (one | three | four | seven | nine)+;")
    if count == 8:
        assert answer.words == tuple(digits)
    else:
        assert isinstance(answer, Rejection) and answer.reason == "too long"


def test_muted_speech_does_not_count_against_the_next_command():
    reply = stream(1.0, "certainly, I am on my way to the kitchen now")[0]
    command = stream(0.4, "left", 1.0)[0]

    def confidence(before, muted):
        listener = Listener(MODEL, ListenSettings(sensitivity=1))
        listener.muted = muted
        listener.feed(before)
        listener.muted = False
        got = [each for each in listener.feed(command) if isinstance(each, Command)]
        return log_odds(got[0].confidence) if got else -np.inf

    alone = confidence(stream(2.0)[0], False)
    assert confidence(reply, True) == pytest.approx(alone, abs=1)
    assert confidence(reply, False) < alone - 2


@pytest.mark.parametrize(("under_db", "expected"), [(0, []), (22, ["left", "right"])])
def test_other_speech_is_judged_by_its_level(under_db, expected):
    commands, _ = stream(3.0, "left", 2.0, "right", 1.5)
    talk = said("the weather will stay fine in the north, with some rain in the evening", "slt")
    talk = np.resize(talk, len(commands)) * np.abs(commands).max() / np.abs(talk).max()
    got = obeyed(detect(commands + talk * np.float32(10 ** (-under_db / 20))))
    assert got == expected


@pytest.mark.parametrize("wake_word", [None, "robot"])
def test_the_alternatives_at_a_place_are_all_words_that_the_grammar_allows_there(wake_word):
    grammar = grammar_source("public <a> = [go] (left | right [two]) | (one | two)+ [left] | no;")
    vocabulary = Vocabulary(MODEL, ListenSettings(grammar=grammar, wake_word=wake_word))
    every, vocabulary = sorted({arc[2] for arc in vocabulary.phrases.arcs}), vocabulary.phrases
    phrases = [one for size in (1, 2, 3) for one in product(every, repeat=size)]
    assert sum(map(vocabulary.allows, phrases)) > 20
    for words in filter(vocabulary.allows, phrases):
        assert vocabulary.alternatives(words) == [
            tuple(w for w in every if vocabulary.allows((*words[:at], w, *words[at + 1 :])))
            for at in range(len(words))
        ]


TALK = "we were wondering whether the garden would be dry again by the afternoon"


def hesitant():
    """A model that is sure only once it has heard for half a second that nothing follows."""
    weights = np.zeros(len(SIGNS), np.float32)
    weights[Evidence._fields.index("heard_after")] = 4
    weights[Evidence._fields.index("talk_after")] = -4
    weights[Evidence._fields.index("is_priority")] = 9
    weights[Evidence._fields.index("gain")] = 0.01
    units = np.zeros((1, len(SIGNS)), np.float32), np.full(1, 50, np.float32)
    confidence = ConfidenceModel(weights, -2.9, *units)
    tuning = replace(MODEL.tuning, confidence=confidence, threshold=0.0, priority_threshold=0.0)
    return replace(MODEL, tuning=tuning)


def test_a_near_miss_is_obeyed_after_a_pause_when_no_talk_follows():
    samples, _ = stream(1.0, "left", 1.5)
    (command,) = whole = detect(samples, hesitant(), priority=())
    assert command.command == "left" and command.at - command.end == pytest.approx(0.7, abs=0.05)
    listener = Listener(hesitant(), ListenSettings(priority=()))
    assert [one for block in np.array_split(samples, 431) for one in listener.feed(block)] == whole


@pytest.mark.parametrize("words", [("left",), ("left", 0.25, "down")])
def test_near_misses_are_not_obeyed_when_talk_follows(words):
    def obeyed_before_the_talk(*after):
        got = detect(stream(1.0, *words, *after, 1.0)[0], hesitant(), priority=())
        return [one.command for one in got if isinstance(one, Command) and one.start < 2]

    assert obeyed_before_the_talk(0.25, TALK) == []
    assert obeyed_before_the_talk() == list(words[::2])


def test_a_move_that_waits_out_a_pause_never_follows_a_stop():
    samples = np.concatenate([said("left"), np.zeros(2400, np.float32), said("stop", "awb", 0.7)])
    first, second = detect(np.pad(samples, RATE_HZ), hesitant())
    assert (first.heard.command, second.command) == ("left", "stop")
    assert first.heard.at == second.at


@pytest.mark.parametrize("gap_s", [0.15, 0.3, 0.5])
def test_commands_in_quick_succession_do_not_count_against_each_other(gap_s):
    samples, _ = stream(1.0, "left", gap_s, "down", gap_s, "yes", 2.0)
    whole, listener = detect(samples), Listener(MODEL)
    assert obeyed(whole) == ["left", "down", "yes"]
    assert [one for block in np.array_split(samples, 97) for one in listener.feed(block)] == whole


def test_a_word_inside_talk_does_not_excuse_the_talk_before_it():
    def conversation(*parts):
        samples, _ = stream(1.0, TALK, 0.8, *parts, "left", 1.0)
        return run_trials(MODEL, ListenSettings(), samples)[-1].evidence.conversation

    assert conversation("stop", 1.3) == pytest.approx(conversation(1.8), abs=0.2)
    assert conversation(1.8) > 1


@pytest.mark.parametrize("voice", ["rms", "slt", "awb"])
def test_a_short_command_does_not_beat_the_long_one_that_holds_it(voice):
    """Even when the rest of the long one is said in another way than the dictionary's."""
    samples, _ = stream(1.0, "up the letter", 1.0, voice=voice)
    trials = run_trials(MODEL, ListenSettings(words=("up", "up the ladder")), samples)
    assert {trial.words for trial in trials} == {("up the ladder",)}

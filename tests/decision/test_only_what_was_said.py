"""What is obeyed, refused and explained with the shipped English model. The speech is synthetic."""

import logging

import numpy as np
import pytest
from support.flite import RATE_HZ, stream

from recognizer import Recognizer
from recognizer.decision.detection import Command, Miss, Wake
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.grammar import grammar_source
from recognizer.model_file import load_model
from recognizer.training.trials import run_trials

MODEL = load_model("en")
DRIVE = Listener(MODEL, ListenSettings(grammar=grammar_source("drive")))
each_voice = pytest.mark.parametrize("voice", ["rms", "slt", "awb"])


def listening(*words, grammar=None, **settings):
    grammar = grammar and grammar_source(grammar)
    return Listener(MODEL, ListenSettings(words=words or None, grammar=grammar, **settings))


def commands(listener, *parts, voice="rms"):
    listener = listener.anew()
    found = listener.feed(stream(1.0, *parts, 1.0, voice=voice)[0]) + listener.finish()
    return [each for each in found if isinstance(each, Command)]


def sent(listener, *parts, voice="rms"):
    found = commands(listener, *parts, voice=voice)
    return [" ".join([each.command, *each.slots.values()]) for each in found]


@each_voice
@pytest.mark.parametrize(
    "parts",
    [
        ["don't turn left"],
        ["don't", 0.2, "go forward"],
        ["okay do not go back"],
        ["all right"],
        ["right now"],
        ["sit down"],
        ["turn left negative ten degrees"],
        ["go forward five miles"],
    ],
    ids=str,
)
def test_what_drive_lacks_moves_nothing(parts, voice):
    assert sent(DRIVE, *parts, voice=voice) == []


@each_voice
@pytest.mark.parametrize(
    ("command", "other"),
    [
        ("turn on the light", "turn off the light"),
        ("take the red box to the bedroom", "take the red box to the kitchen"),
    ],
)
def test_one_wrong_word_is_enough_to_refuse(command, other, voice):
    assert sent(listening(command, "stop"), other, 2.0, command, voice=voice) == [command]


@pytest.mark.parametrize(
    ("typed", "said"), [("write", "right"), ("two", "to"), ("knight", "night")]
)
def test_a_commoner_word_that_sounds_the_same_does_not_count_against_a_command(typed, said):
    (rare,), (common,) = (commands(listening(word), said) for word in (typed, said))
    assert rare.confidence == pytest.approx(common.confidence, abs=0.05)


@each_voice
@pytest.mark.parametrize(
    "listener", [DRIVE, listening("turn left", "stop")], ids=["drive", "words"]
)
def test_small_words_change_nothing(listener, voice):
    (plain,) = sent(listener, "turn left", voice=voice)
    for text in ("okay turn left", "can you turn left", "turn left now", "turn left please"):
        assert sent(listener, text, voice=voice) == [plain]
    assert sent(listener, "please stop the robot", voice=voice) == ["stop"]


def test_a_whole_command_does_not_wait_for_a_small_word():
    (command,) = commands(listening("open the gripper"), "open the gripper")
    assert command.at - command.end < 0.3 and command.confidence >= 0.9


@each_voice
def test_chained_commands_arrive_in_order(voice):
    first, second = commands(DRIVE, "turn left and go forward", voice=voice)
    assert (first.command, second.command) == ("left", "forward") and first.end <= second.start
    assert second.words == ("go", "forward")


def test_a_chain_is_no_surer_for_its_length_than_its_shortest_command():
    def length_s(text):
        sound = stream(1.0, text, 1.0)[0]
        trials = run_trials(MODEL, ListenSettings(words=("open the gripper", "go")), sound)
        return next(one.evidence.length for one in trials if " ".join(one.words) == text)

    assert length_s("open the gripper and go") == length_s("go") < length_s("open the gripper")


def test_a_move_that_was_said_before_a_stop_never_follows_it():
    assert sent(DRIVE, "go forward and stop") == ["stop"]


@each_voice
def test_an_amount_after_a_hesitation_completes_the_move(voice):
    said = "go forward", 1.0, "twenty centimeters"
    assert sent(DRIVE, *said, voice=voice) == ["forward", "forward 20 centimeters"]


@pytest.mark.parametrize("between", [[4.0], [0.8, "stop", 0.5]])
def test_an_amount_completes_nothing_after_a_long_pause_or_a_stop(between):
    assert "forward 20 centimeters" not in sent(DRIVE, "go forward", *between, "twenty centimeters")


def test_nothing_moves_at_under_even_odds():
    words = ["go", "left", "right", "up", "down", "yes", "no"] * 3
    samples, _ = stream(*(part for word in words for part in (1.0, word)), 1.0, hiss=0.05)
    moves = [each.confidence for each in Recognizer().feed(samples) if not each.priority]
    assert moves and min(moves) >= 0.5


@pytest.mark.parametrize(
    ("listener", "said", "command"),
    [
        (listening("go", "halt", rename={"halt": "stop"}), "halt", "stop"),
        (listening("go", "Stop!"), "stop", "stop!"),
        (listening("go", "stop", rename={"stop": "brake"}), "stop", "brake"),
        (listening("yes", "no", kept_stops=DRIVE.stop_phrases), "freeze", "stop"),
        (listening(grammar="public <a> = go | (cut it out) {stop};"), "cut it out", "stop"),
        (listening(grammar="public <a> = go | abort {quit};", priority=("quit",)), "abort", "quit"),
    ],
)
def test_what_is_sent_decides_whether_it_is_a_stop(listener, said, command):
    listener = listener.anew()
    listener.muted = True
    found = listener.feed(stream(1.0, said, 1.5)[0])
    assert [(each.command, each.priority) for each in found] == [(command, True)]
    assert command in listener.stop_commands


@each_voice
def test_a_command_that_begins_with_a_stop_word_arrives(voice):
    beside = sent(listening("play music", "stop music", "stop"), "stop music", voice=voice)
    assert beside in (["stop", "stop music"], ["stop music"])
    for alone in (listening("stop recording"), listening(grammar="public <a> = stop recording;")):
        assert sent(alone, "stop recording", voice=voice) == ["stop recording"]
    assert sent(alone, "stop", voice=voice) == ["stop"]  # it is heard beside any grammar


def test_word_sensitivity_may_name_a_command_and_warns_of_any_other_name(caplog):
    grammar = "public <a> = (lock the door) {secure};"
    assert sent(listening(grammar=grammar), "lock the door") == ["secure"]
    strict = listening(grammar=grammar, sensitivity=0)
    eager = listening(grammar=grammar, sensitivity=0, word_sensitivity={"secure": 1})
    noisy = stream(*[1.5, "lock the door"] * 6, 1.5, hiss=0.04)[0]
    counts = [sum(isinstance(one, Command) for one in each.feed(noisy)) for each in (strict, eager)]
    assert counts[0] < counts[1] and not caplog.messages
    with caplog.at_level(logging.WARNING):
        listening(grammar=grammar, word_sensitivity={"secrue": 1})
    assert "'secrue'" in caplog.text


def test_a_command_of_200_characters_is_heard():
    text = (
        "go to the kitchen and fetch the small red cup from the table beside the window then "
        "carry it carefully through the hall and put it on the shelf above the desk in the quiet "
        "room at the very far end okay"
    )[:200]
    assert len(text) == 200 and sent(listening(text), text) == [text]


def misses(listener, samples, explains=True, blocks=1):
    listener = listener.anew()
    listener.explains = explains
    for block in np.array_split(samples, blocks):
        listener.feed(block)
    return listener.take_notices()


def test_each_utterance_without_a_command_is_explained_whatever_the_block_size():
    listener = listening("turn on the light", "stop")
    said = 1.0, "turn off the light", 2.0, "turn on the light", 2.0, "good morning", 2.0
    samples, times = stream(*said)
    first, second = found = misses(listener, samples)
    assert (first.reason, first.nearest) == ("other words", "turn on the light")
    assert (first.sounded_like, second.sounded_like) == ("turn off the light", "good morning")
    assert (second.start, second.end) == pytest.approx(times[2], abs=0.2)
    assert misses(listener, samples, blocks=311) == found
    assert misses(listener, samples, explains=False) == []


@pytest.mark.parametrize(("gain", "reason"), [(40, "clipped"), (0.02, "too quiet")])
def test_a_fault_of_the_sound_is_named(gain, reason):
    samples = np.clip(stream(1.0, "good morning", 2.0, hiss=1e-5)[0] * gain, -1, 1)
    assert [each.reason for each in misses(DRIVE, samples)] == [reason]


def test_speech_in_the_wake_window_is_reported_without_its_words():
    listener = listening("go home", wake_word="hey robot", wake_window_s=4)
    said = 1.0, "go home", 2.0, "hey robot", 1.5, "good morning", 5.0, "good morning", 2.0
    samples, _ = stream(*said)
    wake, miss = misses(listener, samples, explains=False)
    assert isinstance(wake, Wake) and isinstance(miss, Miss)
    assert miss.was_awake and not miss.sounded_like
    assert misses(listener, samples)[0].reason == "asleep"


def test_a_program_can_open_the_wake_window():
    listener = listening("go home", wake_word="hey robot")
    listener.open_window(3)
    samples, _ = stream(1.0, "go home", 3.0, "go home", 1.0)
    assert [type(each) for each in listener.feed(samples)].count(Command) == 1
    assert len(samples) > 4 * RATE_HZ and not listener.awake


def test_other_words_close_to_a_command_or_the_wake_word_are_reported_apart_from_it():
    listener = listening("go home", wake_word="hey robot")
    samples, times = stream(1.0, "hey robot", 0.7, "go home", 0.7, "what a lovely day", 2.0)
    _, miss = misses(listener, samples)
    assert miss.was_awake and (miss.start, miss.end) == pytest.approx(times[2], abs=0.2)
    assert "lovely" in miss.sounded_like and "home" not in miss.sounded_like

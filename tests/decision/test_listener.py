"""The shipped English model on streams of synthetic speech."""

import itertools
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soxr
from support.flite import RATE_HZ, stream

import recognizer
from recognizer.audio.files import read_audio
from recognizer.cli import main
from recognizer.decision.detection import Command, Rejection
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.model_file import load_model

OLD_MODEL = Path(__file__).parents[1] / "fixtures" / "format1" / "default.model"
WORDS = ["go", "left", "stop", "right", "up", "down", "yes", "no"]
DIGITS = "zero | one | two | three | four | five | six | seven | eight | nine"


@pytest.fixture(scope="module")
def model():
    return load_model("en")


@pytest.fixture
def grammar(tmp_path):
    path = tmp_path / "robot.gram"
    path.write_text(
        "#JSGF V1.0;\ngrammar robot;\n"
        "public <turn> = (left | right) {$} [<digit> {steps=$}];\n"
        f"public <drive> = go <digit> <digit>;\n<digit> = {DIGITS};\n"
    )
    return path


def detect(model, samples, **settings):
    listener = Listener(model, ListenSettings(**settings))
    return listener.feed(samples) + listener.finish()


def obeyed(detections):
    return [each.command for each in detections if isinstance(each, Command)]


def refused(detections):
    return [
        (each.heard.command, each.reason)
        for each in detections
        if isinstance(each, Rejection) and each.reason != "unsure"
    ]


def spaced(words, pause_s):
    return [part for word in words for part in (pause_s, word)] + [1.0]


@pytest.mark.parametrize("pause_s", [0.3, 1.0, 9.0])
def test_each_command_is_heard_once_at_its_time(model, pause_s):
    samples, times = stream(*spaced(WORDS, pause_s))
    commands = [each for each in detect(model, samples) if isinstance(each, Command)]
    assert obeyed(commands) == WORDS
    for command, (start_s, end_s) in zip(commands, times, strict=True):
        assert command.start == pytest.approx(start_s, abs=0.15)
        assert command.end == pytest.approx(end_s, abs=0.2)
        assert command.end <= command.at <= end_s + 0.5


@pytest.mark.parametrize("hiss", [0, 1e-5, 3e-3])
@pytest.mark.parametrize("seed", range(3))
def test_block_size_never_changes_the_events(model, hiss, seed):
    samples, _ = stream(6.0, "left", 0.4, "go", 7.0, "it is a fine day", 3.0, "stop", hiss=hiss)
    whole = detect(model, samples)
    assert obeyed(whole) == ["left", "go", "stop"]
    cuts = np.cumsum(np.random.default_rng(seed).choice([0, 1, 7, 160, 481, 5000], 2000))
    listener = Listener(model)
    pieces = [found for block in np.split(samples, cuts) for found in listener.feed(block)]
    assert pieces + listener.finish() == whole


def test_the_decoder_sleeps_in_silence_and_wakes_for_faint_speech(model):
    listener = Listener(model)
    listener.feed(np.zeros(10 * RATE_HZ, np.float32))
    assert listener.idle
    samples, _ = stream(1.0, "stop", 1.0, hiss=0)
    assert obeyed(listener.feed(np.round(samples * 0.02 * 32768) / 32768)) == ["stop"]


def test_a_motor_that_holds_the_gate_open_changes_nothing(model):
    samples, _ = stream(*spaced(WORDS, 2.0))
    time_s = np.arange(len(samples)) / RATE_HZ
    motor = sum(np.sin(2 * np.pi * 110 * k * time_s) / k for k in range(1, 20))
    assert obeyed(detect(model, samples + 0.008 * motor.astype(np.float32))) == WORDS


@pytest.mark.parametrize("voice", ["slt", "rms", "awb"])
def test_commands_inside_talk_are_not_obeyed(model, voice):
    talk = ["don't go yet", "she left the house early", "turn it up a little", "that is right"]
    samples, _ = stream(*spaced([*talk, "we walked down to the river"], 1.5), voice=voice)
    assert obeyed(detect(model, samples)) == []


def test_a_word_in_a_sentence_of_an_unfamiliar_voice_is_not_obeyed(tmp_path):
    def spoken(text, path, speed=150):
        path.parent.mkdir(exist_ok=True)
        subprocess.run(["espeak-ng", "-v", "pl", "-s", str(speed), "-w", path, text], check=True)
        return np.pad(read_audio(path), RATE_HZ)

    for word, speed in itertools.product(["lewo", "prawo", "stój"], [130, 160, 190]):
        spoken(word, tmp_path / word / f"{speed}.wav", speed)
    assert main(["train", str(tmp_path), "-o", str(tmp_path / ".model")]) == 0
    texts = ["lewo", "idę w lewo do domu", "kot", "on ma prawo jazdy", "stój"]
    samples = np.concatenate([spoken(text, tmp_path / ".said.wav") for text in texts])
    assert obeyed(detect(load_model(tmp_path / ".model"), samples)) == ["lewo", "stój"]


def test_speech_that_never_ends_hides_no_later_command(model):
    samples, _ = stream(*["the quick brown fox jumps over the lazy dog"] * 12, 1.0, "left", 1.0)
    assert obeyed(detect(model, samples)) == ["left"]


def test_clicks_silence_and_broken_samples_command_nothing(model):
    samples = np.zeros(20 * RATE_HZ, np.float32)
    samples[::7001] = 1
    samples[50_000:50_100] = np.nan
    samples[90_000:90_100] = np.inf
    with np.errstate(invalid="ignore"):
        assert obeyed(detect(model, np.r_[samples, stream(1.0, "up", 1.0)[0]])) == ["up"]


def test_a_word_at_the_very_edges_of_a_file_is_heard(model):
    samples, _ = stream("left")
    (command,) = detect(model, samples)
    assert command.command == "left"
    assert 0 <= command.start < command.end <= command.at <= len(samples) / RATE_HZ + 0.001


@pytest.mark.parametrize(
    "speech", ["stop stop stop", "left stop", "go stop", "no no stop", "stop now", "stop it"]
)
@pytest.mark.parametrize("voice", ["slt", "awb", "rms"])
def test_stop_is_heard_in_one_breath_with_other_words(model, speech, voice):
    commands = obeyed(detect(model, stream(1.0, speech, 1.0, voice=voice)[0]))
    assert commands and set(commands) == {"stop"}


def test_what_follows_stop_in_one_breath_does_not_move_the_robot(model):
    assert obeyed(detect(model, stream(1.0, "stop", "right", 1.0)[0])) == ["stop"]


def test_a_priority_word_is_sent_sooner(model):
    samples, _ = stream(1.0, "stop", 1.0, voice="awb", hiss=0.005)
    (early,), (plain,) = detect(model, samples), detect(model, samples, priority=())
    assert early.priority and not plain.priority
    assert early.at < plain.at - 0.07


def test_muting_passes_only_priority_words(model):
    listener = Listener(model)
    listener.muted = True
    detections = listener.feed(stream(1.0, "left", 1.0, "stop", 1.0, "go")[0])
    listener.muted = False  # the robot's own last word is decided after this
    detections += listener.feed(stream(1.0, "right")[0])
    listener.muted = True  # and so is the word before push-to-talk is released
    detections += listener.feed(stream(1.0)[0])
    assert obeyed(detections) == ["stop", "right"]
    assert refused(detections) == [("left", "muted"), ("go", "muted")]


def test_a_word_with_a_hole_is_not_obeyed_and_time_goes_on(model):
    samples, times = stream(1.0, "left", 1.5, "right", 1.0)
    hole = int((times[0][1] - 0.03) * RATE_HZ)
    listener = Listener(model)
    detections = listener.feed(samples[:hole]) + listener.skip(3600 * RATE_HZ)
    detections += listener.feed(samples[hole:])
    assert refused(detections) == [("left", "audio lost")]
    assert obeyed(detections) == ["right"]
    assert detections[-1].start == pytest.approx(3600 + times[1][0], abs=0.15)


@pytest.mark.parametrize("voice", ["slt", "awb", "rms"])
def test_a_reply_inside_a_conversation_is_no_command_but_a_word_after_it_is(model, voice):
    talk = "we were wondering whether the garden would be dry again by the afternoon"
    inside = stream(1.0, talk, 0.3, "right", 0.3, talk, 1.0, voice=voice)[0]
    assert obeyed(detect(model, inside)) == []
    for pause_s in (2.2, 7.0):
        after = stream(1.0, talk, pause_s, "right", 1.0, voice=voice)[0]
        assert obeyed(detect(model, after)) == ["right"]


@pytest.mark.parametrize("voice", ["slt", "awb", "rms"])
@pytest.mark.parametrize("pause_s", [0.7, 1.0, 2.2])
def test_stop_is_heard_after_a_conversation(model, voice, pause_s):
    talk = "we were wondering whether the garden would be dry again by the afternoon"
    samples, _ = stream(1.0, talk, talk, pause_s, "stop", 1.0, voice=voice)
    assert obeyed(detect(model, samples)) == ["stop"]


def test_the_wake_word_opens_a_window_that_closes(model):
    parts = [1.0, "left", 1.0, "stop", 1.0, "seven", 1.0, "right", 3.0, "go", 1.0, "seven no", 1.0]
    detections = detect(model, stream(*parts)[0], wake_word="Seven", wake_window_s=3)
    assert obeyed(detections) == ["stop", "right", "no"]
    assert refused(detections) == [("left", "asleep"), ("go", "asleep")]


def test_a_command_can_be_the_wake_word(model):
    detections = detect(model, stream(*spaced(["left", "yes", "left"], 1.0))[0], wake_word="yes")
    assert (refused(detections), obeyed(detections)) == ([("left", "asleep")], ["left"])


def test_words_not_listened_for_are_not_taken_for_their_neighbours(model):
    samples, _ = stream(*spaced(WORDS, 1.0))
    assert obeyed(detect(model, samples, words=("GO", "up"), rename={"up": "rise"})) == [
        "go",
        "rise",
    ]


@pytest.mark.parametrize("pause_s", [None, 0.05, 0.3])
def test_phrases_with_or_without_pauses(model, grammar, pause_s):
    def phrase(text):
        return [text] if pause_s is None else spaced(text.split(), pause_s)[1:-1]

    samples, _ = stream(1.0, *phrase("left three"), 2.0, *phrase("go four two"), 2.0, "right", 1.0)
    commands = [each for each in detect(model, samples, grammar=grammar) if type(each) is Command]
    assert [(each.command, each.words, each.slots) for each in commands] == [
        ("left", ("left", "three"), {"steps": "three"}),
        ("go four two", ("go", "four", "two"), {}),
        ("right", ("right",), {}),
    ]


def test_half_a_phrase_is_no_command_and_stop_interrupts_one(model, grammar):
    samples, _ = stream(1.0, "go four", 2.0, "go four", 0.1, "stop", 2.0)
    assert obeyed(detect(model, samples, grammar=grammar)) == ["stop"]


@pytest.mark.parametrize("sensitivity", [0.5, 1])
@pytest.mark.parametrize("voice", ["rms", "slt", "awb"])
def test_silence_completes_no_phrase(model, grammar, voice, sensitivity):
    samples, _ = stream(*spaced(["go four", "go two", "go nine"], 2.0), 1.0, voice=voice)
    assert "stop" not in obeyed(detect(model, samples, grammar=grammar, sensitivity=sensitivity))
    assert obeyed(detect(model, samples, grammar=grammar)) == []


def with_a_faint_two(text, under_db):
    samples, times = stream(1.0, text, 0.1, "two", 2.0, hiss=3e-5)
    samples[round(times[1][0] * RATE_HZ) :] *= 10 ** (-under_db / 20)
    return samples


@pytest.mark.parametrize(("under_db", "expected"), [(6, ["go four two"]), (33, [])])
def test_a_faint_voice_completes_no_phrase(model, grammar, under_db, expected):
    samples = with_a_faint_two("go four", under_db)
    assert obeyed(detect(model, samples, grammar=grammar)) == expected


@pytest.mark.parametrize(("under_db", "expected"), [(20, ("left", "two")), (36, ("left",))])
def test_a_far_voice_beside_a_whole_phrase_is_left_out(model, grammar, under_db, expected):
    samples = with_a_faint_two("left", under_db)
    (command,) = detect(model, samples, grammar=grammar)
    assert isinstance(command, Command) and command.words == expected


def test_sensitivity_trades_misses_and_can_be_set_per_word(model):
    samples, _ = stream(*spaced(WORDS * 4, 1.0), hiss=0.04)
    counts = [len(obeyed(detect(model, samples, sensitivity=value))) for value in (0, 0.5, 1)]
    assert counts[0] < counts[1] <= counts[2]
    one = obeyed(detect(model, samples, sensitivity=0, word_sensitivity={"go": 1}))
    assert one.count("go") == obeyed(detect(model, samples, sensitivity=1)).count("go") > 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": OLD_MODEL, "words": ["oppen"]}, "'oppen'.*open"),
        ({"words": []}, "words: .*(empty|no command)"),
        ({"model": OLD_MODEL, "priority": ["halt"]}, "priority: .*'halt'"),
        ({"wake_word": "stop"}, "wake_word: .*priority"),
        ({"model": OLD_MODEL, "rename": {"lewo": "left"}}, "rename: .*'lewo'"),
        ({"rename": {"go": 1}}, "rename is "),
        ({"sensitivity": float("nan")}, "sensitivity .*0 to 1"),
        ({"word_sensitivity": {"go": 2}}, "word_sensitivity of 'go'"),
        ({"words": ["go"], "grammar": "drive"}, "both are set"),
        ({"model": "nowhere"}, "nowhere: no such model"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(recognizer.RecognizerError, match=message):
        recognizer.Recognizer(**settings)


def test_the_public_api_takes_blocks_as_a_sound_card_gives_them():
    mono = soxr.resample(stream(0.5, "left", 1.0, "stop")[0], RATE_HZ, 44100)
    stereo = (np.column_stack([mono, mono]) * 32767).astype(np.int16)
    ears = recognizer.Recognizer(sample_rate=44100)
    for _ in range(2):  # it can be used again after finish()
        commands = [found for block in np.array_split(stereo, 90) for found in ears.feed(block)]
        assert [each.command for each in commands + ears.finish()] == ["left", "stop"]

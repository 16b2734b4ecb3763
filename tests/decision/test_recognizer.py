import numpy as np
import pytest
from support.flite import stream

from recognizer import Recognizer, RecognizerError


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("model", ["go"]),
        ("model", 16_000),
        ("sample_rate", "48000"),
        ("words", 5),
        ("words", ["go", None]),
        ("words", b"go"),
        ("grammar", ["go"]),
        ("speaker", 1),
        ("sensitivity", "high"),
        ("word_sensitivity", 0.3),
        ("word_sensitivity", {"go": "low"}),
        ("priority", True),
        ("wake_word", ["yes"]),
        ("wake_window_s", None),
        ("rename", [("go", "forward")]),
        ("rename", {True: "agree"}),
        ("pronounce", ["r2"]),
    ],
)
def test_a_wrong_argument_is_named_in_one_line(name, value):
    with pytest.raises(RecognizerError, match=rf"^{name}(:| is) [^\n]*$"):
        Recognizer(**{name: value})


def heard(recognizer, samples):
    return [command.command for command in recognizer.feed(samples) + recognizer.finish()]


def test_a_grammar_may_be_given_as_text():
    grammar = "#JSGF V1.0; grammar turns; public <turn> = left | right;"
    samples, _ = stream(1.0, "go", 1.5, "left", 1.5, "stop", 1.0)
    assert heard(Recognizer(grammar=grammar), samples) == ["left", "stop"]


@pytest.mark.parametrize(
    ("block", "remedy"),
    [
        (np.full(900, 3000.0), "divide 16-bit values by 32768"),
        (np.array([0, np.nan], np.float32), "NaN"),
        (np.full(900, 3000, np.int32), 'astype("int16")'),
    ],
)
def test_samples_on_the_wrong_scale_are_a_warning_once(caplog, block, remedy):
    recognizer = Recognizer()
    for _ in range(2):
        heard(recognizer, block)
    (message,) = caplog.messages
    assert remedy in message


def test_samples_on_the_right_scale_are_not(caplog):
    recognizer = Recognizer()
    for block in (np.full(9, 1.3), np.full(9, 3000, np.int16), np.full(9, 2**25, np.int32), []):
        heard(recognizer, block)
    assert not caplog.messages


@pytest.mark.parametrize(
    ("samples", "echo", "cause"),
    [
        ("take.wav", None, "a str is not supported"),
        (None, None, "is not supported"),
        ([[0.0], [0.0, 0.0]], None, "different lengths"),
        (np.zeros(160), np.zeros(16_000), "echo: has 16000 samples"),
    ],
)
def test_a_wrong_block_says_what_is_expected(samples, echo, cause):
    with pytest.raises(RecognizerError, match=cause):
        Recognizer().feed(samples, echo=echo)

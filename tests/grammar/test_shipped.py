import functools

import pytest

from recognizer.grammar import Meaning, load_grammar, same_sounding
from recognizer.grammar.source import shipped_names
from recognizer.lexicon import Lexicon


@functools.cache
def shipped(name):
    return load_grammar(name, [], Lexicon().pronounce)


@pytest.mark.parametrize(
    ("phrases", "command", "amount", "unit"),
    [
        ("forward, go forward, straight ahead, go straight", "forward", None, None),
        ("back, go backward, back up, reverse", "back", None, None),
        ("left, go left, turn left", "left", None, None),
        ("right, go right, turn right", "right", None, None),
        ("turn left ninety degrees, left by ninety degrees", "left", "90", "degrees"),
        ("right one eighty degrees, right a hundred and eighty degrees", "right", "180", "degrees"),
        ("move forward twenty five centimeters", "forward", "25", "centimeters"),
        ("back up one meter, back a meter", "back", "1", "meters"),
        ("forward half a meter", "forward", "50", "centimeters"),
        ("reverse one foot", "back", "1", "feet"),
        ("forward one point five meters, forward a meter and a half", "forward", "1.5", "meters"),
        ("back point five meters, back a half meter", "back", "0.5", "meters"),
        ("back three quarters of an inch", "back", "0.75", "inches"),
        ("go forward fifty millimeters", "forward", "50", "millimeters"),
        ("go forward one thousand centimeters", "forward", "1000", "centimeters"),
        ("go forward for five seconds", "forward", "5", "seconds"),
        ("turn left one twenty degrees", "left", "120", "degrees"),
        ("stop the robot, stop it, stop now, stop moving", "stop", None, None),
        ("faster, speed up", "faster", None, None),
        ("slower, slow down", "slower", None, None),
        ("stop, halt, wait, freeze", "stop", None, None),
    ],
)
def test_drive(phrases, command, amount, unit):
    meaning = Meaning(command, {"amount": amount, "unit": unit} if amount else {})
    for phrase in phrases.split(", "):
        assert shipped("drive").interpret(phrase.split()) == meaning, phrase


@pytest.mark.parametrize(
    "said",
    [
        "go",
        "please",
        "turn",
        "up",
        "back eight meter",
        "left ninety",
        "left ten meters",
        "back ten degrees",
        "left negative ten degrees",
        "forward four twenty seconds",
    ],
)
def test_drive_takes_no_half_phrase(said):
    assert shipped("drive").interpret(said.split()) is None


@pytest.mark.parametrize("name", shipped_names())
def test_every_word_is_in_the_dictionary_and_no_two_phrases_clash(name):
    assert {Lexicon().source(word) for word in shipped(name).words} == {"dictionary"}
    assert same_sounding(shipped(name), Lexicon()) == []

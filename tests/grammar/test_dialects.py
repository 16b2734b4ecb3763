import pytest

from recognizer.errors import RecognizerError
from recognizer.grammar import Meaning, load_grammar
from recognizer.lexicon import Lexicon


def typed(text):
    return load_grammar(text, [], Lexicon().pronounce)


@pytest.mark.parametrize(
    ("rule", "said", "meaning"),
    [
        ("(fan level) {fan} (1..9) {n=$}", "fan level five", Meaning("fan", {"n": "5"})),
        ("(quick:high | gentle:low) {p=$} pace {go}", "quick pace", Meaning("go", {"p": "high"})),
        ("(1/2 | 3/4) {n=$} speed {go}", "3/4 speed", Meaning("go", {"n": "3/4"})),
        ("/2/ 5 km/h | /1/ at 6:00 | 1,000", "at 6:00", Meaning("at 6:00")),
        ('"okay, go" | what?', "okay, go", Meaning("okay, go")),
    ],
)
def test_what_is_unambiguous_is_accepted(rule, said, meaning):
    assert typed(f"public <a> = {rule};").interpret(said.split()) == meaning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("public <a> = [quick, gentle] pace;", r"column 15: 'quick,': .*Rhino.*\(a \| b\)"),
        ("public <a> = left,right;", "commas between choices"),
        ("public <a> = (0..100,5);", "step is Rhasspy's"),
        ("public <a> = level [1-9];", "<1..9>"),
        ("public <a> = level {1..9};", "Home Assistant"),
        ("public <a> = go $room;", "slot or a macro"),
        ("public <a> = (living room):lounge;", "Rhasspy's substitution"),
        ("public <a> = (please)? go;", "regular expression"),
        ("[GetTime]\nwhat time is it\n\n[Light]\nstate = (on | off)\n", "Rhasspy sentences.ini"),
        ("stop /1e-8/\ngo forward /1e-20/\n", "PocketSphinx keyword list"),
        ("context:\n  expressions:\n", "Rhino context"),
        ("language: en\nintents:\n", "Home Assistant"),
        ('<?xml version="1.0"?>\n<grammar root="a"><rule scope="public"/>', "SRGS"),
        ("left\nright\n", "no JSGF rule; .*--words"),
    ],
)
def test_the_rest_is_refused_by_name(caplog, text, cause):
    with pytest.raises(RecognizerError, match=cause):
        typed(text)
    assert not caplog.messages

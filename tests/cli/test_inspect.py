import json

import pytest

from recognizer.cli import main


def test_advice_comes_first(capsys):
    words = "Right,write,turn on,turn off,up,stop,hey robbo,open the gripper"
    assert main(["inspect", "--words", words, "--pronounce", "robbo=R OW B OW"]) == 0
    same, alike, short, sounds, *_ = capsys.readouterr().out.split("\n\n")
    assert "sound the same" in same and same.splitlines()[1:] == ['  "right" and "write"']
    assert "sound alike" in alike and alike.splitlines()[1:] == ['  "turn on" and "turn off"']
    assert short.split()[-3:] == ['"right"', '"write"', '"up"'] and "stop" not in short
    assert "HH EY / R OW B OW  (as you set it)" in sounds


def test_a_stored_word_shows_its_phones_unless_it_was_recorded(capsys):
    def sounds(*flags):
        assert main(["inspect", "--json", "--words", "up,stop", *flags]) == 0
        sayings = json.loads(capsys.readouterr().out)["advice"]["pronunciations"]
        return [(saying["source"] == "recorded", saying["phones"]) for saying in sayings]

    assert sounds("--pronounce", "up=UH P") == [(False, [["UH P"]]), (False, [["S T AA P"]])]
    assert sounds("--model", "ar") == [(True, []), (True, [])]


def test_good_commands_are_called_good(capsys):
    assert main(["inspect", "--words", "forward,turn left,stop"]) == 0
    assert capsys.readouterr().out.startswith("No two commands sound alike")


def test_json_adds_the_advice_to_the_models_facts(capsys):
    assert main(["inspect", "en", "--grammar", "drive", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert {"features", "codewords", "decision", "words", "alike", "pairs", "training"} < set(facts)
    advice = facts["advice"]
    assert advice["same"] == [] and set(advice["too_short"]) == {"back", "right"}
    assert any("fifteen" in p["first"] and "fifty" in p["second"] for p in advice["alike"])
    halt = {"word": "halt", "source": "dictionary", "phones": [["HH AO L T"]], "spoken_forms": []}
    assert halt in advice["pronunciations"]


def test_shorthand_shows_how_it_is_read(capsys):
    assert main(["inspect", "--words", "up 5 mm,stop"]) == 0
    assert "five millimeters" in capsys.readouterr().out


@pytest.mark.parametrize(("language", "words"), [("vi", "trái,phải"), ("fr", "gauche,arrête")])
def test_it_says_that_tones_are_ignored_where_they_matter(capsys, language, words):
    assert main(["inspect", "--language", language, "--words", words]) == 0
    assert ("Tones are ignored" in capsys.readouterr().out) == (language == "vi")


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        (["--words", "go,🛑"], 1, "cannot be pronounced"),
        (["--words", "robbo", "--pronounce", "robbo=R OH"], 1, "'OH' is not a phone"),
        (["--grammar", "driev"], 1, "arm, drive"),
        (["--words", "go", "--grammar", "drive"], 2, "not both"),
        (["en", "--model", "ar"], 2, "once"),
    ],
)
def test_bad_input(capsys, flags, status, cause):
    assert main(["inspect", *flags]) == status
    out, err = capsys.readouterr()
    assert not out and cause in err.splitlines()[-1]

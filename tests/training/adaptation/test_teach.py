"""Teaching phrases, wake words and non-commands, judged by a listener. The speech is synthetic."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.flite import RATE_HZ, said, stream

from recognizer.cli import main
from recognizer.dataset import scan_dataset
from recognizer.dataset.store import TakeStore
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.decision.typed import typed_word
from recognizer.errors import RecognizerError
from recognizer.grammar import GrammarText
from recognizer.lexicon import Lexicon
from recognizer.model_file import load_model
from recognizer.training.adaptation.adapter import teach
from recognizer.training.adaptation.transcripts import Transcripts
from recognizer.training.phrases import align_phrase

GRAMMAR = "public <go> = go to the (kitchen | garden | garage) | stop;"
ROOMS = ListenSettings(grammar=GrammarText(GRAMMAR))
THREE_TAKES = (0.87, 1.1, 1.2)  # streams are spoken at 1.0, which is none of them


@pytest.fixture(scope="module")
def english():
    return load_model("en")


def save(folder, label, sound, stretches=THREE_TAKES):
    for stretch in stretches:
        TakeStore(folder, "me").save(label, np.pad(said(sound, "rms", stretch), 4800))
    return folder


def obeyed(model, settings, *texts, voice="rms"):
    listener = Listener(model, settings)
    samples = stream(1.0, *(part for text in texts for part in (text, 1.5)), voice=voice)[0]
    detections = listener.feed(samples) + listener.finish()
    return [" ".join(each.words) for each in detections if isinstance(each, Command)]


@pytest.mark.slow
@pytest.mark.parametrize("stretches", [(1.1,), THREE_TAKES])
def test_a_missed_phrase_is_fixed_and_the_rest_stays(english, tmp_path, stretches):
    accented = "go to the coozhoo"
    assert obeyed(english, ROOMS, accented) == []
    data = scan_dataset(save(tmp_path, "Go to the kitchen!", accented, stretches))
    model, comparison = teach(english, data, ROOMS)
    others = ["go to the garden", "stop", "go to the garage", "go to the kitchen"]
    assert obeyed(model, ROOMS, accented, *others) == ["go to the kitchen", *others]
    untaught = obeyed(english, ROOMS, *others, voice="awb")
    assert len(untaught) >= 3 and set(untaught) <= set(others)
    assert obeyed(model, ROOMS, *others, voice="awb") in (untaught, others)
    assert model.default_words == english.default_words
    assert model.find_word("stop") is english.find_word("stop")
    assert model.find_word("kitchen").pronunciations
    results = [(take.before, take.after) for take in comparison.takes]
    expected = ([], 1) if len(stretches) == 1 else ([("missed", "right")] * 3, 0)
    assert (results, comparison.untested) == expected


@pytest.mark.slow
def test_a_take_is_compared_by_a_model_that_has_not_learnt_it(english, tmp_path):
    for sound in ("banana", "helicopter"):  # neither tells anything about the other
        save(tmp_path, "kitchen", sound, (1.0,))
    _, comparison = teach(english, scan_dataset(tmp_path), ListenSettings(("kitchen", "stop")))
    assert comparison.counts("after") == {"right": 0, "missed": 2, "wrong": 0}


@pytest.mark.slow
def test_a_wake_word_is_learnt_and_is_no_command(english, tmp_path):
    settings = ListenSettings(wake_word="hey rover")
    assert obeyed(english, settings, "hi ruvoo", "left") == []
    data = scan_dataset(save(tmp_path, "hey rover", "hi ruvoo"))
    model, comparison = teach(english, data, settings)
    assert obeyed(model, settings, "up", "hi ruvoo", "left") == ["left"]
    assert comparison.counts("after")["right"] == 3
    assert model.default_words == english.default_words


@pytest.mark.slow
@pytest.mark.parametrize("stretches", [(1.1,), THREE_TAKES])
def test_what_was_no_command_is_refused_and_the_command_is_not(english, tmp_path, stretches):
    settings = ListenSettings(("gripper open", "stop"), sensitivity=0.7)
    data = scan_dataset(save(tmp_path, "_other", "grupper oben", stretches))
    assert obeyed(english, settings, "grupper oben") == ["gripper open"]
    model, _ = teach(english, data, settings)
    assert obeyed(model, settings, "grupper oben", "stop", "gripper open") == [
        "stop",
        "gripper open",
    ]


@pytest.mark.slow
def test_a_negated_command_that_is_marked_does_not_unteach_the_command(english, tmp_path):
    settings = ListenSettings(("turn left", "stop"), sensitivity=1)
    model, _ = teach(english, scan_dataset(save(tmp_path, "_other", "don't turn left")), settings)
    assert obeyed(model, replace(settings, sensitivity=0.5), "turn left") == ["turn left"]


@pytest.mark.slow
def test_another_language_is_learnt_as_it_is_typed(english, tmp_path):
    settings = ListenSettings(("avance", "recule", "stop"), language="fr")
    assert obeyed(english, settings, "wreckooly") == []
    model, comparison = teach(
        english, scan_dataset(save(tmp_path, "recule", "wreckooly")), settings
    )
    assert obeyed(model, settings, "wreckooly") == ["recule"]
    assert comparison.counts("after")["right"] == 3


@pytest.mark.slow
def test_stop_cannot_be_untaught(english, tmp_path):
    model, _ = teach(english, scan_dataset(save(tmp_path, "_other", "stop")))
    assert obeyed(model, ListenSettings(), "stop") == ["stop"]


@pytest.mark.slow
def test_the_command_learns_from_a_folder_of_clips_and_reports_as_json(tmp_path, capsys):
    clips, grammar = tmp_path / "clips", tmp_path / "rooms.gram"
    grammar.write_text(GRAMMAR)
    save(clips / "_phrases", "go to the kitchen", "go to the coozhoo")
    save(clips / "_phrases", "fly to the moon", "fly to the moon", (1.0,))  # of an older grammar
    save(clips / "_unsure", "stop", "shop", (1.0,))
    save(clips, "_other", "nice weather", (1.0,))
    flags = ["--grammar", str(grammar), "--json", "-o", str(tmp_path / "out")]
    assert main(["adapt", "en", str(clips), *flags]) == 0
    *progress, result = map(json.loads, capsys.readouterr().out.splitlines())
    shares = [line["done"] for line in progress]
    assert len(shares) > 2 and shares == sorted(shares) and 0 <= shares[0] < shares[-1] < 1
    assert (result["before"]["missed"], result["after"]["right"], result["untested"]) == (3, 3, 2)
    assert "stop" not in result["fitted"] and not result["stop_is_worse"]
    assert obeyed(load_model(tmp_path / "out"), ROOMS, "go to the coozhoo") == ["go to the kitchen"]


def test_a_label_must_be_something_that_is_listened_for(english):
    grammar = GrammarText("public <go> = go two meters | stop;")
    words_said = Transcripts(
        english, ListenSettings(None, grammar, wake_word="hey rover")
    ).words_said
    assert words_said("Hey Rover, go  two meters.") == ("hey rover", "go", "two", "meters")
    assert words_said("go 2 m") == ("go", "two", "meters")
    assert words_said("please stop") == ("please", "stop")
    assert words_said("hey rover") == ("hey rover",)
    for text in ("go two", "meters", "dance", "", "?"):
        with pytest.raises(RecognizerError, match="not one of the commands"):
            words_said(text)


def test_alignment_finds_each_word_where_it_was_put(english):
    names = ("seven", "forward", "seven")
    samples, times_s = stream(0.4, "seven", 0.05, "forward", 0.5, "seven", 0.3)
    words = [typed_word(english, name, Lexicon()) for name in names]
    found = align_phrase(words, samples, english.front_end, english.filler)
    places_s = np.array([place[1:] for place, _ in found]) / RATE_HZ
    assert places_s == pytest.approx(np.array(times_s), abs=0.15)
    assert align_phrase(words * 5, samples[:1600], english.front_end, english.filler) == []

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.tone_recognizer import DELAY_S, ToneModel, save, tone

MODEL = ToneModel(("go", "stop", "up", "two", "zoom in"), ("go", "stop", "up"), ("stop",))
NO_WORD_HZ = 5000


def say(*words):
    return np.concatenate([tone(MODEL.hz(word)) for word in words])


@pytest.fixture
def data(tmp_path):
    folder = tmp_path / "data"
    for name, word in [("Go/a_1", "go"), ("Go/b_1", "up"), ("stop/a_1", "stop"), ("cat/a_1", "go")]:
        save(folder / f"{name}.wav", say(word))
    save(folder / "_other" / "a_1.wav", tone(NO_WORD_HZ))
    return folder


@pytest.fixture
def as_json(evaluate):
    def run(*arguments):
        status, output, errors = evaluate(MODEL, *arguments, "--json")
        assert status == 0, errors
        return json.loads(output, parse_constant=pytest.fail)

    return run


def counts(share):
    return share["count"], share["total"]


def test_accuracy_confusions_and_acceptance(as_json, data):
    result = as_json(data)
    assert result["words"] == ["go", "stop", "up"]
    assert counts(result["both_stages"]["accuracy"]) == (2, 3)
    assert result["stage_one"]["confusions"] == [{"said": "go", "heard": "up", "count": 1}]
    assert result["stage_one"]["words"]["go"]["margin"] == -400
    assert counts(result["speakers"]["b"]) == (0, 1)
    assert counts(result["other_accepted"]) == (0, 1)
    assert counts(result["unknown_words_accepted"]) == (1, 1)
    assert result["stream"] is result["false_commands"] is result["phrases"] is None


def test_the_text_gives_the_same(evaluate, data):
    status, output, _ = evaluate(MODEL, data, "--stream")
    assert status == 0
    assert "66.7 % (20.8-93.9; 2 of 3)" in output
    assert output.startswith("2 of 3 commands (66.7 %) would be obeyed in quiet. 1 would set off")
    assert '"go" was taken for "up" once.' in output
    assert "Counted as no command: cat." in output


def test_one_false_command_is_no_rate(evaluate, data, tmp_path):
    save(tmp_path / "talk.wav", say("go"))
    output = evaluate(MODEL, data, "--talk", tmp_path / "talk.wav")[1]
    assert "1 in 1 s (probably under" in output
    assert "3600" not in output


def test_typed_words_are_commands_once_they_are_named(evaluate, tmp_path):
    model = replace(MODEL, takes_typed_words=True)
    save(tmp_path / "Turn Left" / "a_1.wav", tone(1500))
    named = json.loads(evaluate(model, tmp_path, "--words", "turn left,stop", "--json")[1])
    assert (named["words"], counts(named["obeyed"])) == (["stop", "turn left"], (1, 1))
    assert json.loads(evaluate(model, tmp_path, "--json")[1])["obeyed"] is None


@pytest.mark.parametrize("flags", [[], ["--stream"]])
def test_another_way_to_say_the_same_command_is_obeyed(as_json, tmp_path, flags):
    for name, word in [("go/a_1", "up"), ("go/a_2", "two"), ("go/a_3", "go")]:
        save(tmp_path / "data" / f"{name}.wav", say(word))
    grammar = tmp_path / "robot.gram"
    grammar.write_text("#JSGF V1.0; grammar g; public <a> = (go | up) {rise} | two;")
    result = as_json(tmp_path / "data", "--grammar", grammar, *flags)
    assert (counts(result["obeyed"]), counts(result["phrases"]["right"])) == ((2, 3), (1, 3))


def test_conditions_are_streams_of_their_own(as_json, data):
    conditions = as_json(data, "--condition", "slow,child", "--condition", "three-stops")[
        "conditions"
    ]
    right = {name: counts(each["right"]) for name, each in conditions.items()}
    # Raised by 41 %, the tone of "go" is that of "stop".
    assert right == {"child": (0, 3), "slow": (2, 3), "three-stops": (1, 1)}


def test_all_conditions_make_do_with_what_is_given_and_say_what_is_lacking(evaluate, data):
    (data / "stop").rename(data / "up")
    status, output, errors = evaluate(MODEL, data, "--condition", "all")
    assert (status, errors.count("left out the condition")) == (0, 5)
    assert "television: give --talk" in errors
    assert "three-stops: no take is of a command that stops the robot" in errors
    assert "A noise gate" in output


def test_known_words_are_evaluated_though_not_the_default_ones(as_json, data):
    save(data / "two" / "a_1.wav", say("two"))
    assert as_json(data)["words"] == ["go", "stop", "two"]
    narrowed = as_json(data, "--words", "STOP,up")
    assert narrowed["words"] == ["stop", "up"]
    assert narrowed["unknown_words_accepted"]["total"] == 4


def test_a_stream(as_json, data):
    result = as_json(data, "--stream")
    stream = result["stream"]
    assert [stream[key]["count"] for key in ("right", "wrong", "missed")] == [2, 1, 0]
    assert stream["delay_s"]["median"] == pytest.approx(DELAY_S, abs=0.011)
    assert counts(result["non_commands_accepted_on_stream"]) == (1, 2)


@pytest.mark.parametrize("flag", ["--noise", "--babble"])
def test_noise_reaches_the_listener(as_json, data, tmp_path, flag):
    save(tmp_path / "hum" / "hum.wav", np.random.default_rng(0).normal(0, 0.1, 50_000))
    assert as_json(data, flag, tmp_path / "hum", "--snr", 30)["stream"]["right"]["count"] == 2
    assert as_json(data, flag, tmp_path / "hum", "--snr", -10)["stream"]["right"]["count"] == 0


def test_false_commands_in_transcribed_talk_and_long_other_recordings(as_json, data, tmp_path):
    save(tmp_path / "talk.wav", say("stop", "go"))
    (tmp_path / "talk.csv").write_text("path,text\ntalk.wav,stop and go home\n")
    save(data / "_other" / "long.wav", np.pad(say("up"), (40 * 16_000, 0)))
    result = as_json(data, "--talk", tmp_path / "talk.csv")["false_commands"]
    found = [(each["words"], round(each["offset_s"], 1)) for each in result["events"]]
    assert found == [(["go"], 1.3), (["up"], 40.3)]
    assert result["per_hour"]["value"] == pytest.approx(2 * 3600 / 43)


def test_word_errors_with_a_grammar(as_json, evaluate, tmp_path):
    save(tmp_path / "a.wav", say("zoom in", "two"))
    save(tmp_path / "b.wav", say("go"))
    listing = tmp_path / "phrases.csv"
    listing.write_text("path,text\na.wav,Zoom in two\nb.wav,go two\n")
    grammar = tmp_path / "robot.gram"
    grammar.write_text('#JSGF V1.0; grammar g; public <a> = (go | "zoom in") two;')
    errors = as_json(listing, "--grammar", grammar)["phrases"]["word_errors"]
    assert errors == {"value": 0.25, "substituted": 0, "deleted": 1, "inserted": 0, "total": 4}

    status, _, message = evaluate(MODEL, listing)
    assert status == 1
    assert "give --grammar" in message


def test_a_priority_word_is_a_command_beside_any_grammar(as_json, data, tmp_path):
    grammar = tmp_path / "robot.gram"
    grammar.write_text("#JSGF V1.0; grammar g; public <a> = up two;")
    result = as_json(data, "--grammar", grammar)
    assert counts(result["phrases"]["right"]) == (1, 1)
    assert result["unknown_words_accepted"]["total"] == 3


def test_a_bad_take_is_named_once_and_skipped(evaluate, data):
    (data / "stop" / "b_1.wav").write_text("not audio")
    status, output, errors = evaluate(MODEL, data, "--stream")
    assert (status, errors.count("b_1.wav")) == (0, 1)
    assert "2 of 3" in output


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--noise", "nowhere"], "nowhere: no such folder"),
        (["--talk", "empty"], "empty: holds no recordings"),
        (["--measured-rooms", "empty"], "empty: holds no recordings"),
        (["--grammar", "nowhere.gram"], "nowhere.gram"),
        (["--words", "jump"], "'jump'"),
        (["--report", "model.bin"], "ending in .html"),
    ],
)
def test_bad_input_gives_one_line(evaluate, data, tmp_path, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    status, output, errors = evaluate(MODEL, data, *flags)
    assert (status, output, errors.count("\n")) == (1, "", 1)
    assert cause in errors


@pytest.mark.parametrize(
    "flags",
    [
        *(["--snr", "5"], ["--room", "9"], ["--room", "0.3-"], ["--seed", "-1"]),
        *(["--condition", "rain"], ["--condition", "television"], ["--condition", "rooms"]),
    ],
)
def test_wrong_usage(evaluate, data, flags):
    assert evaluate(MODEL, data, *flags)[0] == 2


def test_only_the_report_needs_matplotlib(evaluate, data, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert evaluate(MODEL, data)[0] == 0
    status, output, errors = evaluate(MODEL, data, "--report", tmp_path / "report.html")
    assert (status, output, errors.count("\n")) == (1, "", 1)
    assert "pip install matplotlib" in errors

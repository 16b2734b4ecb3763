from pathlib import Path

import pytest

from recognizer.errors import RecognizerError
from recognizer.storage.commands import read_commands

TEXTS = [
    "turn left, stop,",
    "turn left\r\n\r\nstop\r\n",
    "# moves\n- turn left\n- stop",
    '["turn left", "stop", "[unk]"]',
    "['turn left', 'stop']",
    "[turn left,stop]",
    '"turn left"; "stop"',
    "turn left，stop",
    "Commands:\nturn left\nstop",
    '```json\n// mine\n["turn left", "stop"]\n```',
]


@pytest.mark.parametrize("value", [*TEXTS, ["turn left\n", "\n", "stop\n"], ["turn left\nstop"]])
def test_every_form_gives_the_same_commands(value):
    assert read_commands(value) == ("turn left", "stop")


@pytest.mark.parametrize(
    "text", [*TEXTS, "turn left, 7\nstop", "phonemes,word\n7,turn left\n4,stop"]
)
def test_so_does_a_file(tmp_path, text):
    (tmp_path / "my words.txt").write_text(text, encoding="utf-8")
    for value in ("my words.txt", ["my words.txt"], Path("my words.txt")):
        assert read_commands(value, tmp_path) == ("turn left", "stop")


def test_shorthand_and_punctuation_are_commands(tmp_path):
    (tmp_path / "stop").write_text("go")
    commands = ("stop", "1/2 speed", "5 km/h", "a/c on", "at 6:00", "up 1,000", "go (now)!", "#1")
    assert read_commands(",".join(commands), tmp_path) == commands
    assert read_commands("stop", tmp_path) == ("stop",)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("stop /1e-8/", "PocketSphinx keyword list; remove"),
        ("go,stop/1e-8/,up", "PocketSphinx"),
        (["go", "stop /0.001/"], "PocketSphinx"),
        ("[Light]\nturn on the light", "Rhasspy sentences.ini"),
        ("public <a> = go;", "JSGF grammar; give it with --grammar"),
        ("turn (left | right)", "syntax of a grammar"),
        ("[please] stop", "syntax of a grammar"),
        ("level (1..9)", "syntax of a grammar"),
        ("quick:high", "syntax of a grammar"),
        ("lights on/off", "list each phrase in full"),
        ("missing.txt", "missing.txt: no such file"),
        ("my.dic", "--pronounce"),
        (" , ", "empty"),
        (["go", 5], "5 is not text"),
        ('[["go"]]', "syntax|not text"),
        ('["go", null]', "None is not text"),
    ],
)
def test_refused_by_name(value, cause):
    with pytest.raises(RecognizerError, match=cause):
        read_commands(value)


@pytest.mark.parametrize(
    "text", ["قف؛ سر", "قف､سر", "«قف»،«سر»", "„قف“, „سر“", "「قف」、「سر」", "قف،\u200f،سر"]
)
def test_other_scripts_commas_and_quotes(text):
    assert read_commands(text) == ("قف", "سر")


@pytest.mark.parametrize(
    ("text", "is_doubtful"),
    [
        ("avance de 1,5 m", True),
        ("1,5 Meter vor", True),
        ("vitesse 1,5", True),
        ("salle 1, 5 pas", False),
        ("1,2,3", False),
        ("up 1,000", False),
    ],
)
def test_a_decimal_comma_that_ends_a_command_is_named(tmp_path, caplog, text, is_doubtful):
    read_commands(text)
    assert ["'1,5' ends a command" in line for line in caplog.messages] == [True] * is_doubtful
    if is_doubtful:
        (tmp_path / "mots.txt").write_text(f"{text}\nstop\n", encoding="utf-8")
        read_commands("mots.txt", tmp_path)
        assert len(caplog.messages) == 2

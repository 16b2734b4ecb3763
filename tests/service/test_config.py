import argparse
import re
from pathlib import Path

import pytest

from recognizer.cli.listen import add_arguments, config_flags
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.outputs.settings import OutputSettings, Program
from recognizer.service.config import KEYS, Config, load_config
from recognizer.wire.address import Address

CHECKOUT = Path(__file__).resolve().parents[2]
EVERY_KEY = """
model: robot.model
device: USB
channel: 2
input_rate: 48000
input_channels: 2
echo_channel: 1
echo_device: Loopback
start_muted: on
clips_folder: /var/clips
grammars: {rooms: rooms.gram, confirm: [yes, no]}
explain: yes
mqtt_control: yes
mqtt_discovery: yes
web: 8080
language: fr
clips_max_mb: 5
words: [yes, no, on, off, turn left]
grammar: phrases.jsgf
speaker: me.speaker
sensitivity: 7e-1
word_sensitivity: {yes: 0.1, on: 0.2}
priority: no, off
wake_word: on
wake_window_s: 3
rename: {yes: no, on: 010}
pronounce: {r2: are two}
udp: 127.0.0.1:5005
udp_repeats: 2
key_file: key
serial: /dev/ttyUSB0
serial_baud: 9600
serial_boot_s: 0
max_age_s: 0.5
mqtt: broker.local
mqtt_prefix: robot/voice
mqtt_user: robot
mqtt_password_file: password
mqtt_tls: yes
mqtt_ca_file: ca.pem
run: {left: [./turn.py, on, 010, ""], on_deaf: ./brake}
json: True
plain: no
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **flags):
        (tmp_path / "robot.yaml").write_text(text, encoding=encoding)
        return load_config(tmp_path / "robot.yaml", flags)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_key_reaches_its_setting(load, tmp_path, encoding):
    assert set(re.findall(r"^(\w+):", EVERY_KEY, re.M)) == set(KEYS)
    assert load(EVERY_KEY, encoding) == Config(
        model=str(tmp_path / "robot.model"),
        device="USB",
        channel=2,
        input_rate=48000,
        input_channels=2,
        echo_channel=1,
        echo_device="Loopback",
        start_muted=True,
        clips_folder=Path("/var/clips"),
        clips_max_mb=5,
        grammars={"rooms": tmp_path / "rooms.gram", "confirm": ("yes", "no")},
        web=Address("127.0.0.1", 8080),
        listening=ListenSettings(
            language="fr",
            words=("yes", "no", "on", "off", "turn left"),
            grammar=tmp_path / "phrases.jsgf",
            speaker=tmp_path / "me.speaker",
            sensitivity=0.7,
            word_sensitivity={"yes": 0.1, "on": 0.2},
            priority=("no", "off"),
            wake_word="on",
            wake_window_s=3,
            rename={"yes": "no", "on": "010"},
            pronounce={"r2": "are two"},
        ),
        outputs=OutputSettings(
            udp=("127.0.0.1:5005",),
            udp_repeats=2,
            explain=True,
            mqtt_control=True,
            mqtt_discovery=True,
            key_file=tmp_path / "key",
            serial="/dev/ttyUSB0",
            serial_baud=9600,
            serial_boot_s=0,
            max_age_s=0.5,
            mqtt="broker.local",
            mqtt_prefix="robot/voice",
            mqtt_user="robot",
            mqtt_password_file=tmp_path / "password",
            mqtt_tls=True,
            mqtt_ca_file=tmp_path / "ca.pem",
            run={
                "left": Program(("./turn.py", "on", "010", ""), tmp_path),
                "on_deaf": Program(("./brake",), tmp_path),
            },
            json=True,
        ),
    )


def test_flags_override_the_file(load):
    config = load(EVERY_KEY, sensitivity=0.0, udp=("[::1]:9",), device=None, model="en")
    assert config.listening.sensitivity == 0
    assert (config.outputs.udp, config.device, config.model) == (("[::1]:9",), "USB", "en")


def test_words_and_pronunciations_can_be_in_files_beside_it(load, tmp_path):
    (tmp_path / "words.txt").write_text("robbo go\nstop\n")
    (tmp_path / "own.dic").write_text("robbo R OW B OW\n")
    expected = ListenSettings(words=("robbo go", "stop"), pronounce={"robbo": "/R OW B OW/"})
    assert load("{words: words.txt, pronounce: own.dic}").listening == expected
    add_arguments(parser := argparse.ArgumentParser())
    flags = ["--words", '["robbo go", "stop"]', "--pronounce", str(tmp_path / "own.dic")]
    assert load_config(None, config_flags(parser.parse_args(flags))).listening == expected


def test_a_choice_of_words_or_grammar_by_flag_replaces_the_other_in_the_file(load):
    assert load("grammar: a.jsgf", words=("go",)).listening == ListenSettings(words=("go",))
    assert load("words: go", grammar=Path("a")).listening == ListenSettings(grammar=Path("a"))


def test_pronunciations_by_flag_add_to_those_in_the_file(load):
    text = "pronounce: {a: ay, b: bee}"
    assert load(text, pronounce={}).listening.pronounce == {"a": "ay", "b": "bee"}
    assert load(text, pronounce={"b": "be"}).listening.pronounce == {"a": "ay", "b": "be"}


def test_a_grammar_is_a_shipped_name_or_text(load):
    assert load("grammar: drive").listening.grammar.is_file()
    assert load("grammar: |\n  public <a> = go;").listening.grammar.text == "public <a> = go;"


def test_an_empty_priority_list_is_not_the_default(load):
    assert load("priority: []").listening.priority == ()
    assert load("priority:").listening.priority is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sensitivty: 1", "did you mean 'sensitivity'"),
        ("wake-word: go", "did you mean 'wake_word'"),
        ("sensitivity: 50", "from 0 to 1"),
        ("sensitivity: 0,5", "such as 0.5"),
        ("sensitivity: nan", "from 0 to 1"),
        ("words: []", "at least one word"),
        ("rename: {go: }", "the new name"),
        ("rename: [go]", "key: value"),
        ("udp: 5005", "HOST:PORT"),
        ("udp: {host: 127.0.0.1, port: 5005}", "HOST:PORT"),
        ("udp_repeats: 99", "from 1 to 10"),
        ("run: {left: ./turn.py left}", "a list of a program and its arguments"),
        ("run: {left: []}", "a list of a program"),
        ("run: {left: }", "a list of a program"),
        ("run: {left: [a, [b]]}", "a list of a program"),
        ("run: {left: [a], LEFT: [b]}", "the only entry"),
        ("run: [./turn.py]", "a map from commands to programs"),
        ("mqtt: mqtt://broker", "like broker.local:1883"),
        ("mqtt: 1883", "like broker.local:1883"),
        ("words: stop /1e-8/", "PocketSphinx"),
        ("pronounce: absent.dic", "absent.dic"),
        ("web: yes", "like 8080"),
        ("grammars: [a.gram]", "grammars"),
        ("mqtt_prefix: robots/#", "cannot start a topic"),
        ("{json: yes, plain: yes}", "choose one"),
        ("json: maybe", "true or false"),
        ("device:USB", "a colon and a space"),
    ],
)
def test_a_mistake_names_the_file_and_the_remedy(load, text, message):
    with pytest.raises(RecognizerError, match=f"robot.yaml.*{message}"):
        load(text)


def test_the_installed_configuration_stores_nothing_and_sends_nothing():
    assert load_config(CHECKOUT / "deploy/config.yaml", {}) == Config()
    assert Config().clips_folder is None
    assert not Config().outputs.udp


def test_the_manual_lists_every_key():
    manual = (CHECKOUT / "docs/reference.md").read_text().split("## Subcommands")[0]
    assert set(re.findall(r"^\| `(\w+)` \|", manual, re.M)) == set(KEYS)

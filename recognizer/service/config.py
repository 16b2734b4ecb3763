"""The daemon's configuration: a YAML file, overridden by flags of the same names."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.grammar import GrammarSource, grammar_source
from recognizer.outputs.settings import TYPES as OUTPUT_TYPES
from recognizer.outputs.settings import OutputSettings, Program
from recognizer.storage.commands import read_commands
from recognizer.storage.yaml_file import Section, read_yaml
from recognizer.wire.address import Address, parse_address
from recognizer.words import word_key

WAKE_WINDOW_RANGE_S = (0.5, 3600)
_MAX_CHANNEL = 64


@dataclass(frozen=True)
class Config:
    model: str = "en"
    device: str | None = None
    channel: int | None = None
    input_rate: int | None = None  # of raw audio on a pipe, in hertz
    input_channels: int | None = None
    echo_channel: int | None = None  # the channel that carries what the robot itself plays
    echo_device: str | None = None  # or a second device that does
    start_muted: bool = False
    clips_folder: Path | None = None
    clips_max_mb: float = 100.0
    grammars: Mapping[str, GrammarSource | tuple[str, ...]] = field(default_factory=dict)  # by name
    web: Address | None = None  # where the page is served
    listening: ListenSettings = field(default_factory=ListenSettings)
    outputs: OutputSettings = field(default_factory=OutputSettings)


_LISTENING_KEYS = tuple(s.name for s in fields(ListenSettings) if not s.name.startswith("kept_"))
_OUTPUT_KEYS = tuple(setting.name for setting in fields(OutputSettings))
_OWN_KEYS = tuple(s.name for s in fields(Config) if s.name not in ("listening", "outputs"))
KEYS = _OWN_KEYS + _LISTENING_KEYS + _OUTPUT_KEYS


def load_config(path: Path | None, flags: Mapping[str, Any]) -> Config:
    """Read the file, if any, and lay over it those `flags` that are keys and are not None."""
    config = Config()
    if path is not None:
        file = Section(read_yaml(path), path, KEYS)
        try:
            config = _overlay(config, read_values(file, path.parent))
        except RecognizerError as error:
            raise RecognizerError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from error
    return with_flags(config, flags)


def with_flags(config: Config, flags: Mapping[str, Any]) -> Config:
    if flags.get("json") or flags.get("plain"):
        config = replace(config, outputs=replace(config.outputs, json=False, plain=False))
    if flags.get("words") or flags.get("grammar"):  # two ways of making the same choice
        config = replace(config, listening=replace(config.listening, words=None, grammar=None))
    if flags.get("pronounce") is not None:  # adds to the file's
        flags = {**flags, "pronounce": {**config.listening.pronounce, **flags["pronounce"]}}
    config = _overlay(config, flags)
    grammar = config.listening.grammar
    if isinstance(grammar, Path) and not os.path.lexists(grammar):
        config = replace(
            config, listening=replace(config.listening, **named_choice(config, grammar.name))
        )
    return config


def named_choice(config: Config, name: str) -> dict[str, Any]:
    """The `words` and `grammar` of an entry of `grammars`; empty if there is none."""
    if (entry := config.grammars.get(name)) is None:
        return {}
    is_list = isinstance(entry, tuple)
    return {"words": entry if is_list else None, "grammar": None if is_list else entry}


def web_address(text: str) -> Address:
    """A bare port is for this computer alone, and port 0 is any that is free."""
    try:
        return parse_address(f"127.0.0.1:{text}" if text.isdecimal() else text, lowest_port=0)
    except RecognizerError:
        raise RecognizerError(
            "web: make it a port like 8080, or 0.0.0.0:8080 to open it to your network"
        ) from None


def _overlay(config: Config, values: Mapping[str, Any]) -> Config:
    def given(keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: values[key] for key in keys if values.get(key) is not None}

    return replace(
        config,
        **given(_OWN_KEYS),
        listening=replace(config.listening, **given(_LISTENING_KEYS)),
        outputs=replace(config.outputs, **given(_OUTPUT_KEYS)),
    )


def read_values(file: Section, folder: Path) -> dict[str, Any]:
    """Every key, with None or an empty map if it is absent. Relative paths start at `folder`."""

    def path(key: str) -> Path | None:
        return _read_path(file, key, folder)

    grammar = file.text("grammar", None)
    # A bare name is a shipped model, unless a file of that name lies beside the configuration.
    model = file.text("model", None)
    model_path = path("model")
    if model and model_path and ("/" in model or "." in model or model_path.is_file()):
        model = str(model_path.absolute())
    if isinstance(file.raw("udp"), dict):
        raise file.error("udp", "HOST:PORT, such as 127.0.0.1:5005, or a list of them")
    by_word, renames = file.section("word_sensitivity"), file.section("rename")
    dictionary = path("pronounce") if isinstance(file.raw("pronounce"), str) else None
    sounds = Section(None, "") if dictionary else file.section("pronounce")
    named = file.section("grammars")
    for section, expected in (
        (by_word, "a number from 0 to 1"),
        (renames, "the new name"),
        (named, "a grammar, or a list of words"),
        (sounds, "words that sound like it, or its phones"),
    ):
        for word in section:
            if word not in section:
                raise section.error(word, expected)
    return {
        "model": model,
        "device": file.text("device", None),
        "channel": file.integer("channel", None, 1, _MAX_CHANNEL),
        "input_rate": file.integer("input_rate", None, 4000, 384_000),
        "input_channels": file.integer("input_channels", None, 1, _MAX_CHANNEL),
        "echo_channel": file.integer("echo_channel", None, 1, _MAX_CHANNEL),
        "echo_device": file.text("echo_device", None),
        "start_muted": file.flag("start_muted", None),
        "clips_folder": path("clips_folder"),
        "clips_max_mb": file.number("clips_max_mb", None, 0.1, 100_000),
        "web": (web := file.text("web", None)) and web_address(web),
        "language": file.text("language", None),
        "words": _read_words(file, "words", folder),
        "grammar": grammar and grammar_source(grammar, folder),
        "grammars": {
            name: _read_words(named, name, folder)
            if isinstance(named.raw(name), list)
            else grammar_source(named.text(name, ""), folder)
            for name in named
        },
        "speaker": path("speaker"),
        "sensitivity": file.number("sensitivity", None, 0, 1),
        "word_sensitivity": {word: by_word.number(word, None, 0, 1) for word in by_word},
        "priority": file.texts("priority", None),
        "wake_word": file.text("wake_word", None),
        "wake_window_s": file.number("wake_window_s", None, *WAKE_WINDOW_RANGE_S),
        "rename": {word: renames.text(word, None) for word in renames},
        "pronounce": _read_dic(dictionary)
        if dictionary
        else {word: sounds.text(word, None) for word in sounds},
        **{key: _read_output_key(file, key, folder) for key in _OUTPUT_KEYS},
    }


def _read_words(file: Section, key: str, folder: Path) -> tuple[str, ...] | None:
    if file.raw(key) == []:
        raise file.error(key, "a list of at least one word")
    given = file.text(key, None) if isinstance(file.raw(key), str) else file.texts(key, None)
    return None if given is None else read_commands(given, folder)


def _read_dic(path: Path) -> dict[str, str]:
    from recognizer.lexicon.dic_file import read_dic

    return read_dic(path)


def _read_output_key(file: Section, key: str, folder: Path) -> Any:
    readers: dict[object, Callable[[str, None], Any]] = {
        bool: file.flag,
        int: file.integer,
        float: file.number,
        str: file.text,
        str | None: file.text,
        tuple[str, ...]: file.texts,
        Path | None: lambda key, _: _read_path(file, key, folder),
        Mapping[str, Program] | None: lambda key, _: _read_programs(file, key, folder),
    }
    return readers[OUTPUT_TYPES[key]](key, None)


def _read_path(file: Section, key: str, folder: Path) -> Path | None:
    text = file.text(key, None)
    return None if text is None else folder / _expand_user(text)


def _expand_user(path: str) -> str:
    # Path.expanduser raises for an unknown user; this leaves a path that is not found.
    return os.path.expanduser(path)  # noqa: PTH111


def _read_programs(file: Section, key: str, folder: Path) -> dict[str, Program] | None:
    if key not in file:
        return None
    if not isinstance(file.raw(key), dict):
        raise file.error(key, "a map from commands to programs, such as {left: [./turn.py, left]}")
    entries = file.section(key)
    programs: dict[str, Program] = {}
    for entry in entries:
        written = entries.raw(entry)
        items = [written] if isinstance(written, str) and " " not in written else written
        texts = [item for item in items or () if isinstance(item, str) and "\0" not in item]
        if not (isinstance(items, list) and len(texts) == len(items) and texts and texts[0]):
            raise entries.error(
                entry, "a list of a program and its arguments, such as [./turn.py, left]"
            )
        if word_key(entry) in map(word_key, programs):
            raise entries.error(entry, "the only entry for that command")
        programs[entry] = Program((_expand_user(texts[0]), *texts[1:]), folder.absolute())
    return programs

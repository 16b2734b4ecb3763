"""The daemon's configuration: a YAML file, overridden by flags of the same names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.outputs.settings import OutputSettings
from recognizer.storage.yaml_file import Section, read_yaml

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
    listening: ListenSettings = field(default_factory=ListenSettings)
    outputs: OutputSettings = field(default_factory=OutputSettings)


_LISTENING_KEYS = tuple(setting.name for setting in fields(ListenSettings))
_OUTPUT_KEYS = tuple(setting.name for setting in fields(OutputSettings))
_OWN_KEYS = tuple(s.name for s in fields(Config) if s.name not in ("listening", "outputs"))
KEYS = _OWN_KEYS + _LISTENING_KEYS + _OUTPUT_KEYS


def load_config(path: Path | None, flags: Mapping[str, Any]) -> Config:
    """Read the file, if any, and lay over it those `flags` that are keys and are not None."""
    config = Config()
    if path is not None:
        values = _read_values(Section(read_yaml(path), path, KEYS), path.parent)
        try:
            config = _overlay(config, values)
        except RecognizerError as error:
            raise RecognizerError(f"{path}: {error}") from error
    if flags.get("words") or flags.get("grammar"):  # two ways of making the same choice
        config = replace(config, listening=replace(config.listening, words=None, grammar=None))
    if flags.get("pronounce"):  # adds to the file's
        flags = {**flags, "pronounce": {**config.listening.pronounce, **flags["pronounce"]}}
    return _overlay(config, flags)


def _overlay(config: Config, values: Mapping[str, Any]) -> Config:
    def given(keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: values[key] for key in keys if values.get(key) is not None}

    return replace(
        config,
        **given(_OWN_KEYS),
        listening=replace(config.listening, **given(_LISTENING_KEYS)),
        outputs=replace(config.outputs, **given(_OUTPUT_KEYS)),
    )


def _read_values(file: Section, folder: Path) -> dict[str, Any]:
    def path(key: str) -> Path | None:
        text = file.text(key, None)
        # Path.expanduser raises for an unknown user; this leaves a path that is not found.
        return None if text is None else folder / os.path.expanduser(text)  # noqa: PTH111

    # A bare name is a shipped model, unless a file of that name lies beside the configuration.
    model = file.text("model", None)
    model_path = path("model")
    if model and model_path and ("/" in model or "." in model or model_path.is_file()):
        model = str(model_path.absolute())
    if file.raw("words") == []:
        raise file.error("words", "a list of at least one word")
    if isinstance(file.raw("udp"), dict):
        raise file.error("udp", "HOST:PORT, such as 127.0.0.1:5005, or a list of them")
    by_word, renames = file.section("word_sensitivity"), file.section("rename")
    sounds = file.section("pronounce")
    for section, expected in (
        (by_word, "a number from 0 to 1"),
        (renames, "the new name"),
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
        "words": file.texts("words", None),
        "grammar": path("grammar"),
        "speaker": path("speaker"),
        "sensitivity": file.number("sensitivity", None, 0, 1),
        "word_sensitivity": {word: by_word.number(word, None, 0, 1) for word in by_word},
        "priority": file.texts("priority", None),
        "wake_word": file.text("wake_word", None),
        "wake_window_s": file.number("wake_window_s", None, 0.5, 3600),
        "rename": {word: renames.text(word, None) for word in renames},
        "pronounce": {word: sounds.text(word, None) for word in sounds},
        "udp": file.texts("udp", None),
        "udp_repeats": file.integer("udp_repeats", None),
        "key_file": path("key_file"),
        "serial": file.text("serial", None),
        "serial_baud": file.integer("serial_baud", None),
        "serial_boot_s": file.number("serial_boot_s", None),
        "max_age_s": file.number("max_age_s", None),
        "json": file.flag("json", None),
    }

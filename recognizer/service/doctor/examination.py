"""Runs every check, going on past failures."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.service.config import Config, load_config
from recognizer.service.doctor.finding import Finding
from recognizer.service.doctor.microphone import check_microphone
from recognizer.service.doctor.outputs import check_outputs
from recognizer.service.loading import cautions, load_listener


def examine(config_path: Path | None, flags: Mapping[str, Any]) -> Iterator[Finding]:
    config = load_config(None, flags)
    try:
        config = load_config(config_path, flags)
        yield Finding("ok", "configuration", str(config_path or "the defaults; no --config given"))
    except RecognizerError as error:
        yield Finding("FAIL", "configuration", str(error))
    yield from _check_model(config)
    yield from check_microphone(config)
    yield from check_outputs(config.outputs)
    if config.clips_folder is not None:
        yield _check_clips_folder(config.clips_folder)


def _check_model(config: Config) -> Iterator[Finding]:
    try:
        listener = load_listener(config)
    except RecognizerError as error:
        yield Finding("FAIL", "model", str(error))
        return
    yield Finding("ok", "model", f"{config.model}, listening for {', '.join(listener.words)}")
    for caution in cautions(config, listener):
        yield Finding("warn", "commands", caution)


def _check_clips_folder(folder: Path) -> Finding:
    # Not created here: made by root, it would be closed to the service's own user.
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir():
        return Finding("ok", "clips", f"heard words are stored in {folder}")
    return Finding(
        "FAIL", "clips", f"{nearest} cannot be written; change `clips_folder` or its permissions"
    )

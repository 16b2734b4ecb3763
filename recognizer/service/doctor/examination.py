"""Runs every check, going on past failures."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.lexicon.languages import ENGLISH, is_tonal, resolve_language
from recognizer.outputs.output import Check
from recognizer.service.config import Config, load_config
from recognizer.service.doctor.microphone import check_microphone
from recognizer.service.doctor.outputs import check_outputs
from recognizer.service.loading import cautions, load_vocabularies
from recognizer.service.page_settings import read_page_settings


def examine(config_path: Path | None, flags: Mapping[str, Any]) -> Iterator[Check]:
    config = load_config(None, flags)
    try:
        config = load_config(config_path, flags)
        yield Check("ok", "configuration", str(config_path or "the defaults; no --config given"))
        page = read_page_settings(config_path, config)
        if page.parts:
            config = page.config()
            yield Check("ok", "page", f"the choice of {page.names} is from {page.path}")
    except RecognizerError as error:
        yield Check("FAIL", "configuration", str(error))
    yield from _check_model(config)
    yield from check_microphone(config)
    yield from check_outputs(config.outputs)
    if config.clips_folder is not None:
        yield _check_clips_folder(config.clips_folder)


def _check_model(config: Config) -> Iterator[Check]:
    subject = "language"
    try:
        resolve_language(config.listening.language or ENGLISH)
        subject = "model"
        listener = load_vocabularies(config).first
    except RecognizerError as error:
        yield Check("FAIL", subject, str(error))
        return
    if listener.language != ENGLISH:
        tones = "; tones are ignored" * is_tonal(listener.language)
        yield Check("ok", "language", f"espeak-ng reads the words as {listener.language}{tones}")
    yield Check("ok", "model", f"{config.model}, listening for {', '.join(listener.words)}")
    for caution in cautions(config, listener):
        yield Check("warn", "commands", caution)


def _check_clips_folder(folder: Path) -> Check:
    # Not created here: made by root, it would be closed to the service's own user.
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir():
        return Check("ok", "clips", f"heard words are stored in {folder}")
    return Check(
        "FAIL", "clips", f"{nearest} cannot be written; change `clips_folder` or its permissions"
    )

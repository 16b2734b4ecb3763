"""Turns the arguments of `recognizer.listen` into the values of a configuration."""

import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.grammar import grammar_source
from recognizer.service.config import KEYS, read_values
from recognizer.storage.yaml_file import Section, Yaml

_MAX_DEPTH = 2  # of `run` and `grammars`, the deepest keys


def read_arguments(
    where: str, arguments: Mapping[str, Any], folder: Path | None = None
) -> dict[str, Any]:
    """Check them as the keys of a file are checked. `where` starts each message."""
    given = {key: value for key, value in arguments.items() if value is not None}
    grammar = given.pop("grammar", None)
    if isinstance(grammar, list | tuple | set):
        raise RecognizerError(f"{where}: the grammar is a list; pass a list of words as words=")
    Section(dict.fromkeys(given), where, KEYS)
    as_written = {key: _as_yaml(value, f"{where}: {key!r}") for key, value in given.items()}
    values = read_values(Section(as_written, where), Path())
    for key, value in given.items():
        if isinstance(value, numbers.Number) and isinstance(values[key], str | Path | tuple):
            raise RecognizerError(f"{where}: {key!r} is {value}; make it text, not a number")
    checked = {key: values[key] for key in given}
    return checked if grammar is None else {**checked, "grammar": grammar_source(grammar, folder)}


def _as_yaml(value: object, where: str, depth: int = 0) -> Yaml:
    if value is None:
        return None
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Number):
        return str(value)
    if depth < _MAX_DEPTH and isinstance(value, Mapping):
        return {str(key): _as_yaml(item, where, depth + 1) for key, item in value.items()}
    if depth < _MAX_DEPTH and isinstance(value, Iterable) and not isinstance(value, bytes):
        return [_as_yaml(item, where, depth + 1) for item in value]
    kind = type(value).__name__  # and not the value, which may be a password
    raise RecognizerError(f"{where} holds a {kind!r}; use text, numbers, lists and dicts")

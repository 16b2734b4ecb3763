"""Checks, before long work begins, that its result can be written and will destroy nothing."""

import re
import zlib
from collections.abc import Callable
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.atomic import check_writable

_START_BYTES = 4096
_HEADER_OFFSET = 12  # see container.py
_STORED_TYPE = re.compile(rb'\{\s*"type":\s*"(\w+)"')


def check_output(path: Path, noun: str, is_same_kind: Callable[[bytes], bool]) -> None:
    """Raises RecognizerError unless `path` can be written, and is new, empty or an older `noun`.

    `is_same_kind` tells that from the first 4096 bytes of the file that is there.
    """
    check_writable(path)
    try:
        if not path.exists():
            return
        if path.is_file():  # a device or a pipe would be replaced by a plain file
            with path.open("rb") as file:
                start = file.read(_START_BYTES)
            if not start or is_same_kind(start):
                return
    except OSError as error:
        raise RecognizerError(
            f"{path}: cannot be checked before it is replaced ({error.strerror}); "
            "choose another name"
        ) from error
    raise RecognizerError(
        f"{path}: already exists and is not a {noun}, so it is left alone; "
        f"choose another name for the new {noun}"
    )


def check_container_output(path: Path, kind: type, noun: str) -> None:
    """`check_output` for a model or a profile. One that is damaged further in may be replaced."""
    check_output(path, noun, lambda start: _stored_type(start) == kind.__name__)


def _stored_type(start: bytes) -> str | None:
    try:
        found = _STORED_TYPE.match(zlib.decompressobj().decompress(start[_HEADER_OFFSET:], 100))
    except zlib.error:
        return None
    return found[1].decode() if found else None

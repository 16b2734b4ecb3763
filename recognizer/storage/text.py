"""Text files as editors and spreadsheets save them."""

import contextlib
import json
from pathlib import Path

from recognizer.errors import RecognizerError


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with no byte-order mark and with "\\n" ending its lines."""
    return decode_text(read_bytes(path, max_bytes), path)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The whole file, refused without being read through if it is longer than `max_bytes`."""
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise RecognizerError(f"{path}: no such file; check the path") from None
    except IsADirectoryError:
        raise RecognizerError(f"{path}: is a folder; name a file") from None
    except OSError as error:
        raise RecognizerError(
            f"{path}: cannot be read ({error.strerror}); check the path and its permissions"
        ) from error
    if len(content) > max_bytes:
        raise RecognizerError(
            f"{path}: is larger than the limit of {max_bytes:,} bytes; "
            "check that it is the right file, or shorten it"
        )
    return content


def decode_text(content: bytes, path: Path, declared_encoding: str | None = None) -> str:
    """Decode as Unicode, or else in the code page that the file declares. Never guesses one."""
    for encoding in filter(None, (json.detect_encoding(content), declared_encoding)):
        with contextlib.suppress(LookupError, ValueError):
            text = content.decode(encoding)
            if "\0" not in text and "\x1b" not in text:  # the escape is of codes such as ISO 2022
                return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    before, is_found, _ = content.decode(errors="replace").partition("\ufffd")
    line = f", line {len((before + '.').splitlines())}" if is_found else ""
    declared = f"; {declared_encoding} is unknown, or the file is not written in it"
    raise RecognizerError(
        f"{path}{line}: is not a text file, or is in a legacy code page"
        f'{declared if declared_encoding else ""}; save it as UTF-8 (in Excel, "CSV UTF-8")'
    )

"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from recognizer.errors import RecognizerError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_END_OF_DOS_FILE = "\x1a"
_JAVA_ENCODINGS = {"jis": "iso2022_jp"}  # JSGF uses Java's names
_SEVEN_BIT_ENCODINGS = ("iso2022", "utf-7", "hz")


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
    unicode_encoding = _wide_or_marked_encoding(content)
    if declared_encoding is not None and _is_seven_bit_code(content, declared_encoding):
        content = _decode_as_declared(content, path, declared_encoding).encode(errors="replace")
    try:
        text = content.decode(unicode_encoding or "utf-8")
    except UnicodeDecodeError as error:
        if unicode_encoding is None and declared_encoding is not None:
            text = _decode_as_declared(content, path, declared_encoding)
        else:
            raise _undecodable(content, path, error) from None
    if "\0" in text:
        raise _not_text(path)
    text = text.lstrip("\ufeff").removesuffix(_END_OF_DOS_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wide_or_marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: each space, digit and line end holds a zero byte.
    even_zeros, odd_zeros = content[0::2].count(0), content[1::2].count(0)
    if len(content) % 2 == 0 and odd_zeros > 4 * even_zeros:
        return "utf-16-le"
    if len(content) % 2 == 0 and even_zeros > 4 * odd_zeros:
        return "utf-16-be"
    return None


def _is_seven_bit_code(content: bytes, encoding: str) -> bool:
    """Such text is valid UTF-8 too, so only its declaration tells that it is something else."""
    if not content.isascii():
        return False
    try:
        return _codec_name(encoding).startswith(_SEVEN_BIT_ENCODINGS)
    except LookupError:
        return b"\x1b" in content  # the escape with which most of them change alphabet


def _codec_name(encoding: str) -> str:
    return codecs.lookup(_JAVA_ENCODINGS.get(encoding.lower(), encoding)).name


def _decode_as_declared(content: bytes, path: Path, encoding: str) -> str:
    try:
        return content.decode(_codec_name(encoding))
    except LookupError:
        problem = "which is unknown"
    except ValueError:
        problem = "but is not written in it"
    raise RecognizerError(
        f"{path}: declares the encoding {encoding!r}, {problem}; save it as UTF-8"
    )


def _undecodable(content: bytes, path: Path, error: UnicodeDecodeError) -> RecognizerError:
    if error.encoding != "utf-8":
        return RecognizerError(f"{path}: is cut short or is not a text file; save it as UTF-8")
    if b"\0" in content:
        return _not_text(path)
    line_number = len(content[: error.start + 1].splitlines())
    return RecognizerError(
        f"{path}, line {line_number}: byte 0x{content[error.start]:02X} is not UTF-8, so the file "
        'is probably in a legacy code page; save it as UTF-8 (in Excel, "CSV UTF-8")'
    )


def _not_text(path: Path) -> RecognizerError:
    return RecognizerError(f"{path}: is not a text file; save it as plain text in UTF-8")

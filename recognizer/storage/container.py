"""The file format of models and speaker profiles: plain data, checked before use.

    "RCGN", version, header size (each 4 bytes), header (zlib JSON), arrays, CRC-32 of all that

The header spells out a tree of dataclasses. Their annotations say what each value must be, so a
file can choose no type of its own.
"""

import dataclasses
import functools
import itertools
import json
import math
import stat
import struct
import types
import typing
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from recognizer.checks import require
from recognizer.errors import RecognizerError
from recognizer.storage.atomic import write_atomically

FORMAT_VERSION = 3
MAX_FILE_BYTES = 256 << 20
# A small file could spell out very many parts, or name one array many times.
_MAX_HEADER_BYTES = 16 << 20
_MAX_PARTS = 100_000
_MAX_REPEATED_BYTES = 64 << 20
_MAGIC = b"RCGN"
_PREFIX = struct.Struct("<4sII")
_ARRAY_TYPES = ("<f4", "<i4", "<i2", "|i1")

Content = TypeVar("Content")
Part = dict[str, Any]


class _UnknownPartError(Exception):
    """The checksum is right, so a later release wrote what this one does not know."""


def write_container(content: Any, path: Path, *, private: bool = False) -> None:
    arrays = bytearray()
    offsets: dict[bytes, int] = {}  # equal arrays are stored once

    def describe(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            raw = value.tobytes()
            if raw not in offsets:
                offsets[raw] = len(arrays)
                arrays.extend(raw + bytes(-len(raw) % 4))
            return [value.dtype.str, value.shape, offsets[raw]]
        if isinstance(value, np.generic):
            return value.item()
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"type": type(value).__name__, **fields}

    header = zlib.compress(json.dumps(content, default=describe, allow_nan=False).encode())
    body = _PREFIX.pack(_MAGIC, FORMAT_VERSION, len(header)) + header + arrays
    write_atomically(path, body + struct.pack("<I", zlib.crc32(body)), private=private)


def read_container(
    kind: type[Content],
    path: Path,
    noun: str,
    remedy: str,
    migrate: Callable[[Part], Part] | None = None,
) -> Content:
    """`noun` names the kind of file in messages, and `remedy` says how to get a good one.
    `migrate` rewrites each object of an old header, the innermost first."""
    try:
        status = path.stat()
        require(stat.S_ISREG(status.st_mode), "")  # a pipe or a device might never end
        require(status.st_size <= MAX_FILE_BYTES, f" (it is larger than {MAX_FILE_BYTES >> 20} MB)")
        raw = memoryview(path.read_bytes())
        require(len(raw) >= _PREFIX.size + 4 and raw[:4] == _MAGIC, "")
    except OSError as error:
        raise RecognizerError(f"{path}: {error.strerror}; check the {noun}'s path") from error
    except ValueError as error:
        raise RecognizerError(
            f"{path}: not a {noun}{error}; check the path, or {remedy}"
        ) from error
    _, version, header_size = _PREFIX.unpack_from(raw)
    if version > FORMAT_VERSION:
        raise RecognizerError(
            f"{path}: this {noun} has format {version}, newer than the {FORMAT_VERSION} that "
            "this release reads; upgrade recognizer"
        )
    try:
        require(raw[-4:] == struct.pack("<I", zlib.crc32(raw[:-4])), "its checksum is wrong")
        arrays_start = _PREFIX.size + header_size
        header = _parse_header(
            raw[_PREFIX.size : arrays_start], migrate if version < FORMAT_VERSION else None
        )
        if header["type"] != kind.__name__:
            raise RecognizerError(
                f"{path}: another kind of recognizer file, not a {noun}; give the {noun}'s path"
            )
        content: Content = _Reader(raw[arrays_start:-4]).build(kind, header)
    except _UnknownPartError as error:
        raise RecognizerError(
            f"{path}: this {noun} holds {str(error)[:40]!r}, which this release does not know; "
            "upgrade recognizer"
        ) from error
    except (
        ValueError,
        TypeError,
        AttributeError,
        LookupError,
        OverflowError,
        RecursionError,
        zlib.error,
    ) as error:
        cause = " ".join(str(error).split())[:100]
        raise RecognizerError(f"{path}: the {noun} is damaged ({cause}); {remedy}") from error
    return content


def _parse_header(packed: memoryview, migrate: Callable[[Part], Part] | None) -> Any:
    part_numbers = itertools.count()

    def counted(part: Part) -> Part:
        require(next(part_numbers) < _MAX_PARTS, "it is too large")
        return migrate(part) if migrate else part

    text = zlib.decompressobj().decompress(packed, _MAX_HEADER_BYTES + 1)
    require(len(text) <= _MAX_HEADER_BYTES, "it is too large")
    return json.loads(text, object_hook=counted)


@functools.cache
def _field_types(kind: Any) -> dict[str, Any]:
    return typing.get_type_hints(kind)


class _Reader:
    def __init__(self, arrays: memoryview) -> None:
        self._arrays = arrays
        self._bytes_left = len(arrays) + _MAX_REPEATED_BYTES
        self._read: dict[tuple[object, ...], Any] = {}  # equal arrays are held once, too

    def build(self, kind: Any, value: Any) -> Any:
        origin, options = typing.get_origin(kind), typing.get_args(kind)
        if origin in (types.UnionType, typing.Union):
            if value is None and type(None) in options:
                return None
            options = tuple(option for option in options if option is not type(None))
            if len(options) > 1:
                named = {option.__name__: option for option in options}
                if value["type"] not in named:
                    raise _UnknownPartError(value["type"])
                return self.build(named[value["type"]], value)
            return self.build(options[0], value)
        if origin is tuple:
            require(isinstance(value, list), "a list is missing")
            return tuple(self.build(options[0], item) for item in value)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            if isinstance(value, kind):  # put there by a migration
                return value
            require(isinstance(value, dict), f"a {kind.__name__} is missing")
            hints = _field_types(kind)
            if unknown := sorted(value.keys() - hints.keys() - {"type"}):
                raise _UnknownPartError(unknown[0])
            return kind(**{k: self.build(hints[k], v) for k, v in value.items() if k != "type"})
        if kind is float:
            require(type(value) in (int, float) and math.isfinite(value), "a number is missing")
            return float(value)
        if kind in (int, bool, str) or origin is dict:
            require(type(value) is (origin or kind), "a value has the wrong type")
            return value
        return self._array(*value)

    def _array(self, dtype: str, shape: list[int], offset: int) -> Any:
        require(dtype in _ARRAY_TYPES and 0 < len(shape) <= 4, "an array has an unknown type")
        require(all(type(size) is int and size >= 0 for size in shape), "an array has no size")
        array = np.frombuffer(self._arrays, dtype, math.prod(shape), offset)
        self._bytes_left -= array.nbytes
        require(self._bytes_left >= 0, "it is too large")
        if (key := (dtype, offset, *shape)) not in self._read:
            self._read[key] = array.reshape(shape).copy()
        return self._read[key]

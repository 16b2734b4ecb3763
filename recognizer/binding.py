"""The compiled library, and how arrays are lent to it."""

import math
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recognizer._native import ffi, lib

__all__ = [
    "KERNELS",
    "Struct",
    "aligned_zeros",
    "diagonal_layout",
    "ffi",
    "lend",
    "lib",
    "owned",
    "padded",
]

# RECOGNIZER_PORTABLE=1 turns the vector code off, for comparisons.
KERNELS = lib.rec_kernels_select(os.environ.get("RECOGNIZER_PORTABLE") == "1")

_CACHE_LINE_BYTES = 64
_C_TYPES = {"f": "float[]", "d": "double[]", "i": "int32_t[]", "h": "int16_t[]"}


def lend(array: NDArray[Any] | None) -> Any:
    """A pointer into a contiguous array, which stays alive as long as the pointer does."""
    return ffi.NULL if array is None else ffi.from_buffer(_C_TYPES[array.dtype.char], array)


def padded(count: int, lanes: int = 8) -> int:
    return -(-count // lanes) * lanes


def aligned_zeros(shape: tuple[int, ...], dtype: type = np.float32) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size_bytes = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size_bytes + _CACHE_LINE_BYTES, np.uint8)
    start = -int(ffi.cast("uintptr_t", ffi.from_buffer(raw))) % _CACHE_LINE_BYTES
    return raw[start : start + size_bytes].view(dtype).reshape(shape)


def diagonal_layout(scales: NDArray[Any], means: NDArray[Any]) -> NDArray[Any]:
    """Diagonal Gaussians as native/kernels.h wants them. The last axis is the features'."""
    *counts, dimension = means.shape
    plain = np.zeros((2, *counts, padded(dimension)), np.float32)
    plain[0, ..., :dimension], plain[1, ..., :dimension] = scales, scales * means
    gaussians = aligned_zeros((*counts, padded(dimension) // 8, 2, 8))
    gaussians[..., 0, :], gaussians[..., 1, :] = plain.reshape(2, *counts, -1, 8)
    return gaussians


def owned(pointer: Any, destroy: Any) -> Any:
    if pointer == ffi.NULL:
        raise MemoryError
    return ffi.gc(pointer, destroy)


class Struct:
    """A C struct that keeps alive the arrays and structs that it points to."""

    def __init__(self, type_name: str, **fields: Any) -> None:
        self.pointer = ffi.new(f"{type_name} *")
        self._kept = list(fields.values())
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                self._kept.append(lend(np.ascontiguousarray(value)))
                setattr(self.pointer, name, self._kept[-1])  # cffi checks the element type
            elif isinstance(value, tuple):  # of Structs, which are copied into one array
                copies = [part.pointer[0] for part in value]
                self._kept.append(ffi.new(ffi.getctype(ffi.typeof(copies[0]), "[]"), copies))
                setattr(self.pointer, name, self._kept[-1])
            elif value is not None:
                setattr(self.pointer, name, value.pointer if isinstance(value, Struct) else value)

"""Work files, so that a stopped run resumes. They are our own and never shipped."""

import pickle
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s

Value = TypeVar("Value")
Int16s = NDArray[np.int16]


def cached(path: Path, make: Callable[[], Value]) -> Value:
    if not path.exists():
        draft = path.with_suffix(".part")
        draft.write_bytes(pickle.dumps(make()))
        draft.replace(path)
    return cast(Value, pickle.loads(path.read_bytes()))


def cached_audio(path: Path, make: Callable[[], Iterable[Float32s]]) -> list[Int16s]:
    """Recordings at full scale, mapped from the disk, so that a corpus may outgrow the memory."""

    def write() -> list[int]:
        with path.open("wb") as file:
            return [file.write(as_int16s(samples).tobytes()) // 2 for samples in make()]

    lengths = cached(path.with_suffix(".lengths"), write)
    return np.split(np.asarray(np.memmap(path, np.int16, "r")), np.cumsum(lengths)[:-1])


def as_floats(samples: Int16s) -> Float32s:
    return np.asarray(samples * np.float32(0.5 / 32768))


def as_int16s(samples: Float32s) -> Int16s:
    """At full scale."""
    return np.asarray(np.rint(samples * (32767 / np.abs(samples).max(initial=1e-6))), np.int16)

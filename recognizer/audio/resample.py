"""Turns audio of any usual format, rate and channel count into float32 mono at 16 kHz."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.binding import KERNELS, ffi, lib, owned
from recognizer.errors import RecognizerError

MIN_RATE_HZ = 4_000
MAX_RATE_HZ = 384_000
MAX_CHANNELS = 64
_FLOATS = ffi.typeof("float[]")
_FLOAT32 = np.dtype(np.float32)


class Converter:
    """Converts a stream block by block. The sizes of the blocks never change the output.

    It mixes `channels` (from 0; by default all) as native/mixer.h says.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        channels: Sequence[int] | None = None,
        *,
        first_only: bool = False,
    ) -> None:
        if not MIN_RATE_HZ <= sample_rate_hz <= MAX_RATE_HZ:
            raise RecognizerError(
                f"a sample rate of {sample_rate_hz} Hz is not supported; "
                f"use {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
            )
        self._rate_hz = round(sample_rate_hz)
        self._wanted = sum(1 << index for index in channels or range(MAX_CHANNELS))
        self._first_only = first_only
        self._mixer: Any = None
        self._channel_count = 0
        self._resampler: Any = None
        if sample_rate_hz % SAMPLE_RATE_HZ:
            import soxr

            self._resampler = soxr.ResampleStream(sample_rate_hz, SAMPLE_RATE_HZ, 1)
        elif sample_rate_hz != SAMPLE_RATE_HZ:
            self._resampler = _Decimator(self._rate_hz // SAMPLE_RATE_HZ)

    def convert(self, block: ArrayLike) -> Float32s:
        """Convert int16, int32, uint8 or float samples of shape (n,) or (n, channels)."""
        mono = self._mix(as_samples(block))
        return mono if self._resampler is None else self._resampler.resample_chunk(mono, False)

    def finish(self) -> Float32s:
        """Return what the resampler still holds, and get ready for a new stream."""
        tail: Float32s = np.zeros(0, np.float32)
        if self._resampler is not None:
            tail = self._resampler.resample_chunk(tail, True)
            self._resampler.clear()
        return tail

    def _mix(self, block: NDArray[Any]) -> Float32s:
        channel_count = block.shape[1] if block.ndim == 2 else 1
        if channel_count != self._channel_count:
            mixer = lib.rec_mixer_create(
                self._rate_hz, channel_count, self._wanted, self._first_only
            )
            self._mixer, self._channel_count = owned(mixer, lib.rec_mixer_destroy), channel_count
        frames, mono = ffi.from_buffer(_FLOATS, _to_float(block)), np.empty(len(block), _FLOAT32)
        lib.rec_mixer_run(self._mixer, frames, len(mono), ffi.from_buffer(_FLOATS, mono))
        return mono


class _Decimator:
    """Has the methods of soxr's stream."""

    def __init__(self, factor: int) -> None:
        self._factor = factor
        self.clear()

    def clear(self) -> None:
        decimator = lib.rec_decimator_create(KERNELS, self._factor)
        self._decimator = owned(decimator, lib.rec_decimator_destroy)

    def resample_chunk(self, samples: Float32s, last: bool) -> Float32s:
        if last:
            samples = np.pad(samples, (0, lib.REC_DECIMATOR_REACH * self._factor))
        out = np.empty(len(samples) // self._factor + 1, _FLOAT32)
        source, target = ffi.from_buffer(_FLOATS, samples), ffi.from_buffer(_FLOATS, out)
        return out[: lib.rec_decimator_run(self._decimator, source, len(samples), target)]


def as_samples(block: ArrayLike) -> NDArray[Any]:
    """The block as an array of shape (n,) or (n, channels), or a RecognizerError."""
    if isinstance(block, bytes | bytearray):  # as PyAudio and `wave` give them
        raise RecognizerError(
            'bytes are not supported; for 16-bit mono, use numpy.frombuffer(block, "int16")'
        )
    try:
        samples = np.asarray(block)
    except (ValueError, TypeError) as error:
        raise RecognizerError(
            "rows of different lengths are not supported; use an array of samples"
        ) from error
    if samples.ndim != 1 and not (samples.ndim == 2 and 1 <= samples.shape[1] <= MAX_CHANNELS):
        found = f"audio of shape {samples.shape}" if samples.ndim else f"a {type(block).__name__}"
        raise RecognizerError(
            f"{found} is not supported; use an array of shape "
            f"(samples,) or (samples, channels) with up to {MAX_CHANNELS} channels"
        )
    return samples


def _to_float(samples: NDArray[Any]) -> Float32s:
    """Contiguous, and with integers scaled to -1..1."""
    if samples.dtype == _FLOAT32:
        return np.ascontiguousarray(samples)
    kind, size = samples.dtype.kind, samples.dtype.itemsize
    scaled: Float32s
    if kind == "f":
        scaled = samples.clip(-1, 1).astype(np.float32, order="C")
    elif kind == "i" and size in (2, 4):
        scaled = samples.astype(np.float32, order="C")
        scaled *= 2.0 ** (1 - 8 * size)
    elif kind == "u" and size == 1:
        scaled = samples.astype(np.float32, order="C")
        scaled -= 128
        scaled /= 128
    else:
        raise RecognizerError(
            f"samples of type {samples.dtype} are not supported; "
            "use an array of int16, int32, uint8, or floats from -1 to 1"
        )
    return scaled

"""Turns audio of any usual format, rate and channel count into float32 mono at 16 kHz."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.errors import RecognizerError

MIN_RATE_HZ = 4_000
MAX_RATE_HZ = 384_000
MAX_CHANNELS = 64


class Converter:
    """Converts a stream block by block. The sizes of the blocks never change the output."""

    def __init__(self, sample_rate_hz: float) -> None:
        if not MIN_RATE_HZ <= sample_rate_hz <= MAX_RATE_HZ:
            raise RecognizerError(
                f"a sample rate of {sample_rate_hz} Hz is not supported; "
                f"use {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
            )
        self._resampler: Any = None
        if sample_rate_hz != SAMPLE_RATE_HZ:
            import soxr

            self._resampler = soxr.ResampleStream(sample_rate_hz, SAMPLE_RATE_HZ, 1)

    def convert(self, block: ArrayLike) -> Float32s:
        """Convert int16, int32, uint8 or float samples of shape (n,) or (n, channels)."""
        if isinstance(block, bytes | bytearray):  # as PyAudio and `wave` give them
            raise RecognizerError(
                'bytes are not supported; for 16-bit mono, use numpy.frombuffer(block, "int16")'
            )
        return self._resample(_to_mono(np.asarray(block)), last=False)

    def finish(self) -> Float32s:
        """Return what the resampler still holds, and get ready for a new stream."""
        tail = self._resample(np.zeros(0, np.float32), last=True)
        if self._resampler is not None:
            self._resampler.clear()
        return tail

    def _resample(self, mono: Float32s, *, last: bool) -> Float32s:
        if self._resampler is None:
            return mono
        resampled: Float32s = self._resampler.resample_chunk(mono, last)
        return resampled


def _to_mono(block: NDArray[Any]) -> Float32s:
    if block.ndim == 1:
        return _to_float(block)
    if block.ndim != 2 or not 1 <= block.shape[1] <= MAX_CHANNELS:
        raise RecognizerError(
            f"audio of shape {block.shape} is not supported; "
            f"use (samples,) or (samples, channels) with up to {MAX_CHANNELS} channels"
        )
    # Added one channel at a time: numpy's own sum may change its order with the block's size.
    mono = _to_float(block[:, 0])
    for channel in range(1, block.shape[1]):
        mono += _to_float(block[:, channel])
    if block.shape[1] > 1:
        mono /= block.shape[1]
    return mono


def _to_float(samples: NDArray[Any]) -> Float32s:
    """Return a new array, scaled to -1..1."""
    kind, size = samples.dtype.kind, samples.dtype.itemsize
    scaled: Float32s
    if kind == "f":
        scaled = samples.clip(-1, 1).astype(np.float32, copy=False)
        scaled[np.isnan(scaled)] = 0
    elif kind == "i" and size in (2, 4):
        scaled = samples.astype(np.float32)
        scaled *= 2.0 ** (1 - 8 * size)
    elif kind == "u" and size == 1:
        scaled = samples.astype(np.float32)
        scaled -= 128
        scaled /= 128
    else:
        raise RecognizerError(
            f"samples of type {samples.dtype} are not supported; "
            "use an array of int16, int32, uint8, or floats from -1 to 1"
        )
    return scaled

"""One open PortAudio input. Its callback and its ring are C, so no Python runs for a block."""

import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.audio.chatter import library_chatter_hidden
from recognizer.audio.devices import Device, load_portaudio
from recognizer.binding import ffi, lib, owned
from recognizer.errors import RecognizerError

BLOCK_S = 0.06  # each block costs a wake-up; on average half of one is added to the delay
RING_S = 1.1
DEAD_AFTER_S = 1.0
FIRST_AUDIO_WITHIN_S = 3.0  # sound servers and Bluetooth headsets are slow to start
# 48 kHz comes first because ALSA's own resampler lets aliases through.
_RATES_HZ = (48_000, 16_000, 44_100, 32_000, 96_000, 22_050, 8_000)
_FORMAT_NOT_SUPPORTED = -9994


class Run(NamedTuple):
    """Unbroken audio of shape (n, channels), valid until the next read."""

    frames: Float32s
    lost_s: float  # just before it


class Stream:
    """Opens `device` with the first of `channel_counts` that it takes, or raises RecognizerError.

    A `paced` stream lets audio pile up while nobody speaks, as native/pacer.h says.
    """

    def __init__(self, device: Device, channel_counts: Iterable[int], *, paced: bool) -> None:
        self.name = device.name
        self.newest_at_s = 0.0  # when the latest frame read was captured, by time.monotonic
        self._sounddevice = load_portaudio()
        refusals = []
        with library_chatter_hidden():
            for channel_count in dict.fromkeys(channel_counts):
                for rate_hz in dict.fromkeys((*_RATES_HZ, device.default_rate_hz)):
                    self.channel_count, self.rate_hz = channel_count, rate_hz
                    refusals.append(self._start(device, paced))
                    if not refusals[-1]:
                        self._dead_at_s = time.monotonic() + FIRST_AUDIO_WITHIN_S
                        return
        raise RecognizerError(f"microphone {device.name!r} {self._explain(refusals)}")

    def read(self, timeout_s: float) -> Run:
        """Return what has arrived. Raises RecognizerError when the device has stopped."""
        run = lib.rec_ring_take(self._ring, int(1000 * timeout_s), self._taken_pointer)
        now_s = time.monotonic()
        if run.frame_count:
            self.newest_at_s, self._dead_at_s = now_s - run.age_s, now_s + DEAD_AFTER_S
        elif run.has_ended or now_s > self._dead_at_s:
            raise RecognizerError(
                f"microphone {self.name!r} stopped delivering audio; check its cable"
            )
        return Run(self._taken[: run.frame_count], run.lost_frames / self.rate_hz)

    def wake(self) -> None:
        lib.rec_ring_wake(self._ring)

    def close(self) -> None:
        with library_chatter_hidden():
            self._sounddevice._lib.Pa_CloseStream(self._stream)
        _open_streams.discard(self)

    def _start(self, device: Device, paced: bool) -> int:
        """Returns PortAudio's error code, or 0."""
        # sounddevice's stream classes allow no callback in C, and no name that is not UTF-8.
        portaudio, types = self._sounddevice._lib, self._sounddevice._ffi
        block_frames, block_count = round(BLOCK_S * self.rate_hz), round(RING_S / BLOCK_S)
        layout = (self.rate_hz, self.channel_count, block_frames, block_count)
        self._ring = owned(lib.rec_ring_create(*layout, DEAD_AFTER_S, paced), lib.rec_ring_destroy)
        # As floats, 24 bits stay whole, and nothing is dithered: a dead input stays flat.
        wanted = (device.index, self.channel_count, portaudio.paFloat32, 4 * BLOCK_S, types.NULL)
        opened = types.new("PaStream **")
        error: int = portaudio.Pa_OpenStream(
            opened,
            types.new("PaStreamParameters *", wanted),
            types.NULL,
            self.rate_hz,
            block_frames,
            portaudio.paDitherOff | portaudio.paClipOff,
            types.cast("PaStreamCallback *", ffi.addressof(lib, "rec_ring_on_audio")),
            types.cast("void *", self._ring),
        )
        if error:
            return error
        self._stream: Any = opened[0]
        on_end = types.cast("PaStreamFinishedCallback *", ffi.addressof(lib, "rec_ring_on_end"))
        portaudio.Pa_SetStreamFinishedCallback(self._stream, on_end)
        self._taken = np.empty((block_count * block_frames, self.channel_count), np.float32)
        self._taken_pointer = ffi.from_buffer("float[]", self._taken)
        _open_streams.add(self)
        if error := portaudio.Pa_StartStream(self._stream):
            self.close()
        return error

    def _explain(self, refusals: list[int]) -> str:
        if _FORMAT_NOT_SUPPORTED in refusals:
            return (
                "offers only a sample format that PortAudio cannot read, such as S24_LE; "
                "set PA_ALSA_PLUGHW=1 in the environment, or name an ALSA `plug` device for it"
            )
        cause = self._sounddevice._ffi.string(self._sounddevice._lib.Pa_GetErrorText(refusals[0]))
        return (
            f"cannot be opened ({cause.decode(errors='replace')}); "
            "close other programs that use it, or run `recognizer doctor`"
        )


_open_streams: set[Stream] = set()  # PortAudio writes to their rings, even if nobody else has them

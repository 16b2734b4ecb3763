"""Captures a microphone through PortAudio."""

import contextlib
import time
from typing import Any, NamedTuple, Self

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.chatter import library_chatter_hidden
from recognizer.audio.devices import Device, choose_device, load_portaudio, scan_devices
from recognizer.audio.files import check_channel
from recognizer.audio.resample import Converter
from recognizer.audio.ring import Ring
from recognizer.errors import RecognizerError

BLOCK_S = 0.06  # each block costs a wake-up; on average half of one is added to the delay
RING_S = 1.0
DEAD_AFTER_S = 1.0
FIRST_AUDIO_WITHIN_S = 3.0  # sound servers and Bluetooth headsets are slow to start
# 48 kHz comes first because ALSA's own resampler lets aliases through.
_RATES_HZ = (48_000, 16_000, 44_100, 32_000, 96_000, 22_050, 8_000)
_SAMPLE_BYTES = 2


class Capture(NamedTuple):
    """Audio at 16 kHz, and how many samples were lost just before it."""

    samples: Float32s
    lost_count: int = 0


class Microphone:
    """An input device, by name or a part of it; None is the system's default.

    Only one may be open at a time. Entering raises RecognizerError if it cannot be opened.
    """

    def __init__(self, device: str | None = None, channel: int | None = None) -> None:
        self._wanted_name = device
        self._channel = channel
        self._stream: Any = None
        self.name = device or "default"
        self.sample_rate_hz = 0
        self.channel_count = 0
        self.newest_at_s = 0.0  # when the latest block was captured, by time.monotonic
        self._behind_s = 0.0  # how long the sound system held that block back
        self._dead_at_s = 0.0

    def __enter__(self) -> Self:
        device = choose_device(scan_devices(), self._wanted_name)
        self.name = device.name
        with library_chatter_hidden():
            self._start(device)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._stream is not None:
            with library_chatter_hidden():
                self._stream.close(ignore_errors=True)
            self._stream = None

    def read(self, timeout_s: float) -> Capture:
        """Return what has arrived, waiting up to `timeout_s` for something.

        Raises RecognizerError when the device has stopped delivering.
        """
        lost_bytes, audio = self._ring.take(timeout_s)
        if not audio:
            if self._ended or time.monotonic() > self._dead_at_s:
                raise RecognizerError(
                    f"microphone {self.name!r} stopped delivering audio; check its cable"
                )
            return Capture(np.zeros(0, np.float32))
        self._dead_at_s = time.monotonic() + DEAD_AFTER_S
        frames = np.frombuffer(audio, np.int16).reshape(-1, self.channel_count)
        lost_count = 0
        if lost_bytes:  # what the resampler holds is from before the gap
            lost_count = round(lost_bytes / self._bytes_per_s * SAMPLE_RATE_HZ)
            lost_count += len(self._converter.finish())
        chosen = frames if self._channel is None else frames[:, self._channel - 1]
        return Capture(self._converter.convert(chosen), lost_count)

    def _start(self, device: Device) -> None:
        sounddevice = load_portaudio()
        try:
            check_channel(self._channel, device.channel_count)
        except RecognizerError as error:
            raise RecognizerError(f"microphone {device.name!r}: {error}") from error
        refusal = None
        for channel_count in dict.fromkeys((self._channel or 1, device.channel_count)):
            for rate_hz in dict.fromkeys((*_RATES_HZ, device.default_rate_hz)):
                try:
                    return self._start_stream(sounddevice, device, rate_hz, channel_count)
                except sounddevice.PortAudioError as error:
                    refusal = refusal or error.args[0]
        raise RecognizerError(
            f"microphone {device.name!r} cannot be opened ({refusal}); "
            "close other programs that use it, or run `recognizer doctor`"
        )

    def _start_stream(
        self, sounddevice: Any, device: Device, rate_hz: int, channel_count: int
    ) -> None:
        with contextlib.ExitStack() as on_failure:
            stream = sounddevice.RawInputStream(
                device=device.index,
                samplerate=rate_hz,
                channels=channel_count,
                dtype="int16",
                blocksize=round(BLOCK_S * rate_hz),
                latency=4 * BLOCK_S,
                callback=self._on_audio,
                finished_callback=self._on_end,
            )
            on_failure.callback(stream.close)
            self.sample_rate_hz, self.channel_count = rate_hz, channel_count
            self._bytes_per_s = rate_hz * channel_count * _SAMPLE_BYTES
            self._ring = Ring(round(RING_S * self._bytes_per_s))
            self._converter = Converter(rate_hz)
            self._ended = False
            self._last_block_at_s: float | None = None
            stream.start()
            on_failure.pop_all()
        self._stream = stream
        self._dead_at_s = time.monotonic() + FIRST_AUDIO_WITHIN_S

    def _on_audio(self, borrowed: Any, frame_count: int, times: Any, status: Any) -> None:
        now_s = time.monotonic()
        gap_s = now_s - (self._last_block_at_s or now_s)
        self._last_block_at_s = now_s
        # After a stall, a sound server hands over its backlog as if it were new.
        self._ended |= gap_s > DEAD_AFTER_S
        if self._ended:
            return
        lost_s = 0.0
        if status.input_overflow:  # PortAudio does not say how much; the clock does
            lost_s = max(gap_s - BLOCK_S, BLOCK_S)
        # The factor forgets clock drift, and audio that went missing without a word.
        self._behind_s = max(0.0, 0.98 * self._behind_s + gap_s - BLOCK_S - lost_s)
        self.newest_at_s = now_s - self._behind_s
        self._ring.put(bytes(borrowed), round(lost_s * self._bytes_per_s))

    def _on_end(self) -> None:
        self._ended = True

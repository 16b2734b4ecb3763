"""Captures a microphone through PortAudio."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.conditioner import Conditioner, InputSettings, new_canceller
from recognizer.audio.devices import Device, choose_device, scan_devices
from recognizer.audio.resample import MAX_CHANNELS
from recognizer.audio.stream import Stream
from recognizer.errors import RecognizerError

if TYPE_CHECKING:
    from recognizer.audio.reference import ReferenceDevice

_MOST_REAL_CHANNELS = 16  # sound servers and ALSA's converters claim 32 or more


class Capture(NamedTuple):
    """Audio at 16 kHz, and how many samples were lost just before it."""

    samples: Float32s
    lost_count: int = 0


def open_stream(device: Device, settings: InputSettings, *, paced: bool = False) -> Stream:
    """Open every channel: asked for one, a stereo card gives its first, which may be dead."""
    most = min(device.channel_count, MAX_CHANNELS)
    try:
        settings.check(most)
    except RecognizerError as error:
        raise RecognizerError(f"microphone {device.name!r}: {error}") from error
    fewest = max(settings.channel or 1, settings.echo_channel or 1)
    first_choice = most if most <= _MOST_REAL_CHANNELS else max(fewest, 2)
    return Stream(device, (first_choice, most), paced=paced)


def conditioner_for(stream: Stream, settings: InputSettings) -> Conditioner:
    # An array's first channel is its best, and a later one may carry the loudspeaker.
    is_array = stream.channel_count > 2
    return Conditioner(stream.rate_hz, stream.channel_count, settings, first_only=is_array)


class Microphone:
    """An input device, by name or a part of it; None is the system's default.

    Only one may be open at a time. Entering raises RecognizerError if it cannot be opened.
    A `paced` microphone lets a third of a second pile up while nobody speaks.
    """

    def __init__(
        self,
        device: str | None = None,
        channel: int | None = None,
        echo_channel: int | None = None,
        echo_device: str | None = None,
        *,
        paced: bool = False,
    ) -> None:
        self._wanted_name, self._echo_device = device, echo_device
        self._settings = InputSettings(channel, echo_channel)
        self._is_paced = paced
        self._canceller = new_canceller() if echo_device else None
        self._reference: ReferenceDevice | None = None
        self.name = device or "default"
        self.sample_rate_hz = 0
        self.channel_count = 0

    def __enter__(self) -> "Microphone":
        device = choose_device(scan_devices(), self._wanted_name)
        self._stream = stream = open_stream(device, self._settings, paced=self._is_paced)
        self.name = device.name
        self.sample_rate_hz, self.channel_count = stream.rate_hz, stream.channel_count
        try:
            self._conditioner = conditioner_for(stream, self._settings)
        except RecognizerError:
            stream.close()
            raise
        if self._echo_device:
            from recognizer.audio.reference import ReferenceDevice

            self._reference = ReferenceDevice(self._echo_device, device)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._reference is not None:
            self._reference.close()
        self._stream.close()

    @property
    def newest_at_s(self) -> float:
        """When the latest block that was read was captured, by time.monotonic."""
        return self._stream.newest_at_s

    @property
    def lacks_reference(self) -> bool:
        return self._reference is not None and self._reference.is_lost

    def read(self, timeout_s: float) -> Capture:
        """Return what has arrived, waiting up to `timeout_s` for something.

        Raises RecognizerError when the device has stopped delivering.
        """
        frames, lost_s = self._stream.read(timeout_s)
        lost_count = 0
        if lost_s:  # what is held back is from before the gap
            lost_count = round(lost_s * SAMPLE_RATE_HZ) + len(self._conditioner.finish())
        samples = self._conditioner.convert(frames)
        if self._reference is None or self._canceller is None:
            return Capture(samples, lost_count)
        reference = self._reference.read(lost_count + len(samples))
        if lost_count:  # the reference has the same hole, unless this device alone overflowed
            hole = np.zeros(lost_count, np.float32)
            held = self._canceller.process(hole, reference[:lost_count]), self._canceller.finish()
            reference, lost_count = reference[lost_count:], sum(map(len, held))
        had_copy = self._canceller.has_copy
        cleaned = self._canceller.process(samples, reference)
        if self._canceller.has_copy and not had_copy:  # the sound server has moved the stream
            self._reference.reopen()
        return Capture(cleaned, lost_count)

    def wake(self) -> None:
        """Make the present `read`, or the next, return at once. For any thread."""
        self._stream.wake()

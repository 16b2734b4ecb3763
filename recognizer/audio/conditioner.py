"""What every input goes through: choosing channels, resampling and cancelling the echo."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s
from recognizer.audio.resample import Converter
from recognizer.errors import RecognizerError

if TYPE_CHECKING:
    from recognizer.audio.echo import EchoCanceller


@dataclass(frozen=True)
class InputSettings:
    """Channels count from 1."""

    channel: int | None = None  # None: whichever carry sound
    echo_channel: int | None = None
    raw_rate_hz: int | None = None  # of audio that has no header
    raw_channel_count: int | None = None

    def check(self, channel_count: int) -> None:
        for key, channel in (("channel", self.channel), ("echo_channel", self.echo_channel)):
            if channel is not None and not 1 <= channel <= channel_count:
                raise RecognizerError(
                    f"there is no channel {channel}; set `{key}` between 1 and {channel_count}"
                )
        if self.echo_channel and (channel_count == 1 or self.echo_channel == self.channel):
            raise RecognizerError(
                f"channel {self.echo_channel} is the microphone itself; "
                "set `echo_channel` to the one that carries what the robot plays"
            )


PLAIN = InputSettings()


def new_canceller() -> "EchoCanceller":
    """Imported only now, since most robots never need it."""
    from recognizer.audio.echo import EchoCanceller

    return EchoCanceller()


class Conditioner:
    """Turns frames of shape (n, channels) into the 16 kHz mono that the listener hears."""

    def __init__(
        self, rate_hz: int, channel_count: int, settings: InputSettings, *, first_only: bool = False
    ) -> None:
        settings.check(channel_count)
        heard = [index for index in range(channel_count) if index + 1 != settings.echo_channel]
        if settings.channel is not None:
            heard = [settings.channel - 1]
        self._microphone = Converter(rate_hz, heard, first_only=first_only)
        self._echo = None
        if settings.echo_channel is not None:
            self._echo = Converter(rate_hz, [settings.echo_channel - 1]), new_canceller()

    def convert(self, frames: NDArray[Any]) -> Float32s:
        samples = self._microphone.convert(frames)
        if self._echo is None:
            return samples
        reference, canceller = self._echo
        return canceller.process(samples, reference.convert(frames))

    def finish(self) -> Float32s:
        """Return what is held back, at the end or before a gap."""
        samples = self._microphone.finish()
        if self._echo is None:
            return samples
        reference, canceller = self._echo
        return np.concatenate([canceller.process(samples, reference.finish()), canceller.finish()])

"""Requests to the loop, from a signal handler or another thread."""

import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # signals are caught before numpy loads
    from recognizer.audio.microphone import Capture


class Controls:
    """The loop picks these up between blocks."""

    def __init__(self) -> None:
        self.stop_wanted = False
        self.reload_wanted = False
        self.wake_loop: Callable[[], None] = lambda: None  # ends the loop's wait for audio
        self._muted = False
        self._was_muted = False
        self._held_until_s = 0.0

    @property
    def muted(self) -> bool:
        return self._muted

    @muted.setter
    def muted(self, muted: bool) -> None:
        changed, self._muted = muted != self._muted, muted
        if muted:
            self._was_muted = True
        if changed:  # someone who presses push-to-talk speaks at once
            self.wake_loop()

    @property
    def only_stops(self) -> bool:
        return self._muted or time.monotonic() < self._held_until_s

    def hold(self, seconds: float) -> None:
        """Like a mute that ends by itself."""
        self._held_until_s = time.monotonic() + seconds
        self._was_muted |= seconds > 0
        self.wake_loop()

    def stop(self) -> None:
        self.stop_wanted = True
        self.wake_loop()

    def muted_since_last_asked(self) -> bool:
        """True if any of the audio that was just read may have been captured while muted."""
        was_muted, self._was_muted = self._was_muted, False
        if self.only_stops:
            was_muted = self._was_muted = True
        return was_muted

    def portions(self, capture: "Capture") -> "Iterable[Capture]":
        """The audio that was read, in the pieces between which requests take effect."""
        return (capture,)

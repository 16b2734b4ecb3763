"""Reads audio from another program, such as arecord or sox."""

import logging
import os
import select
import time

import numpy as np

from recognizer.arrays import Float32s
from recognizer.audio.conditioner import PLAIN, InputSettings
from recognizer.audio.pace import PaceCheck
from recognizer.audio.wav_stream import WavStream
from recognizer.errors import RecognizerError

_log = logging.getLogger(__name__)

_READ_BYTES = 1 << 17  # more than a pipe holds


class Pipe:
    """Reads an open descriptor, which stays the caller's to close."""

    def __init__(self, descriptor: int, name: str, settings: InputSettings = PLAIN) -> None:
        if os.isatty(descriptor):
            raise RecognizerError(
                f"{name} is a terminal; pipe audio in, as in "
                "`arecord -t raw -f S16_LE -r 16000 | recognizer listen --input -`"
            )
        self.name = name
        self._descriptor = descriptor
        self._stream = WavStream(settings)
        self._pace = PaceCheck(self._stream.rate_hz, self._stream.channel_count)
        self._has_ended = False

    def read(self, timeout_s: float) -> Float32s | None:
        """Return what has arrived, which may be nothing, or None after the end."""
        if self._has_ended:
            return None
        asked_at_s = time.monotonic()
        if not select.select([self._descriptor], [], [], timeout_s)[0]:
            self._pace.observe(0, asked_at_s, time.monotonic())
            return np.zeros(0, np.float32)
        try:
            if content := os.read(self._descriptor, _READ_BYTES):
                warning = self._pace.observe(len(content), asked_at_s, time.monotonic())
                if warning and self._stream.is_raw:
                    _log.warning("%s: %s", self.name, warning)
                return self._stream.decode(content)
            self._has_ended = True
            return self._stream.finish()
        except RecognizerError as error:
            raise RecognizerError(f"{self.name}: {error}") from error

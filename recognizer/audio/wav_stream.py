"""Decodes bytes as they arrive: a WAV stream of any length, or raw 16-bit audio."""

import logging
import re
import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.conditioner import PLAIN, Conditioner, InputSettings
from recognizer.audio.resample import MAX_CHANNELS
from recognizer.audio.truncation import is_placeholder_size
from recognizer.errors import RecognizerError

_log = logging.getLogger(__name__)

_MAX_HEADER_BYTES = 1 << 20
_READ_BYTES = 1 << 17
_RIFF_HEADER_BYTES = 12
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_SAMPLE_TYPES = {
    (_PCM, 1): "u1",
    (_PCM, 2): "<i2",
    (_PCM, 3): "<i4",  # after widening
    (_PCM, 4): "<i4",
    (_FLOAT, 4): "<f4",
    (_FLOAT, 8): "<f8",
}
_OTHER_FORMAT = re.compile(
    rb"fLaC|OggS|ID3|FORM|\.snd|RIFX|caff|\.SoX|#!AMR|\x1aE\xdf\xa3|....ftyp"
    # An MP3 frame's first bytes could be raw audio, but not together with its encoder's tag.
    rb"|\xff[\xe2\xe3\xf2\xf3\xfa\xfb].{11,36}(Xing|Info)",
    re.DOTALL,
)
_MP3_TAG_END_BYTES = 42
_REMEDY = "pipe it through `sox FILE -t wav -b 16 -e signed -`, or name the file with --input"


def looks_raw(head: bytes) -> bool:
    """Whether a file's first 64 bytes are those of no format that we know."""
    return not (head.startswith((b"RIFF", b"RF64")) or _OTHER_FORMAT.match(head))


def has_padded_samples(head: bytes) -> bool:
    """Whether this begins a WAV file of `arecord -f S24_LE`, which libsndfile misreads."""
    if len(head) < 36 or head[:4] + head[8:16] != b"RIFFWAVEfmt ":
        return False
    coding, channel_count, frame_bytes, bits = struct.unpack_from("<HH8xHH", head, 20)
    return bool(coding == _PCM and bits == 24 and frame_bytes == 4 * channel_count)


class WavStream:
    def __init__(self, settings: InputSettings = PLAIN) -> None:
        self._settings = settings
        self._pending = b""
        self._conditioner: Conditioner | None = None  # None until the header is past
        self.is_raw = True
        self.rate_hz = settings.raw_rate_hz or SAMPLE_RATE_HZ
        self.channel_count = settings.raw_channel_count or 1
        self._sample_bytes, self._sample_type = 2, "<i2"
        self._unused_bits = 0  # at the top of each sample
        self._remaining_bytes: int | None = None
        self._has_audio = False

    def decode(self, content: bytes) -> Float32s:
        self._pending += content
        if self._conditioner is None:
            if not self._pass_header():
                return np.zeros(0, np.float32)
            self._conditioner = self._start()
        if self._remaining_bytes is not None:  # what follows the audio is metadata
            self._pending = self._pending[: self._remaining_bytes]
        whole_bytes = len(self._pending) - len(self._pending) % self._frame_bytes
        audio, self._pending = self._pending[:whole_bytes], self._pending[whole_bytes:]
        if self._remaining_bytes is not None:
            self._remaining_bytes -= whole_bytes
        self._has_audio |= whole_bytes > 0
        if self._sample_bytes == 3:
            audio = np.pad(np.frombuffer(audio, "u1").reshape(-1, 3), ((0, 0), (1, 0))).tobytes()
        frames = np.frombuffer(audio, self._sample_type).reshape(-1, self.channel_count)
        return self._conditioner.convert(
            frames << self._unused_bits if self._unused_bits else frames
        )

    def finish(self) -> Float32s:
        if self._conditioner is None or not self._has_audio:
            raise RecognizerError("it ended before any audio; check the program that feeds it")
        # sox states a length before it has resampled, and can be a few frames out.
        if (self._remaining_bytes or 0) > 16 * self._frame_bytes:
            raise RecognizerError("the WAV stream is truncated; check the program that feeds it")
        return self._conditioner.finish()

    def decode_all(self, file: IO[bytes]) -> Iterator[Float32s]:
        while content := file.read(_READ_BYTES):
            yield self.decode(content)
        yield self.finish()

    def _start(self) -> Conditioner:
        settings = self._settings
        stated = (
            settings.raw_rate_hz or self.rate_hz,
            settings.raw_channel_count or self.channel_count,
        )
        if stated != (self.rate_hz, self.channel_count):
            _log.warning(
                "the WAV header says %d Hz and %d channels, and is believed; "
                "--input-rate and --input-channels are for raw audio",
                *(self.rate_hz, self.channel_count),
            )
        highest = max(settings.channel or 1, settings.echo_channel or 1)
        if self.is_raw and highest > self.channel_count:
            raise RecognizerError(
                f"there is no channel {highest}; say how many raw audio has with --input-channels"
            )
        return Conditioner(self.rate_hz, self.channel_count, settings)

    @property
    def _frame_bytes(self) -> int:
        return self.channel_count * self._sample_bytes

    def _pass_header(self) -> bool:
        """Drop the header from the pending bytes, or return False if more of it is to come."""
        header = self._pending
        if len(header) < (_MP3_TAG_END_BYTES if header[:1] == b"\xff" else _RIFF_HEADER_BYTES):
            return False
        is_riff = header.startswith((b"RIFF", b"RF64"))
        if _OTHER_FORMAT.match(header) or (is_riff and header[8:12] != b"WAVE"):
            raise RecognizerError(f"a pipe must carry WAV or raw audio; {_REMEDY}")
        if not is_riff:
            return True
        self.is_raw = False
        offset, has_format = _RIFF_HEADER_BYTES, False
        while offset + 8 <= len(header):
            name, size_bytes = struct.unpack_from("<4sI", header, offset)
            offset += 8
            if name == b"data" and has_format:
                self._remaining_bytes = None if is_placeholder_size(size_bytes) else size_bytes
                self._pending = header[offset:]
                return True
            if name == b"data" or offset + size_bytes > _MAX_HEADER_BYTES:
                raise RecognizerError(f"the WAV header is damaged or over 1 MB; {_REMEDY}")
            if name == b"fmt " and offset + size_bytes <= len(header):
                self._read_format(header[offset : offset + size_bytes].ljust(26, b"\0"))
                has_format = True
            offset += size_bytes + size_bytes % 2
        return False

    def _read_format(self, chunk: bytes) -> None:
        coding, self.channel_count, self.rate_hz, frame_bytes, bits = struct.unpack_from(
            "<HHI4xHH", chunk
        )
        if coding == _EXTENSIBLE:
            (coding,) = struct.unpack_from("<H", chunk, 24)
        self._sample_bytes = (bits + 7) // 8
        if (coding, self._sample_bytes, frame_bytes) == (_PCM, 3, 4 * self.channel_count):
            self._sample_bytes, self._unused_bits = 4, 32 - bits  # as `arecord -f S24_LE` writes
        sample_type = _SAMPLE_TYPES.get((coding, self._sample_bytes))
        if sample_type is None or not 1 <= self.channel_count <= MAX_CHANNELS:
            raise RecognizerError(f"this kind of WAV cannot be read from a pipe; {_REMEDY}")
        self._sample_type = sample_type

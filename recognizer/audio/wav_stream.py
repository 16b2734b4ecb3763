"""Decodes bytes as they arrive: a WAV stream of any length, or raw 16 kHz mono s16le."""

import re
import struct

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import check_channel
from recognizer.audio.resample import MAX_CHANNELS, Converter
from recognizer.audio.truncation import is_placeholder_size
from recognizer.errors import RecognizerError

_MAX_HEADER_BYTES = 1 << 20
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


class WavStream:
    def __init__(self, channel: int | None = None) -> None:
        self._channel = channel
        self._pending = b""
        self._converter: Converter | None = None  # None until the header is past
        self._rate_hz, self._channel_count, self._sample_bytes = SAMPLE_RATE_HZ, 1, 2
        self._sample_type = "<i2"
        self._remaining_bytes: int | None = None
        self._has_audio = False

    def decode(self, content: bytes) -> Float32s:
        self._pending += content
        if self._converter is None:
            if not self._pass_header():
                return np.zeros(0, np.float32)
            check_channel(self._channel, self._channel_count)
            self._converter = Converter(self._rate_hz)
        if self._remaining_bytes is not None:  # what follows the audio is metadata
            self._pending = self._pending[: self._remaining_bytes]
        whole_bytes = len(self._pending) - len(self._pending) % self._frame_bytes
        audio, self._pending = self._pending[:whole_bytes], self._pending[whole_bytes:]
        if self._remaining_bytes is not None:
            self._remaining_bytes -= whole_bytes
        self._has_audio |= whole_bytes > 0
        if self._sample_bytes == 3:
            audio = np.pad(np.frombuffer(audio, "u1").reshape(-1, 3), ((0, 0), (1, 0))).tobytes()
        frames = np.frombuffer(audio, self._sample_type).reshape(-1, self._channel_count)
        chosen = frames if self._channel is None else frames[:, self._channel - 1]
        return self._converter.convert(chosen)

    def finish(self) -> Float32s:
        if self._converter is None or not self._has_audio:
            raise RecognizerError("it ended before any audio; check the program that feeds it")
        # sox states a length before it has resampled, and can be a few frames out.
        if (self._remaining_bytes or 0) > 16 * self._frame_bytes:
            raise RecognizerError("the WAV stream is truncated; check the program that feeds it")
        return self._converter.finish()

    @property
    def _frame_bytes(self) -> int:
        return self._channel_count * self._sample_bytes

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
        coding, self._channel_count, self._rate_hz, bits = struct.unpack_from("<HHI6xH", chunk)
        if coding == _EXTENSIBLE:
            (coding,) = struct.unpack_from("<H", chunk, 24)
        self._sample_bytes = (bits + 7) // 8
        sample_type = _SAMPLE_TYPES.get((coding, self._sample_bytes))
        if sample_type is None or not 1 <= self._channel_count <= MAX_CHANNELS:
            raise RecognizerError(f"this kind of WAV cannot be read from a pipe; {_REMEDY}")
        self._sample_type = sample_type

"""Reads WAV, FLAC, Ogg and MP3 files as 16 kHz mono."""

import contextlib
import os
import stat
from collections.abc import Generator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio import truncation
from recognizer.audio.chatter import library_chatter_hidden
from recognizer.audio.resample import Converter
from recognizer.errors import RecognizerError

MAX_WHOLE_FILE_HOURS = 4
_BLOCK_VALUES = 1 << 16  # few calls into the decoder, in little memory
_MAX_HEADER_BYTES = 4096
_UNKNOWN_FRAMES = 1 << 62
_TRUNCATED = "the file is truncated; copy or record it again"


def read_audio(path: str | Path) -> Float32s:
    """Read a whole file. A missing, empty, truncated or non-audio file is a RecognizerError."""
    blocks = []
    sample_count = 0
    for block in stream_audio(path):
        blocks.append(block)
        sample_count += len(block)
        if sample_count > MAX_WHOLE_FILE_HOURS * 3600 * SAMPLE_RATE_HZ:
            raise RecognizerError(f"{path}: longer than {MAX_WHOLE_FILE_HOURS} hours; split it")
    return np.concatenate(blocks)


def stream_audio(path: str | Path, channel: int | None = None) -> Generator[Float32s, None, None]:
    """Yield a file in blocks of a few seconds: one `channel` (from 1), or the mix of all."""
    try:
        if not stat.S_ISREG(Path(path).stat().st_mode):
            raise RecognizerError("not a file; name a WAV, FLAC, Ogg or MP3 file")
        with Path(path).open("rb", buffering=0) as file:
            yield from _decode(file, channel)
    except FileNotFoundError as error:
        raise RecognizerError(f"{path}: no such file; check the path") from error
    except OSError as error:
        raise RecognizerError(
            f"{path}: cannot be read ({error.strerror}); check the path and its permissions"
        ) from error
    except RecognizerError as error:
        raise RecognizerError(f"{path}: {error}") from error


def check_channel(channel: int | None, channel_count: int) -> None:
    if channel is not None and not 1 <= channel <= channel_count:
        raise RecognizerError(
            f"there is no channel {channel}; set `channel` between 1 and {channel_count}"
        )


def _decode(file: BinaryIO, channel: int | None) -> Generator[Float32s, None, None]:
    size_bytes = os.fstat(file.fileno()).st_size
    if size_bytes == 0:
        raise RecognizerError("the file is empty; record it again")
    if truncation.lacks_last_ogg_page(file):
        raise RecognizerError(_TRUNCATED)
    with _open_decoder(file) as sound:
        if truncation.promises_more_than_it_holds(sound.extra_info):
            raise RecognizerError(_TRUNCATED)
        check_channel(channel, sound.channels)
        converter = Converter(sound.samplerate)
        frame_count = 0
        while len(block := _read_block(sound)):
            frame_count += len(block)
            yield converter.convert(block if channel is None else block[:, channel - 1])
        length_is_known = sound.frames < _UNKNOWN_FRAMES and (
            sound.format != "MP3" or truncation.mp3_states_its_length(file)
        )
        if length_is_known and frame_count < sound.frames:
            raise RecognizerError(_TRUNCATED)
        if frame_count == 0 and sound.format == "WAV" and size_bytes > _MAX_HEADER_BYTES:
            raise RecognizerError(
                "its recorder never finished the header; mend it with `sox --ignore-length IN OUT`"
            )
        if frame_count == 0:
            raise RecognizerError("the file is empty but for its header; record it again")
        yield converter.finish()


def _open_decoder(file: BinaryIO) -> Any:
    try:
        import soundfile
    except OSError as error:
        raise RecognizerError(
            "libsndfile is missing; install it with: sudo apt install libsndfile1"
        ) from error

    class ForwardOnly(soundfile.SoundFile):  # type: ignore[misc]
        # Otherwise soundfile seeks after every read, which restarts MP3 and Opus decoders
        # and fails on FLAC files of unstated length.
        def seekable(self) -> bool:
            return False

    try:
        # By descriptor, so that the content and not the name decides the format.
        # libsndfile closes it even when opening fails, so it gets a copy.
        with _hushed(os.pread(file.fileno(), 3, 0).startswith((b"ID3", b"\xff"))):
            return ForwardOnly(os.dup(file.fileno()))
    except soundfile.LibsndfileError as error:
        raise RecognizerError(
            f"not audio, or damaged ({error.error_string.rstrip('.')}); "
            "save it as WAV, FLAC, Ogg or MP3"
        ) from error


def _read_block(sound: Any) -> Any:
    # libsndfile's own conversion to float is several times slower than numpy's.
    dtype = "int16" if sound.subtype == "PCM_16" else "float32"
    try:
        with _hushed(sound.format == "MP3"):
            return sound.read(_BLOCK_VALUES // sound.channels, dtype=dtype, always_2d=True)
    except RuntimeError as error:
        raise RecognizerError(
            "the file is truncated or damaged; copy or record it again"
        ) from error


def _hushed(is_mp3: bool) -> contextlib.AbstractContextManager[None]:
    return library_chatter_hidden() if is_mp3 else contextlib.nullcontext()

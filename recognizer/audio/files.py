"""Reads WAV, FLAC, Ogg and MP3 files, and M4A and WebM through ffmpeg, as 16 kHz mono."""

import contextlib
import os
import stat
from collections.abc import Generator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio import ffmpeg, truncation
from recognizer.audio.chatter import library_chatter_hidden
from recognizer.audio.conditioner import Conditioner, InputSettings
from recognizer.audio.scale import ScaleCheck
from recognizer.audio.wav_stream import WavStream, has_padded_samples, looks_raw
from recognizer.errors import RecognizerError

MAX_WHOLE_FILE_HOURS = 4
_BLOCK_VALUES = 1 << 15  # few calls into the decoder, in little memory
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
    return stream_input(path, InputSettings(channel))


def stream_input(path: str | Path, settings: InputSettings) -> Generator[Float32s, None, None]:
    """Like `stream_audio`, for a file that may be raw or hold an echo reference."""
    try:
        if not stat.S_ISREG(Path(path).stat().st_mode):
            raise RecognizerError("not a file; name a WAV, FLAC, Ogg or MP3 file")
        with Path(path).open("rb", buffering=0) as file:
            head = os.pread(file.fileno(), 64, 0)
            if not head:
                raise RecognizerError("the file is empty; record it again")
            is_stated_raw = settings.raw_rate_hz or settings.raw_channel_count
            if has_padded_samples(head) or (is_stated_raw and looks_raw(head)):
                yield from WavStream(settings).decode_all(file)
            elif kind := ffmpeg.format_of(truncation.after_id3_tag(file)):
                yield from ffmpeg.decode(Path(path), kind, settings)
            else:
                yield from _decode(file, settings, ScaleCheck(str(path)))
    except FileNotFoundError as error:
        raise RecognizerError(f"{path}: no such file; check the path") from error
    except OSError as error:
        raise RecognizerError(
            f"{path}: cannot be read ({error.strerror}); check the path and its permissions"
        ) from error
    except RecognizerError as error:
        raise RecognizerError(f"{path}: {error}") from error


def _decode(
    file: BinaryIO, settings: InputSettings, scale: ScaleCheck
) -> Generator[Float32s, None, None]:
    size_bytes = os.fstat(file.fileno()).st_size
    if truncation.is_cut_short(file):
        raise RecognizerError(_TRUNCATED)
    with _open_decoder(file) as sound:
        conditioner = Conditioner(sound.samplerate, sound.channels, settings)
        frame_count = 0
        while len(block := _read_block(sound)):
            frame_count += len(block)
            if sound.subtype in ("FLOAT", "DOUBLE"):
                scale.observe(block)
            yield conditioner.convert(block)
        length_is_known = sound.frames < _UNKNOWN_FRAMES and (
            sound.format != "MP3" or truncation.mp3_states_its_length(file)
        )
        if length_is_known and frame_count < sound.frames:
            raise RecognizerError(_TRUNCATED)
        if frame_count == 0 and sound.format == "WAV" and size_bytes > _MAX_HEADER_BYTES:
            raise RecognizerError(
                "its recorder never finished the header; fix it with `sox --ignore-length IN OUT`"
            )
        if frame_count == 0:
            raise RecognizerError("the file is empty but for its header; record it again")
        yield conditioner.finish()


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
            "save it as WAV, FLAC, Ogg or MP3, or if it is raw, state its --input-rate"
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

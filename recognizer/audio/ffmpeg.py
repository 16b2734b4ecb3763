"""Reads what phones and browsers record, through the ffmpeg program."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from recognizer.arrays import Float32s
from recognizer.audio.conditioner import InputSettings
from recognizer.audio.wav_stream import WavStream
from recognizer.errors import RecognizerError


class Format(NamedTuple):
    name: str
    demuxer: str


_FORMATS = {
    rb"....ftyp": Format("M4A", "mov"),  # and MP4 and 3GP
    rb"\x1aE\xdf\xa3": Format("WebM", "matroska"),
    rb"#!AMR": Format("AMR", "amr"),
    rb"\xff[\xf0\xf1\xf8\xf9]": Format("AAC", "aac"),
}


def format_of(head: bytes) -> Format | None:
    """What a file's first bytes say it is, if that needs ffmpeg."""
    return next((kind for start, kind in _FORMATS.items() if re.match(start, head, re.S)), None)


def decode(path: Path, kind: Format, settings: InputSettings) -> Iterator[Float32s]:
    import subprocess
    import tempfile

    # With the format and protocol named, no file can make ffmpeg open anything but itself.
    command = ["ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file"]
    command += ["-f", kind.demuxer, "-i", f"file:{path.absolute()}", "-map", "0:a:0"]
    # It fails on each frame of AMR's compressed silence. Those are no fault, and become silence.
    command += ["-max_error_rate", "1", "-af", "aresample=async=1"]
    command += ["-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "-"]
    with tempfile.TemporaryFile() as complaints:
        try:
            process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=complaints)
        except FileNotFoundError as error:
            raise RecognizerError(
                f"this is {kind.name} audio, which needs ffmpeg; "
                "install it with: sudo apt install ffmpeg"
            ) from error
        with process:
            assert process.stdout is not None
            stream, sample_count = WavStream(settings), 0
            try:
                while content := process.stdout.read(1 << 17):
                    yield (samples := stream.decode(content))
                    sample_count += len(samples)
                process.wait()
            finally:
                process.kill()
        complaints.seek(0)
        complaint = complaints.read()
    if b"matches no streams" in complaint:
        raise RecognizerError(f"this {kind.name} file holds no audio; record it again")
    # Of a file that ends early, ffmpeg complains but reports success.
    ends_early = b"ended prematurely" in complaint or b"partial file" in complaint
    if process.returncode or ends_early or not sample_count:
        raise RecognizerError(
            f"this {kind.name} file is truncated or damaged; copy or record it again"
        )
    yield stream.finish()

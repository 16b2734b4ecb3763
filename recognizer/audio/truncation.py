"""Notices audio files that were cut short, which libsndfile mostly reads without a word."""

import os
from typing import BinaryIO

_OGG_PAGE_HEADER_BYTES = 27
_OGG_TAIL_BYTES = 1 << 17  # twice the largest page
_OGG_LAST_PAGE_STARTS = [b"OggS\0" + bytes([flags]) for flags in range(4, 8)]
_SLACK_BYTES = 128  # some programs count their own header in


def is_placeholder_size(size_bytes: int) -> bool:
    """Whether this is a size that recorders write when they cannot go back to the header."""
    # sox and arecord write about 2 GiB, rounded to whole frames; ffmpeg writes 4 GiB.
    return size_bytes == 0 or 0x7F00_0000 <= size_bytes <= 0x8000_0100 or size_bytes >= 0xFFFF_FF00


def is_cut_short(file: BinaryIO) -> bool:
    """Whether a WAV or AIFF file is shorter than it says, or an Ogg file lacks its last page."""
    descriptor = file.fileno()
    head, size_bytes = os.pread(descriptor, 28, 0), os.fstat(descriptor).st_size
    if head.startswith(b"OggS"):
        tail = os.pread(descriptor, _OGG_TAIL_BYTES, max(0, size_bytes - _OGG_TAIL_BYTES))
        start = max(map(tail.rfind, _OGG_LAST_PAGE_STARTS))
        page = tail[start:]
        if start < 0 or len(page) < _OGG_PAGE_HEADER_BYTES:
            return True
        table_end = _OGG_PAGE_HEADER_BYTES + page[_OGG_PAGE_HEADER_BYTES - 1]
        return table_end + sum(page[_OGG_PAGE_HEADER_BYTES:table_end]) > len(page)
    stated_bytes = {
        b"RIFF": int.from_bytes(head[4:8], "little"),
        b"RF64": int.from_bytes(head[20:28], "little"),
        b"FORM": int.from_bytes(head[4:8], "big"),
    }.get(head[:4], 0)
    return stated_bytes > size_bytes + _SLACK_BYTES and not is_placeholder_size(stated_bytes)


def after_id3_tag(file: BinaryIO) -> bytes:
    """The first bytes of the audio, behind any tag that names its title and artist."""
    head, tag_bytes = os.pread(file.fileno(), 10, 0), 0
    if head.startswith(b"ID3") and len(head) == 10:
        tag_bytes = sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:])))
        tag_bytes += 20 if head[5] & 0x10 else 10  # its header, and perhaps a footer
    return os.pread(file.fileno(), 128, tag_bytes)


def mp3_states_its_length(file: BinaryIO) -> bool:
    """Without a Xing or Info frame, the length of an MP3 file is only the decoder's guess."""
    return any(name in after_id3_tag(file) for name in (b"Xing", b"Info"))

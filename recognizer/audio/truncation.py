"""Notices audio files that were cut short, which libsndfile mostly reads without a word."""

import os
import re
from typing import BinaryIO

_OGG_PAGE_HEADER_BYTES = 27
_OGG_MAX_PAGE_BYTES = 65_307
_OGG_END_OF_STREAM = 0x04
# Lines of libsndfile's log such as "data : 32000 (should be 9956)".
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.M)
_SHORT_RF64 = re.compile(r"Calculated frame count (\d+) does not match .* chunk of (\d+)")


def is_placeholder_size(size_bytes: int) -> bool:
    """Whether this is a size that recorders write when they cannot go back to the header."""
    # sox and arecord write about 2 GiB, rounded to whole frames; ffmpeg writes 4 GiB.
    return size_bytes == 0 or 0x7F00_0000 <= size_bytes <= 0x8000_0100 or size_bytes >= 0xFFFF_FF00


def promises_more_than_it_holds(libsndfile_log: str) -> bool:
    if counts := _SHORT_RF64.search(libsndfile_log):
        return int(counts[1]) < int(counts[2])
    return any(
        int(promised) > int(held) + 1 and not is_placeholder_size(int(promised))  # 1: padding
        for promised, held in _SHORT_CHUNK.findall(libsndfile_log)
    )


def lacks_last_ogg_page(file: BinaryIO) -> bool:
    """Whether this is an Ogg file whose closing page is missing or incomplete."""
    descriptor = file.fileno()
    if os.pread(descriptor, 4, 0) != b"OggS":
        return False
    tail_bytes = 2 * _OGG_MAX_PAGE_BYTES
    tail = os.pread(descriptor, tail_bytes, max(0, os.fstat(descriptor).st_size - tail_bytes))
    for match in re.finditer(b"OggS\0", tail):
        header = tail[match.start() : match.start() + _OGG_PAGE_HEADER_BYTES]
        if len(header) == _OGG_PAGE_HEADER_BYTES and header[5] & _OGG_END_OF_STREAM:
            table_start = match.start() + _OGG_PAGE_HEADER_BYTES
            table_end = table_start + header[-1]
            if table_end + sum(tail[table_start:table_end]) <= len(tail):
                return False
    return True


def mp3_states_its_length(file: BinaryIO) -> bool:
    """Without a Xing or Info frame, the length of an MP3 file is only the decoder's guess."""
    head = os.pread(file.fileno(), 10, 0)
    tag_bytes = 0
    if head.startswith(b"ID3"):
        tag_bytes = sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:])))
    first_frame = os.pread(file.fileno(), 128, tag_bytes)
    return b"Xing" in first_frame or b"Info" in first_frame

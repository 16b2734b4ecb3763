"""The pronouncing dictionary, looked up on disk.

The file is the size of its index (4 bytes, little-endian), the index, and blocks of entries in
sorted order. Each of these is ASCII text compressed with zlib. The index has a line "first_word
size" for each block. A block has a line "word<TAB>PHONES<TAB>PHONES..." for each word.
"""

import bisect
import functools
import itertools
import zlib
from collections.abc import Mapping
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.lexicon.phones import Variants
from recognizer.storage.atomic import write_atomically
from recognizer.storage.shipped import SHIPPED

DICTIONARY_FILE = SHIPPED / "lexicon" / "cmudict.bin"
_WORDS_PER_BLOCK = 128


def look_up(word: str, path: Path = DICTIONARY_FILE) -> Variants:
    """The pronunciations of a lower-case word, or () if it is not listed."""
    try:
        first_words, offsets = _index(path)
        number = max(0, bisect.bisect(first_words, word) - 1)
        block = _block(path, offsets[number], offsets[number + 1])
    except (OSError, zlib.error) as error:
        cause = error.strerror if isinstance(error, OSError) else "damaged"
        raise RecognizerError(
            f"{path}: the dictionary cannot be read ({cause}); install recognizer again"
        ) from error
    entry = block.partition(f"\n{word}\t")[2].partition("\n")[0]
    return tuple(tuple(variant.split()) for variant in entry.split("\t") if variant)


@functools.lru_cache(1)
def _block(path: Path, start: int, end: int) -> str:
    with path.open("rb", buffering=0) as file:
        file.seek(start)
        return f"\n{zlib.decompress(file.read(end - start)).decode()}"


@functools.cache
def _index(path: Path) -> tuple[list[str], list[int]]:
    with path.open("rb") as file:
        size = int.from_bytes(file.read(4), "little")
        fields = zlib.decompress(file.read(min(size, path.stat().st_size))).decode().split()
    return fields[0::2], list(itertools.accumulate(map(int, fields[1::2]), initial=4 + size))


def write_dictionary(entries: Mapping[str, Variants], path: Path) -> None:
    words = sorted(entries)
    index, blocks = [], []
    for start in range(0, len(words), _WORDS_PER_BLOCK):
        lines = (
            "\t".join([word, *map(" ".join, entries[word])])
            for word in words[start : start + _WORDS_PER_BLOCK]
        )
        blocks.append(zlib.compress("\n".join(lines).encode("ascii"), 9))
        index.append(f"{words[start]} {len(blocks[-1])}")
    packed = zlib.compress("\n".join(index).encode("ascii"), 9)
    write_atomically(path, b"".join([len(packed).to_bytes(4, "little"), packed, *blocks]))

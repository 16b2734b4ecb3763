"""Lists of words: one a line, each with an optional count of its phonemes after a comma."""

import re
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.table import SEPARATORS, Row, parse_rows, parse_table
from recognizer.storage.text import read_text
from recognizer.words import tidy_word, word_key

WORD_LIST_NAME = "words.txt"  # in a data folder
MAX_PHONEMES = 60
_MAX_BYTES = 100_000
_HEADER = ["word", "phonemes"]
_COMMENT_OR_SEPARATOR_LINE = re.compile(r'^[ \t]*"?(#|sep=).*', re.MULTILINE | re.IGNORECASE)

WordList = dict[str, int | None]


def read_word_list(path: Path) -> WordList:
    """Each word, in the order of the file, with its phoneme count if that is given."""
    text = _COMMENT_OR_SEPARATOR_LINE.sub("", read_text(path, _MAX_BYTES))
    words: WordList = {}
    spellings: dict[str, str] = {}
    for row in _rows(text, path):
        place = f"{path}, line {row.line_number}"
        word, count_cell, *extra = [*row.cells, ""]
        if not word_key(word) or any(extra):
            raise RecognizerError(f'{place}: write one word a line, as "left" or "left, 4"')
        word = spellings.setdefault(word_key(word), tidy_word(word))
        count = parse_phoneme_count(count_cell, place)
        if count and words.get(word) not in (None, count):
            raise RecognizerError(f"{place}: {word!r} has two phoneme counts; keep one")
        words[word] = count or words.get(word)
    return words


def format_word_list(words: WordList) -> bytes:
    lines = [word if count is None else f"{word}, {count}" for word, count in words.items()]
    return "".join(f"{line}\n" for line in lines).encode()


def parse_phoneme_count(cell: str, place: str) -> int | None:
    """The count in a cell, or None if the cell is empty. `place` starts the error message."""
    if not cell:
        return None
    number = re.fullmatch(r"(\d{1,4})([.,]0*)?", cell)
    if number is None or not 1 <= int(number[1]) <= MAX_PHONEMES:
        raise RecognizerError(
            f"{place}: {cell[:40]!r} is not a phoneme count; "
            f"write a whole number from 1 to {MAX_PHONEMES}, or nothing"
        )
    return int(number[1])


def _rows(text: str, path: Path) -> list[Row]:
    table = parse_table(text, path, lambda cells: set(_HEADER) <= set(cells))
    if table is None:
        return list(parse_rows(text, path, max(SEPARATORS, key=text.count)))
    columns = [table.header.index(name) for name in _HEADER]
    return [
        Row(row.line_number, [row.cells[i] if i < len(row.cells) else "" for i in columns])
        for row in table.rows
    ]

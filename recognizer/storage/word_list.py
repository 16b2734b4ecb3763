"""Lists of words: one a line, each with an optional count of its phonemes after a comma."""

import logging
import re
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.table import SEPARATORS, Row, is_total_label, parse_rows, parse_table
from recognizer.storage.text import read_text
from recognizer.words import tidy_word, word_key

WORD_LIST_NAME = "words.txt"  # in a data folder
MAX_PHONEMES = 60
_MAX_BYTES = 100_000
_HEADER = ["word", "phonemes"]
_LONE_HEADERS = ("word", "words")
_COMMENT_OR_SEPARATOR_LINE = re.compile(r'^[ \t]*"?(#|sep=).*', re.MULTILINE | re.IGNORECASE)
_HEADING_LINE = re.compile(r'^[^,;\t|\n]*:[",; \t]*$', re.MULTILINE)
_LINE_SET_APART = re.compile(r"\s*(\w+ [\w ]+)[,;\t]*\n[,; \t]*\n\s*\w")

_log = logging.getLogger(__name__)

WordList = dict[str, int | None]


def read_word_list(path: Path) -> WordList:
    """Each word, in the order of the file, with its phoneme count if that is given."""
    written = read_text(path, _MAX_BYTES)
    text = _HEADING_LINE.sub("", _COMMENT_OR_SEPARATOR_LINE.sub("", written))
    words: WordList = {}
    spellings: dict[str, str] = {}
    for row in _rows(text, path):
        place = f"{path}, line {row.line_number}"
        word, count_cell, *extra = [*row.cells, ""]
        if is_total_label(word) and count_cell == str(sum(filter(None, words.values()))):
            _log.warning("%s: skipped %r, the sum of the counts above it", place, word)
            continue
        if not word_key(word) or any(extra):
            raise RecognizerError(f'{place}: write one word a line, as "left" or "left, 4"')
        word = spellings.setdefault(word_key(word), tidy_word(word))
        count = parse_phoneme_count(count_cell, place)
        if count and words.get(word) not in (None, count):
            raise RecognizerError(f"{place}: {word!r} has two phoneme counts; keep one")
        words[word] = count or words.get(word)
    # Only its author can tell "Robot commands" from "emergency stop".
    if (apart := _LINE_SET_APART.match(written)) and (title := tidy_word(apart[1])) in words:
        _log.warning("%s: %r is read as a word; if it is a title, start it with #", path, title)
    return words


def format_word_list(words: WordList) -> bytes:
    lines = [word if count is None else f"{word}, {count}" for word, count in words.items()]
    if lines and word_key(lines[0]) in _LONE_HEADERS:  # or it would be read as the header
        lines.insert(0, ", ".join(_HEADER))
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
        rows = list(parse_rows(text, path, max(SEPARATORS, key=text.count)))
        has_header = rows and word_key(" ".join(rows[0].cells)) in _LONE_HEADERS
        return rows[1:] if has_header else rows
    columns = [table.header.index(name) for name in _HEADER]
    return [
        Row(row.line_number, [row.cells[i] if i < len(row.cells) else "" for i in columns])
        for row in table.rows
    ]

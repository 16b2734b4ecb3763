"""A data set described by a CSV file."""

import os
from dataclasses import dataclass
from pathlib import Path

from recognizer.dataset.labels import (
    NOISE_LABEL,
    OTHER_LABEL,
    merge_spellings,
    require_a_usable_take_of_each_word,
    words_of,
)
from recognizer.dataset.locate import FileLocator
from recognizer.dataset.takes import Dataset, Take
from recognizer.errors import RecognizerError
from recognizer.storage.table import Row, is_total_label, parse_table
from recognizer.storage.text import read_text
from recognizer.storage.word_list import parse_phoneme_count
from recognizer.words import tidy_word, word_key

MAX_BYTES = 20_000_000
_COLUMNS = ("path", "word", "text", "speaker", "phonemes")
_WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods", ".numbers"}


@dataclass(frozen=True)
class _Entry:
    place: str
    take: Take
    is_noise: bool
    is_single_word: bool  # labelled in the `word` column
    phoneme_count: int | None

    @property
    def labels(self) -> tuple[object, ...]:
        return [*map(word_key, self.take.words)], word_key(self.take.speaker), self.is_noise


def scan_listing(path: Path) -> Dataset:
    entries = _read_entries(path)
    raw = Dataset([])
    by_file: dict[str, _Entry] = {}
    for entry in entries:
        _note_phoneme_count(entry, raw.phoneme_counts)
        first = by_file.setdefault(os.path.realpath(entry.take.path), entry)
        if first is entry:
            kind = raw.takes if entry.take.words else raw.noise if entry.is_noise else raw.other
            kind.append(entry.take)
        elif first.labels != entry.labels:
            raise RecognizerError(
                f"{entry.place}: {entry.take.path} is labelled differently at {first.place}; "
                "keep one of the rows"
            )
    dataset = merge_spellings(raw)
    commands = {word_key(entry.take.words[0]) for entry in entries if entry.is_single_word}
    require_a_usable_take_of_each_word(
        [take for take in dataset.takes if word_key(" ".join(take.words)) in commands], path
    )
    return dataset


def _read_entries(path: Path) -> list[_Entry]:
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        raise RecognizerError(f'{path}: is a workbook; save the sheet as "CSV UTF-8"')
    table = parse_table(read_text(path, MAX_BYTES), path, _is_header)
    if table is None:
        raise RecognizerError(
            f"{path}: has no header that names the columns 'path' and either 'word' or 'text'; "
            "start it with a line such as path,word,speaker"
        )
    for name in _COLUMNS:
        if table.header.count(name) > 1:
            raise RecognizerError(f"{path}: has two columns named {name!r}; keep one")
    # Files that were joined end to end repeat the header.
    rows = [row for row in table.rows if not _is_header([cell.lower() for cell in row.cells])]
    rows = [row for row in rows if not _is_total(row, table.header.index("path"))]
    if not rows:
        raise RecognizerError(f"{path}: lists no recordings; add a row for each")
    locator = FileLocator(path.parent)
    return [
        _parse_entry(row, table.header, f"{path}, line {row.line_number}", locator) for row in rows
    ]


def _is_header(cells: list[str]) -> bool:
    return "path" in cells and ("word" in cells or "text" in cells)


def _is_total(row: Row, path_column: int) -> bool:
    written = "".join(row.cells[path_column : path_column + 1])
    return is_total_label(row.cells[0]) and not Path(written).suffix


def _parse_entry(row: Row, header: list[str], place: str, locator: FileLocator) -> _Entry:
    if any(row.cells[len(header) :]):
        raise RecognizerError(
            f"{place}: has more cells than the header; "
            "put quotation marks around a cell that holds the separator"
        )
    cells = dict(zip(header, row.cells, strict=False))
    if not cells.get("path"):
        raise RecognizerError(f"{place}: the path is empty; fill it in, or delete the row")
    if "word" not in cells and "text" not in cells:
        raise RecognizerError(
            f"{place}: ends before its word or text; check that it uses the header's separator"
        )
    word = tidy_word(cells.get("word", "").rstrip("."))
    label = word or tidy_word(cells.get("text", ""))
    if word_key(label) in (OTHER_LABEL, NOISE_LABEL):
        words: tuple[str, ...] = ()
    elif word:
        words = (word,)
    else:
        words = words_of(label)
    return _Entry(
        place,
        Take(locator.locate(cells["path"], place), words, cells.get("speaker", "")),
        is_noise=word_key(label) == NOISE_LABEL,
        is_single_word=bool(word and words),
        phoneme_count=parse_phoneme_count(cells.get("phonemes", ""), place),
    )


def _note_phoneme_count(entry: _Entry, counts: dict[str, int]) -> None:
    if entry.phoneme_count is not None and len(entry.take.words) == 1:
        word = word_key(entry.take.words[0])
        if counts.setdefault(word, entry.phoneme_count) != entry.phoneme_count:
            raise RecognizerError(f"{entry.place}: {word!r} has two phoneme counts; keep one")

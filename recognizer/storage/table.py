"""CSV files as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.words import word_key

SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_MAX_LINES_ABOVE_HEADER = 20
_TOTAL_LABELS = ("total", "totals", "subtotal", "grand total", "sum")


@dataclass(frozen=True)
class Row:
    line_number: int
    cells: list[str]  # trimmed


@dataclass(frozen=True)
class Table:
    header: list[str]  # as word keys
    rows: list[Row]  # none of them blank


def parse_table(text: str, path: Path, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The rows under the first line that passes `is_header`, or None if there is no such line.

    The header also settles the separator, which the other rows could leave in doubt.
    """
    declared = _SEPARATOR_LINE.match(text)
    lines = text.split("\n", _MAX_LINES_ABOVE_HEADER + 1)[: _MAX_LINES_ABOVE_HEADER + 1]
    for index, line in enumerate(lines):
        for separator in (declared[1] if declared else "") + SEPARATORS:
            header = _header_cells(line, separator)
            if is_header(header):
                body = text.split("\n", index + 1)[index + 1 :]
                return Table(header, list(parse_rows("".join(body), path, separator, index + 2)))
    return None


def parse_rows(text: str, path: Path, separator: str, first_line_number: int = 1) -> Iterator[Row]:
    """The rows that are not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line_number = first_line_number
    try:
        for cells in reader:
            # A cell may span lines, but one that takes in whole rows would lose them silently.
            if any(separator in cell.partition("\n")[2] for cell in cells):
                raise csv.Error
            if any(cell.strip() for cell in cells):
                yield Row(line_number, [cell.strip() for cell in cells])
            line_number = first_line_number + reader.line_num
    except csv.Error:
        raise RecognizerError(
            f"{path}, line {line_number}: a cell runs on past its row; "
            "close its quotation mark, or shorten it"
        ) from None


def is_total_label(cell: str) -> bool:
    """Whether a spreadsheet might start its row of sums with this."""
    return word_key(cell.rstrip(":")) in _TOTAL_LABELS


def _header_cells(line: str, separator: str) -> list[str]:
    return [word_key(cell.strip().strip('"')) for cell in line.split(separator)]

"""Rows of cells, and delimited text as such rows."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from vrpb.core.errors import InputError
from vrpb.instances.files.numerals import written_plainly
from vrpb.instances.files.opening import lines
from vrpb.instances.files.text import defused, quoted

# Commas come late since they may be decimal marks; a space stands for any run of blanks.
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLED_ROWS = 60


@dataclass(frozen=True)
class Formatted:
    """A cell, such as a time, that a workbook holds as a value and any other file as text."""

    value: object
    number_format: str
    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | float | Formatted


class Row(NamedTuple):
    """A row that is not blank, with its cells trimmed."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or text split at one delimiter."""

    rows: Callable[[], Iterator[Row]]  # starts from the top on each call
    title: str | None = None
    delimiter: str | None = None

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        """Where a cell is, for a message."""
        parts = [] if self.title is None else [f"sheet {quoted(self.title)}"]
        parts.append(f"row {row}")
        if column is not None:
            parts.append(f"column {quoted(header) if header else column + 1}")
        return ", ".join(parts)


def split_text(text: str) -> list[Sheet]:
    """The ways to read the text as a table, the most plausible first."""
    if declared := re.match(r'"?sep=([^\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        # Excel's hint becomes a blank line, which keeps the row numbers.
        return [_delimited(text[declared.end() - 1 :], declared[1])]
    filled = (line for _, line in lines(text) if not line.isspace())
    sample = [re.sub(r'"[^"]*"', "_", line) for line in itertools.islice(filled, SAMPLED_ROWS)]
    counts = {mark: sum(mark in line.strip(" \n") for line in sample) for mark in DELIMITERS}
    common = [mark for mark in DELIMITERS if 2 * counts[mark] > len(sample) and mark != " "]
    rare = [mark for mark in DELIMITERS if counts[mark] and mark not in common]
    rare.sort(key=lambda mark: -counts[mark])
    return [_delimited(text, mark) for mark in common + rare or [","]]


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """A CSV file that spreadsheets open safely; beyond ASCII, Excel needs the byte-order mark."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [defused(str(c)) if isinstance(c, str | Formatted) else written_plainly(c) for c in row]
        for row in rows
    )
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _delimited(text: str, delimiter: str) -> Sheet:
    return Sheet(partial(_rows, text, delimiter), delimiter=delimiter)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(
        (_tidied(line, delimiter) for _, line in lines(text)),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error("a quoted cell runs over whole rows")
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield Row(number, trimmed)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"row {number}: a quotation mark is out of place, or a cell is endless ({error}): "
            "put the whole cell in quotes, and double any inside it"
        ) from None


def _tidied(line: str, delimiter: str) -> str:
    """The line without the blanks that a strict CSV reader would stumble on."""
    if delimiter == " ":
        return " ".join(line.split()) + "\n"
    if '"' not in line:
        return line
    return re.sub(rf'"[ \xa0]+(?=[{re.escape(delimiter)}\n]|$)', '"', line)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Two stray quotation marks would merge the rows between them into one cell."""
    return any("\n" in cell and cell.count(delimiter) >= max(len(cells) - 1, 3) for cell in cells)

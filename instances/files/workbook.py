"""Reading and writing .xlsx workbooks."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from vrpb.core.errors import InputError
from vrpb.instances.files import limits
from vrpb.instances.files.frames import text_of
from vrpb.instances.files.numerals import Stored, written
from vrpb.instances.files.opening import Source
from vrpb.instances.files.sheets import Cell, Formatted, Row, Sheet, split_text
from vrpb.instances.files.text import folded, listed, printable, quoted

MAX_TAGS = 6_000_000  # a cell takes about four
MAX_TREE_TAGS = 300_000  # in a part such as the styles, which openpyxl holds whole
MAX_CELLS = 20_000_000  # in all sheets, blank ones included
ROW_EFFORT = 10  # passing a row takes as long as this many cells
MAX_COLUMN_WIDTH = 50

# Parts that openpyxl streams or skips.
_STREAMED_PART = re.compile(r"xl/(worksheets/[^/]+|media/[^/]+|sharedStrings\.xml|calcChain\.xml)")


class _Budget:
    """A few bytes can put a cell in row one billion, and openpyxl walks all the rows before it."""

    def __init__(self) -> None:
        self._left = MAX_CELLS

    def spend(self, cells: int) -> None:
        self._left -= cells
        if self._left < 0:
            raise _too_many_cells()


def sheets_of(source: Source, title: str | None = None) -> list[Sheet]:
    """The sheets of a workbook, or the ways to split a text, in which to look for a table."""
    if not source.is_workbook:
        if title is not None:
            raise InputError("--sheet is for workbooks, and this is text: leave it out")
        return split_text(source.text)
    try:
        has_formulas = _inspect(source.data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles and extensions
            return _load(source.data, title, has_formulas)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets any error of the zip and XML layers through
        raise InputError(
            f"this is no readable .xlsx workbook ({quoted(str(error))}): "
            "save it again as .xlsx or CSV"
        ) from None


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> bytes:
    """A workbook with these sheets, each with a header row. Text is never a formula."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                _fill(sheet.cell(number, column), value)
        for column, values in enumerate(zip(*rows, strict=True), 1):
            sheet.cell(1, column).font = Font(bold=True)
            width = min(MAX_COLUMN_WIDTH, 2 + max(len(str(value)) for value in values))
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = "A2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(cell: Any, value: Cell) -> None:
    if isinstance(value, Formatted):
        cell.value, cell.number_format = value.value, value.number_format
    elif isinstance(value, str) or not math.isfinite(value):
        cell.value = printable(str(value))
        cell.data_type = "s"
        cell.number_format = "@"
    else:
        cell.value = value


def _inspect(data: bytes) -> bool:
    """Refuse what would unpack to too much, and say whether any cell has a formula."""
    tags, has_formulas = 0, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limits.require_size(size, limits.MAX_UNPACKED_BYTES, "the unpacked workbook")
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unusual compression")
            with archive.open(part) as file:
                content = file.read(part.file_size)  # no more, even where the stated size lies
            if b"<!ENTITY" in content.replace(b"\x00", b""):
                raise zipfile.BadZipFile("it defines XML entities")
            count = content.count(b"<")
            tags += count
            streamed = _STREAMED_PART.fullmatch(part.filename)
            if tags > MAX_TAGS or (count > MAX_TREE_TAGS and not streamed):
                raise _too_many_cells()
            has_formulas |= re.search(rb"[<:]f[ >]", content) is not None
    return has_formulas


def _load(data: bytes, title: str | None, has_formulas: bool) -> list[Sheet]:
    import openpyxl

    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    values = load(io.BytesIO(data), data_only=True)
    formulas = load(io.BytesIO(data), data_only=False) if has_formulas else None
    sheets, budget = [], _Budget()
    for name in _chosen(values.worksheets, title):
        rows = list(_rows(values[name], formulas and formulas[name], budget))
        sheets.append(Sheet(rows.__iter__, title=name))
    return sheets


def _chosen(worksheets: Sequence[Any], title: str | None) -> list[str]:
    titles = [sheet.title for sheet in worksheets]
    if title is None:
        return [sheet.title for sheet in worksheets if sheet.sheet_state == "visible"] or titles
    if title in titles:
        return [title]
    if len(alike := [name for name in titles if folded(name) == folded(title)]) == 1:
        return alike
    if title in (numbers := [str(number) for number in range(1, len(titles) + 1)]):
        return [titles[numbers.index(title)]]
    raise InputError(
        f"there is no sheet {quoted(title)}: give --sheet one of {listed(map(quoted, titles))}"
    )


def _rows(values: Any, formulas: Any, budget: _Budget) -> Iterator[Row]:
    typed_rows = formulas and _cells(formulas)
    for number, cells in enumerate(_cells(values), 1):
        budget.spend(ROW_EFFORT + len(cells))
        texts = [_text(cell) for cell in cells]
        for column, typed in enumerate(next(typed_rows) if typed_rows else ()):
            # A formula that was never computed must not pass for a blank; "str" marks one that was.
            if typed.data_type == "f" and not texts[column] and cells[column].data_type != "str":
                texts[column] = "=" + str(typed.value).removeprefix("=")
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield Row(number, texts)


def _cells(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # the stated ones may hide rows, or invent millions
    yield from sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return text_of(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if isinstance(value, float):
        return Stored(written(value))
    # The format 000 shows 7 as 007, which is the id that the person knows.
    padded = re.fullmatch("0+", cell.number_format or "")
    return Stored(str(value).zfill(len(padded[0]) if padded else 0))


def _too_many_cells() -> InputError:
    return InputError(
        "the workbook has more cells or styles than the limit: save the one table as CSV"
    )

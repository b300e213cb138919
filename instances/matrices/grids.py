"""A matrix laid out as a grid, with or without labels."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from vrpb.core.errors import InputError
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import readings
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.files.units import Measure, measure_in
from vrpb.instances.matrices import matching
from vrpb.instances.matrices.cells import Entries, convention_of, is_entry
from vrpb.instances.matrices.gaps import empty_triangle
from vrpb.instances.matrices.table import Table
from vrpb.instances.parsed_instance import ParsedInstance

MAX_SIDE = 4 * limits.MAX_MATRIX_CUSTOMERS  # a labelled matrix may hold stops that are not used
MAX_TITLES = 100
IN_ORDER = "taken in the order of the stops"


class _Outline(NamedTuple):
    """The block of cells that a sheet fills."""

    titles: list[Row]
    numbers: list[int]  # of its rows in the sheet
    margin: int  # columns on the left that are no part of it
    width: int
    top: list[Row]  # the first two rows
    side: list[str]  # the first column
    spans: list[range]  # of each row, from its first filled cell to its last
    blank_seconds: int  # rows below the first with no number straight after their label


class _Layout(NamedTuple):
    """For each stop, its row in the block and its column."""

    rows: list[int]
    columns: list[int]
    how: str
    indents: list[int] | None = None  # by row: blanks that a triangle leaves out on the left
    corner: str = ""


@dataclass(frozen=True)
class Grid:
    """A sheet that has a row and a column for each stop."""

    sheet: Sheet
    outline: _Outline
    layout: _Layout

    @property
    def how(self) -> str:
        return f"rows (from) and columns (to) {self.layout.how}"

    @property
    def measures(self) -> list[Measure]:
        """What the corner and the titles say, or else the name of the sheet."""
        titles = (cell for row in self.outline.titles for cell in row.cells)
        texts = [self.layout.corner, *titles]
        said = measure_in(*texts)
        return [said if said.unit else measure_in(*texts, self.sheet.title or "")]

    def tables(self, name: str, decimal: str | None) -> list[Table]:
        sheet, rows, columns = self.sheet, self.layout.rows, self.layout.columns
        numbers, stops = self.outline.numbers, np.array(rows)
        shown = (cells for _, _, cells in self._entries())  # the diagonal's "0.000" counts
        entries = Entries(decimal or convention_of(shown, sheet.delimiter))
        values, short = np.full((len(rows), len(rows)), np.nan), None

        def place(tail: int, head: int) -> str:
            row = rows[tail]
            return sheet.place(numbers[row] if 0 <= row < len(numbers) else 1, columns[head])

        for position, row, cells in self._entries():
            own = np.flatnonzero(stops == position).tolist()
            for stop in own:
                cells[stop] = "0"
            values[own] = entries.values(cells, partial(place, own[0]))
            if sheet.delimiter and len(row.cells) <= max(columns):
                short = short or row
        if short and empty_triangle(values, rows) is None:
            raise InputError(
                f"{sheet.place(short.number)}: {len(short.cells)} cells where {max(columns) + 1} "
                "are needed: complete the row, with inf for an arc that cannot be driven"
            )
        measure = entries.measure(self.measures[0])
        return [Table(values=values, rows=rows, measure=measure, source=name, place=place)]

    def _entries(self) -> Iterator[tuple[int, Row, list[str]]]:
        """Each row that is used, with its cells in the order of the stops."""
        rows, columns, _, indents, _ = self.layout
        used = {self.outline.numbers[at]: at for at in rows if 0 <= at < len(self.outline.numbers)}
        for row in self.sheet.rows():
            if (position := used.get(row.number)) is not None:
                cells = row.cells
                if indents:
                    cells = [""] * indents[position] + cells[self.outline.spans[position].start :]
                padded = cells + [""] * (max(columns) + 1 - len(cells))
                yield position, row, [padded[column] for column in columns]


def grid_in(sheet: Sheet, parsed: ParsedInstance, order: str | None) -> Grid:
    """Raises InputError where the sheet is no matrix of these stops."""
    outline = _outline(sheet, len(parsed.ids))
    layout = _bare(outline, parsed) or _staircase(outline, parsed)
    return Grid(sheet, outline, layout or _labelled(outline, parsed, order))


def _outline(sheet: Sheet, size: int) -> _Outline:
    """Titles are a few words above the block, and notes a single cell beside it."""
    rows = sheet.rows()
    lead = list(itertools.islice(rows, MAX_TITLES))
    widest = max((len(row.cells) - row.cells.count("") for row in lead), default=0)

    def is_title(row: Row) -> bool:
        cells = list(filter(None, row.cells))
        labels = max(2, widest - (not row.cells[0]))  # that a header would have
        return len(cells) < min(size, labels) and not any(map(is_entry, cells))

    titles = list(itertools.takewhile(is_title, lead))
    top, numbers, spans, firsts = list[Row](), list[int](), list[range](), list[list[str]]()
    for row in itertools.chain(lead[len(titles) :], rows):
        cells = row.cells
        if len(numbers) > MAX_SIDE or len(cells) > MAX_SIDE:
            raise InputError(f"more rows or columns than the limit of {MAX_SIDE:,}: remove some")
        start = next(column for column, cell in enumerate(cells) if cell)
        end = next(stop for stop in range(len(cells), 0, -1) if cells[stop - 1])
        if end == 1 and top and is_title(row) and cells[0] not in top[0].cells:
            continue
        numbers.append(row.number)
        spans.append(range(start, end))
        firsts.append([*cells[start : start + 2], ""])
        top += [row] if len(top) < 2 else []
    if len(top) < 2:
        raise InputError("there is no matrix in it: give a row and a column for each stop")
    margin, end = min(span.start for span in spans), max(span.stop for span in spans)
    side = [cells[0] if s.start == margin else "" for s, cells in zip(spans, firsts, strict=True)]
    if not side[0] and end - margin == len(side) + 1 and matching.counting(side[1:]):
        labels = [cells[1] for cells in firsts[1:]]  # behind the row numbers that pandas adds
        if set(labels) == set(top[0].cells[margin + 2 : end]):
            margin, side = margin + 1, [top[0].cell(margin + 1), *labels]
    blank_seconds = sum(not readings(cells[1]) for cells in firsts[1:])
    return _Outline(titles, numbers, margin, end - margin, top, side, spans, blank_seconds)


def _bare(outline: _Outline, parsed: ParsedInstance) -> _Layout | None:
    size, margin, width = len(outline.side), outline.margin, outline.width
    rows = matching.in_order(size, parsed)
    # Only where the diagonal is blank can the last column be.
    fills_columns = width == size or (width == size - 1 and not margin and not outline.side[0])
    if rows is None or not fills_columns or _has_labels(outline, parsed):
        return None
    is_upper_triangle = [len(span) for span in outline.spans] == list(range(size, 0, -1))
    if is_upper_triangle and not any(readings(outline.side[0]).values()):
        return _Layout(rows, rows, IN_ORDER, list(range(size)))
    return _Layout(rows, [margin + row for row in rows], IN_ORDER)


def _staircase(outline: _Outline, parsed: ParsedInstance) -> _Layout | None:
    """A bare triangle that leaves out its diagonal, and with it a row."""
    size, steps = len(outline.spans) + 1, [len(span) for span in outline.spans]
    rows = matching.in_order(size, parsed)
    tip = outline.top[0].cell(outline.spans[0].start)
    if rows is None or not is_entry(tip) or not any(readings(tip).values() or [1]):
        return None
    if steps == list(range(1, size)):
        return _Layout([row - 1 for row in rows], rows, IN_ORDER, [0] * size)
    if steps == list(range(size - 1, 0, -1)):
        return _Layout(rows, rows, IN_ORDER, list(range(1, size)))
    return None


def _has_labels(outline: _Outline, parsed: ParsedInstance) -> bool:
    """A labelled matrix that lacks a stop has the size of a bare one, but not its diagonal."""
    (first, second), margin, side = outline.top, outline.margin, outline.side
    head = first.cells[margin : margin + outline.width]
    if side[0] == second.cell(margin + 1):
        return False
    ids = set(parsed.ids)
    if readings(side[0]):
        return ids in (set(head), set(side))
    has_words = not all(map(is_entry, head[1:]))
    return has_words or ids >= set(head[1:]) or set(head[1:]) == set(side[1:])


def _labelled(outline: _Outline, parsed: ParsedInstance, order: str | None) -> _Layout:
    margin, width, side = outline.margin, outline.width, outline.side
    head, height = outline.top[0].cells[margin : margin + width], len(side)
    lacks_corner = side[0] and len(head) == width - 1  # as R writes it, or blanks between cells
    top, left = _paired(head if lacks_corner else head[1:], side[1:])
    columns, rows = _located(top, parsed, order), _located(left, parsed, order)
    if not (columns or rows) and (triangle := _without_diagonal(outline, top, left, parsed)):
        return triangle
    if order == "stops" and rows and sorted(top) == sorted(left) and len(set(top)) == len(top):
        places = {label: column for column, label in enumerate(top)}
        columns = [places[left[row]] for row in rows[0]], rows[1]
    if columns and rows and rows[1] == columns[1]:
        corner = "" if lacks_corner else side[0]
        return _Layout(_after(1, rows[0]), _after(margin + 1, columns[0]), rows[1], corner=corner)
    has_top = side[0] and height == width + 1 and all(map(is_entry, side[1:]))
    if has_top and (found := _located(head, parsed, order)):
        return _Layout(_after(1, found[0]), _after(margin, found[0]), found[1])
    has_left = side[0] and height == width - 1 and all(map(is_entry, head[1:]))
    if has_left and (found := _located(side, parsed, order)):
        return _Layout(found[0], _after(margin + 1, found[0]), found[1])
    what, labels = ("row", left) if columns else ("column", head if has_top else top)
    size = len(parsed.ids)
    raise InputError(
        f"no single {what} is labelled {matching.unmatched(labels, parsed)}, and the table is "
        f"{height} by {width}: label rows and columns once with each stop's id, "
        f"or give a bare table of {size} by {size} in the order of the stops"
    )


def _without_diagonal(
    outline: _Outline, top: list[str], left: list[str], parsed: ParsedInstance
) -> _Layout | None:
    """A labelled triangle that has no row for its first stop, or none for its last."""
    margin, size, corner = outline.margin, len(top), outline.side[0]
    lower = top[1:] == left[:-1] and all(
        span.stop <= margin + row + 1 for row, span in enumerate(outline.spans) if row
    )
    upper = left[1:] == top[:-1] and outline.blank_seconds == size - 1
    found = None
    if lower or upper:
        found = matching.by_label(top + left[-1:] if lower else left + top[-1:], parsed)
    if not found or len(top) != len(left):
        return None
    how = "matched by their labels"
    if lower:
        return _Layout([at or -1 for at in found], _after(margin + 1, found), how, corner=corner)
    columns = [margin + (at or size + 1) for at in found]
    return _Layout(_after(1, found), columns, how, corner=corner)


def _paired(top: list[str], left: list[str]) -> tuple[list[str], list[str]]:
    """Beside labels, numbers along the other edge count those labels and not the stops."""
    if len(top) == len(left) and 2 * len(set(top) & set(left)) <= len(top):
        if matching.counting(left) == list(range(len(left))):
            return top, top
        if matching.counting(top) == list(range(len(top))):
            return left, left
    return top, left


def _located(
    labels: list[str], parsed: ParsedInstance, order: str | None
) -> tuple[list[int], str] | None:
    """Where each stop is among the labels, and how that was found."""
    if order == "stops":
        rows = matching.in_order(len(labels), parsed)
        return (rows, IN_ORDER) if rows else None
    if rows := matching.by_label(labels, parsed):
        return rows, "matched by their labels"
    rows = None if order else matching.by_count(labels, parsed)
    return (rows, "numbered in the order of the stops") if rows else None


def _after(start: int, positions: list[int]) -> list[int]:
    return [start + position for position in positions]

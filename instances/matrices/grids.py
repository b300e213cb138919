"""Road distances from a table, with or without labels."""

import itertools
import logging
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.instances.files import limits
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.numerals import parse_number, readings, shown_convention
from vrpb.instances.files.opening import Source
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.files.text import listed, quoted
from vrpb.instances.files.workbook import sheets_of
from vrpb.instances.matrices import osrm
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.plans import solutions
from vrpb.instances.tsplib.weights import is_closed, plain_floats

MAX_SIDE = 4 * limits.MAX_MATRIX_CUSTOMERS  # a labelled matrix may hold stops that are not used

# Rows that float() reads as `parse_number` would, once a decimal comma is a point.
_PLAIN = {
    "point": re.compile(r"[0-9.eE+\-\t]*"),
    "comma": re.compile(r"[0-9,\t]*"),
    None: re.compile(r"[0-9\t]*"),
}

log = logging.getLogger(__name__)


class _Outline(NamedTuple):
    """The block of cells that a sheet fills."""

    margin: int  # blank columns on the left
    width: int
    top: list[Row]  # the first two rows
    side: list[str]  # the first column


class _Layout(NamedTuple):
    """For each stop, its row among the filled ones and its column."""

    rows: list[int]
    columns: list[int]
    labelled: bool


def parse_matrix(source: Source, parsed: ParsedInstance, decimal: str | None) -> Floats:
    """The distances between the parsed's nodes, in its order; inf where there is no road."""
    limits.require_matrix(len(parsed.ids))
    if not source.is_workbook and solutions.is_json(source.text):
        return osrm.parse_response(source, parsed)
    sheet, layout = _find(source, parsed)
    convention = decimal or _convention(sheet, layout)
    matrix = np.empty((len(parsed.ids), len(parsed.ids)))
    for node, row, cells in _entries(sheet, layout):
        matrix[node] = _distances(sheet, row, cells, layout.columns, convention)
    order = "matched by their labels" if layout.labelled else "taken in the order of the stops"
    closed = int(np.isinf(matrix).sum())
    log.info("%s: rows (from) and columns (to) %s; %d closed arcs", source.name, order, closed)
    return matrix


def _find(source: Source, parsed: ParsedInstance) -> tuple[Sheet, _Layout]:
    found, failures = [], []
    for sheet in sheets_of(source):
        try:
            found.append((sheet, _layout(_outline(sheet, len(parsed.ids)), parsed)))
        except InputError as error:
            failures.append(error)
        if found and not source.is_workbook:
            break
    if len(found) > 1:
        titles = listed(quoted(sheet.title or "") for sheet, _ in found)
        raise InputError(f"the sheets {titles} each hold a matrix: save the right one on its own")
    if not found:
        raise failures[0] if failures else InputError("there is no sheet: check the file")
    return found[0]


def _filled(sheet: Sheet, size: int) -> Iterator[Row]:
    """The rows without titles, which are a few words, and notes, which are a single cell."""

    def is_title(row: Row) -> bool:
        cells = list(filter(None, row.cells))
        return len(cells) < size and not any(readings(cell) or is_closed(cell) for cell in cells)

    rows = itertools.dropwhile(is_title, sheet.rows())
    return (row for row in rows if len(row.cells) > 1 or not is_title(row))


def _outline(sheet: Sheet, size: int) -> _Outline:
    top: list[Row] = []
    firsts: list[tuple[int, str]] = []
    end = 0
    for row in _filled(sheet, size):
        cells = row.cells
        if len(firsts) > MAX_SIDE or len(cells) > MAX_SIDE:
            raise InputError(f"more rows or columns than the limit of {MAX_SIDE:,}: remove some")
        firsts.append(next((column, cell) for column, cell in enumerate(cells) if cell))
        end = max(end, next(stop for stop in range(len(cells), 0, -1) if cells[stop - 1]))
        top += [row] if len(top) < 2 else []
    if len(top) < 2:
        raise InputError("there is no matrix in it: give a row and a column for each stop")
    margin = min(column for column, _ in firsts)
    side = [cell if column == margin else "" for column, cell in firsts]
    return _Outline(margin, end - margin, top, side)


def _layout(outline: _Outline, parsed: ParsedInstance) -> _Layout:
    margin, width, (first, _), side = outline
    size, height = len(parsed.ids), len(side)
    head = first.cells[margin : margin + width]
    fills_columns = width == size or (width < size and not margin)
    if height == size and fills_columns and not _has_labels(outline, parsed):
        return _Layout(list(range(size)), list(range(margin, margin + size)), labelled=False)

    def positions(labels: list[str], start: int, what: str) -> list[int]:
        return [start + position for position in _positions(labels, parsed, what, outline)]

    if side[0] and (height, width) == (size + 1, size):
        order = positions(head, 0, "column")
        return _Layout([1 + p for p in order], [margin + p for p in order], labelled=True)
    if side[0] and (height, width) == (size, size + 1):
        order = positions(side, 0, "row")
        return _Layout(order, [margin + 1 + p for p in order], labelled=True)
    lacks_corner = side[0] and len(head) == width - 1  # as R writes it, or blanks between cells
    columns = positions(head if lacks_corner else head[1:], margin + 1, "column")
    return _Layout(positions(side[1:], 1, "row"), columns, labelled=True)


def _has_labels(outline: _Outline, parsed: ParsedInstance) -> bool:
    """A labelled matrix that lacks a stop has the size of a bare one, but not its diagonal."""
    margin, width, (first, second), side = outline
    head = first.cells[margin : margin + width]
    if side[0] == second.cell(margin + 1):
        return False
    ids = set(parsed.ids)
    if readings(side[0]):
        return ids in (set(head), set(side))
    has_words = not all(readings(cell) or is_closed(cell) for cell in head[1:])
    return has_words or ids >= set(head[1:]) or set(head[1:]) == set(side[1:])


def _positions(
    labels: list[str], parsed: ParsedInstance, what: str, outline: _Outline
) -> list[int]:
    """Where each stop is among the labels."""
    index = Labels(labels, None)
    names = parsed.names or [""] * len(parsed.ids)
    by_id, by_name = ([index.find(label) for label in keys] for keys in (parsed.ids, names))
    found = min(by_id, by_name, key=lambda positions: positions.count(None))
    unique = [position for position in found if position is not None]
    if len(set(unique)) == len(found):
        return unique
    lost = [label for label, position in zip(parsed.ids, found, strict=True) if position is None]
    raise InputError(
        f"no single {what} is labelled {listed(map(quoted, lost or parsed.ids))}, and the table is "
        f"{len(outline.side)} by {outline.width}: label rows and columns once with each stop's id, "
        f"or give a bare table of {len(found)} by {len(found)} in the order of the stops"
    )


def _entries(sheet: Sheet, layout: _Layout) -> Iterator[tuple[int, Row, list[str]]]:
    """Each stop, its row, and the row's cells in the order of the stops."""
    nodes = {position: node for node, position in enumerate(layout.rows)}
    needed = max(layout.columns) + 1
    for position, row in enumerate(_filled(sheet, len(nodes))):
        if position not in nodes:
            continue
        if sheet.delimiter and len(row.cells) < needed:
            raise InputError(
                f"{sheet.place(row.number)}: {len(row.cells)} cells where {needed} are needed: "
                "complete the row, with inf for an arc that cannot be driven"
            )
        padded = row.cells + [""] * (needed - len(row.cells))
        cells = [padded[column] for column in layout.columns]
        cells[nodes[position]] = "0"
        yield nodes[position], row, cells


def _convention(sheet: Sheet, layout: _Layout) -> str | None:
    """The decimal mark that the distances show, the diagonal's "0.000" included."""
    has_whole_numbers = False
    for node, row, cells in _entries(sheet, layout):
        joined = "".join(cells)
        diagonal = row.cell(layout.columns[node])
        if ("." in joined or "," in joined) and (shown := shown_convention([diagonal, *cells])):
            return shown
        has_whole_numbers = has_whole_numbers or any(c.isdigit() and c != "0" for c in cells)
    return "point" if sheet.delimiter == "," and not has_whole_numbers else None


def _distances(
    sheet: Sheet, row: Row, cells: list[str], columns: list[int], convention: str | None
) -> Floats:
    closed = list(map(is_closed, cells))
    joined = "\t".join(["0" if shut else cell for cell, shut in zip(cells, closed, strict=True)])
    if _PLAIN[convention].fullmatch(joined):
        values = plain_floats(joined.replace(",", ".").split("\t"))
        if values is not None and len(values) == len(cells):
            values[closed] = math.inf
            return values
    values = np.empty(len(cells))
    for node, cell in enumerate(cells):
        try:
            values[node] = _distance(cell, convention)
        except InputError as error:
            raise InputError(f"{sheet.place(row.number, columns[node])}: {error}") from None
    return values


def _distance(cell: str, convention: str | None) -> float:
    value = math.inf if is_closed(cell) else parse_number(cell, convention)
    if value < 0:
        raise InputError(
            f"the distance {value:g} is negative: correct it, or leave the cell empty for an arc "
            "that cannot be driven"
        )
    return value

"""From whatever `matrix` or `durations` is given as, to the tables in it."""

import logging
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import numbers
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.opening import Source, opened
from vrpb.instances.files.sheets import Sheet
from vrpb.instances.files.text import folded, listed, quoted
from vrpb.instances.files.units import TIME, Measure
from vrpb.instances.files.workbook import sheets_of
from vrpb.instances.matrices import documents
from vrpb.instances.matrices.gaps import empty_triangle
from vrpb.instances.matrices.grids import Grid, grid_in
from vrpb.instances.matrices.orients import sheet_of
from vrpb.instances.matrices.pairs import Pairs, pairs_in
from vrpb.instances.matrices.routers import Response, response_in
from vrpb.instances.matrices.table import Table
from vrpb.instances.options import Frame, ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.plans import solutions

_KEY = re.compile(r'\{\s*+"[^"]*+"\s*+:')  # JSON that something precedes deserves JSON's error
_TO_FROM = re.compile(r"(to|destination|destino|para) (from|origin|origem|origen|de)")
ONE_WAY = 1.1  # times the way back; roads differ by less than this from rounding and lanes alone

log = logging.getLogger(__name__)


@contextmanager
def tables_in(
    given: Any, role: str, parsed: ParsedInstance, options: ReadingOptions
) -> Iterator[list[Table]]:
    """One table, or the distances and the times. Refusals in the block get the file's name."""
    limits.require_matrix(len(parsed.ids))
    if hasattr(given, "to_frame"):  # a Series, as `stack` gives
        given = given.to_frame()
    if not isinstance(given, str | os.PathLike | Frame):
        yield _in_memory(given, role, parsed, options)
        return
    with opened(given, options.get("encoding")) as source:
        if not source.is_workbook and (
            solutions.is_json(source.text) or _KEY.search(source.text, 0, 1000)
        ):
            yield _in_json(source.json(), role, parsed, options, source.name)
        else:
            decimal = "point" if isinstance(given, Frame) else options.get("decimal")
            found = _chosen(_sheets(source, role, options), role, parsed, options)
            yield _directed(found, _read(found, source.name, decimal), options.get("matrix_keys"))


def _in_memory(
    given: Any, role: str, parsed: ParsedInstance, options: ReadingOptions
) -> list[Table]:
    name = f"the {role} given"
    if isinstance(given, dict) or (isinstance(given, list) and given and type(given[0]) is dict):
        return _in_json(given, role, parsed, options, name)
    measure = Measure()
    if isinstance(given, np.ndarray) and given.dtype.kind == "m":
        given, measure = given / np.timedelta64(1, "s"), Measure(TIME, "seconds")
    values = numbers(role, given)
    if values.ndim != 2 or len(values) != len(values.T):
        raise InputError(f"{role} must be a file, a DataFrame, or a square array of numbers")
    return documents.tables_of(Response("", {role: (measure, values)}), None, parsed, name)


def _in_json(
    document: Any, role: str, parsed: ParsedInstance, options: ReadingOptions, name: str
) -> list[Table]:
    if not isinstance(document, list | dict):
        raise InputError("there is no matrix in this JSON: give a list of rows")
    if response := response_in(document, name) or documents.lists_in(document):
        return documents.tables_of(response, documents.labels_in(document), parsed, name)
    sheet, is_guess = sheet_of(document, options.get("matrix_keys"))
    tables = _read(_chosen([sheet], role, parsed, options), name, "point")
    if is_guess:
        _say_direction(
            tables[0],
            "the outer keys are taken for destinations, as pandas writes them by default: give "
            '--matrix-keys to, or --matrix-keys from if they are origins, as with orient="index"',
        )
    return tables


def _directed(found: Grid | Pairs, tables: list[Table], keys: str | None) -> list[Table]:
    """A grid has the origins in its rows, unless the user says that they are destinations."""
    if isinstance(found, Grid) and _TO_FROM.fullmatch(folded(found.layout.corner)):
        if keys == "to":
            tables[0].values, tables[0].place = tables[0].values.T.copy(), None
        elif keys is None:
            _say_direction(
                tables[0],
                f"the corner says {quoted(found.layout.corner)}, and the rows are taken for "
                "origins: give --matrix-keys from, or --matrix-keys to if they are destinations",
            )
    return tables


def _say_direction(table: Table, message: str) -> None:
    """A doubt, where the other direction would be another problem."""
    values = np.where(np.isnan(table.values), math.inf, table.values)
    is_one_way = empty_triangle(table.values, table.rows) is None and bool(
        (np.maximum(values, 0) > ONE_WAY * np.maximum(values.T, 0)).any()
    )
    (doubt if is_one_way else log.info)(f"{table.source}: {message}")


def _sheets(source: Source, role: str, options: ReadingOptions) -> list[Sheet]:
    flag, title = f"--{role}-sheet", options.get("matrix_sheet")
    if role == "durations" and ("matrix" in options or "durations_sheet" in options):
        title = options.get("durations_sheet")
    try:
        return sheets_of(source, None if title is None else str(title))
    except InputError as error:
        raise InputError(str(error).replace("--sheet", flag)) from None


def _chosen(
    sheets: list[Sheet], role: str, parsed: ParsedInstance, options: ReadingOptions
) -> Grid | Pairs:
    found, failures = list[Grid | Pairs](), list[InputError]()
    for sheet in sheets:
        try:
            found.append(_recognised(sheet, parsed, options.get("matrix_order")))
        except InputError as error:
            failures.append(error)
        if found and sheet.title is None:  # the others are other ways to split one text
            break
    if not found:
        raise failures[0] if failures else InputError("there is no sheet: check the file")
    # Costs may be times as well as distances, so titles decide only beside --durations.
    if len(found) > 1 and "durations" in options:
        timed = role == "durations"
        found = [f for f in found if any((m.kind == TIME) == timed for m in f.measures)] or found
    if len(found) > 1:
        titles = listed(quoted(candidate.sheet.title or "") for candidate in found)
        raise InputError(f"the sheets {titles} each hold a matrix: choose with --{role}-sheet")
    return found[0]


def _recognised(sheet: Sheet, parsed: ParsedInstance, order: str | None) -> Grid | Pairs:
    if pairs := pairs_in(sheet, parsed):
        return pairs
    try:
        return grid_in(sheet, parsed, order)
    except InputError:
        if pairs := pairs_in(sheet, parsed, headless=True):
            return pairs
        raise


def _read(found: Grid | Pairs, name: str, decimal: str | None) -> list[Table]:
    if found.sheet.title is not None:
        name = f"{name}, sheet {quoted(found.sheet.title)}"
    tables = found.tables(name, decimal)
    log.info("%s: %s", name, found.how)
    return tables

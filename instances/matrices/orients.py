"""A table in JSON, in any of the orients of pandas, as a sheet."""

from collections.abc import Sequence
from typing import Any

from vrpb.core.errors import InputError
from vrpb.instances.files.frames import text_of
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.matrices.pairs import is_header

MAX_SPARSITY = 4  # cells of the sheet for each that is written; a triangle has 2
SMALL_CELLS = 1_000_000


def sheet_of(document: Any, keys: str | None) -> tuple[Sheet, bool]:
    """The sheet, and whether it is a guess that the outer keys are "to" and not "from"."""
    if isinstance(document, dict) and _all(list, document.values()) and "data" not in document:
        if len(set(map(len, document.values()))) == 1:
            return _oriented(list(document), None, list(document.values()), keys)
    elif isinstance(document, dict) and _all(dict, document.values()):
        inner, rows = _aligned(list(document.values()), document)
        # pandas writes every cell, and people leave out a stop's distance to itself.
        by_hand = any(len(entries) < len(inner) for entries in document.values())
        return _oriented(list(document), inner, rows, keys or ("from" if by_hand else None))
    return _listed(document), False


def _listed(document: Any) -> Sheet:
    if isinstance(document, dict) and isinstance(data := document.get("data"), list):
        columns, index = document.get("columns"), document.get("index")
        if isinstance(columns, list) and _all(list, data):  # split
            is_labelled = isinstance(index, list) and len(index) == len(data)
            return _sheet(columns, index if is_labelled else None, data)
        document = data  # table
    if isinstance(document, list) and _all(list, document):  # values, with labels among them
        return _as_sheet(document)
    if isinstance(document, list) and _all(dict, document):  # records
        columns, rows = _aligned(document)
        if len(columns) == len(rows) + 2 and [row[0] for row in rows] == list(range(len(rows))):
            columns, rows = columns[1:], [row[1:] for row in rows]  # row numbers before labels
        labels = [at for at in (0, -1) if all(isinstance(row[at], str) for row in rows)]
        if len(columns) != len(rows) + 1 or is_header(columns):
            return _sheet(columns, None, rows)
        at = labels[0] if labels else 0
        del columns[at]
        return _sheet(columns, [row.pop(at) for row in rows], rows)
    raise InputError(
        "there is no matrix in this JSON: give a list of rows, a table as pandas saves it, or a "
        "response of OSRM, Google, Valhalla or GraphHopper"
    )


def _all(kind: type, items: Any) -> bool:
    return len(items) > 0 and all(isinstance(item, kind) for item in items) and any(items)


def _aligned(
    records: list[dict[str, Any]], outer: dict[str, Any] | None = None
) -> tuple[list[str], list[list[Any]]]:
    """The keys of all records, and each record's values under them."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    if outer and all(len(record) < len(outer.keys() | keys) for record in records):
        is_square = len(outer.keys() | keys) <= max(len(outer), len(keys)) + 1
        keys = list(dict.fromkeys([*outer, *keys])) if is_square else keys
    if len(keys) * len(records) > max(SMALL_CELLS, MAX_SPARSITY * sum(map(len, records))):
        raise InputError("most pairs of places have no entry: give one for each pair")
    return keys, [[record.get(key) for key in keys] for record in records]


def _oriented(
    outer: list[str], inner: list[str] | None, rows: list[list[Any]], keys: str | None
) -> tuple[Sheet, bool]:
    if inner and is_header(inner):
        return _sheet(inner, None, rows), False
    if is_header(outer):
        keys = "to"
    if keys != "from":
        return _sheet(outer, inner, list(zip(*rows, strict=True))), keys is None
    if inner is None:
        return _sheet(outer, outer, rows), False
    absent = [key for key in inner if key not in set(outer)] if set(outer) < set(inner) else []
    return _sheet(inner, outer + absent, rows + [[]] * len(absent)), False


def _sheet(columns: Sequence[Any], index: Sequence[Any] | None, data: Sequence[Any]) -> Sheet:
    labels = range(len(data)) if index is None else index
    rows = ([label, *values] for label, values in zip(labels, data, strict=True))
    return _as_sheet([[None, *columns], *rows])


def _as_sheet(rows: Sequence[Sequence[Any]]) -> Sheet:
    texts = (Row(number, list(map(text_of, row))) for number, row in enumerate(rows, 1))
    return Sheet([row for row in texts if any(row.cells)].__iter__)

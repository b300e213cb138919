"""Matrices in JSON and in arrays."""

import logging
import math
from functools import partial
from typing import Any

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem import distances
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import quoted
from vrpb.instances.files.units import Measure, measure_in
from vrpb.instances.matrices import matching
from vrpb.instances.matrices.routers import Response, numbers_in
from vrpb.instances.matrices.table import Table
from vrpb.instances.parsed_instance import ParsedInstance

FAR_KM = 2.0  # a router moves a point to the nearest road, which is seldom further than this
LABEL_KEYS = ("ids", "labels", "names", "locations", "nodes", "stops")

log = logging.getLogger(__name__)


def lists_in(document: Any) -> Response | None:
    """A list of rows: on its own, or under a key such as `distance_matrix`."""
    if isinstance(document, list):
        is_bare = all(
            isinstance(row, list) and str not in map(type, row[:1]) for row in document[:2]
        )
        return Response("", {"the matrix": (Measure(), _squared(document))}) if is_bare else None
    matrices = {
        quoted(key): (measure_in(key), _squared(rows))
        for key, rows in document.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], list)
        if measure_in(key).kind or "matrix" in key.lower()
    }
    return Response("", matrices) if matrices else None


def labels_in(document: Any) -> list[str] | None:
    """The names of the rows, where a document lists them beside its matrices."""
    lists = (document.get(key) for key in LABEL_KEYS) if isinstance(document, dict) else ()
    return next(filter(None, map(_texts, lists)), None)


def tables_of(
    response: Response, labels: list[str] | None, parsed: ParsedInstance, name: str
) -> list[Table]:
    matrices = {
        key: rows if isinstance(rows, np.ndarray) else numbers_in(rows, key)
        for key, (_, rows) in response.matrices.items()
    }
    size, *others = set(map(len, matrices.values()))
    names = labels or _texts(response.ends[0]) or []
    by_label = matching.by_label(names, parsed) if len(names) == size else None
    rows = by_label or matching.in_order(size, parsed)
    if rows is None or others:
        raise InputError(
            f"{' and '.join(matrices)} must have {len(parsed.ids)} rows, one for each stop and the "
            f"depot, in order, and not {others[0] if rows else size}"
        )
    columns = _columns(response, rows, size)

    def place(key: str, tail: int, head: int) -> str:
        return f"{key}, row {rows[tail] + 1}, column {columns[head] + 1}"

    tables = []
    for key, (measure, _) in response.matrices.items():
        values = matrices.pop(key)[np.ix_(rows, columns)]
        if response.maker:
            values[np.isnan(values)] = math.inf  # a router leaves no triangle to be filled in
        tables.append(Table(values, rows, measure, name, partial(place, key), response.noise))
    what = " and ".join(measure.unit or key for key, (measure, _) in response.matrices.items())
    how = "matched by their labels" if by_label else "taken in the order of the stops"
    log.info("%s: %s%s, %s", name, what, response.maker and f" from {response.maker}", how)
    _check_waypoints(response, rows, parsed, name)
    return tables


def _squared(rows: list[Any]) -> list[Any]:
    """A triangle with null for what it leaves out."""
    size, steps = len(rows), [len(row) if isinstance(row, list) else -1 for row in rows]
    limits.require_matrix(size)
    if steps in (list(range(size)), list(range(1, size + 1))):
        return [row + [None] * (size - len(row)) for row in rows]
    if steps[::-1] in (list(range(size)), list(range(1, size + 1))):
        return [[None] * (size - len(row)) + row for row in rows]
    return rows


def _texts(labels: Any) -> list[str] | None:
    is_list = isinstance(labels, list) and all(type(label) in (str, int) for label in labels)
    return list(map(str, labels)) if is_list else None


def _columns(response: Response, rows: list[int], size: int) -> list[int]:
    """The destinations may be the origins in another order."""
    ends = [
        _texts(end) or ([] if (points := _points(end)) is None else list(map(str, points.tolist())))
        for end in response.ends
    ]
    origins, destinations = ends
    if len(origins) != size or origins == destinations or sorted(origins) != sorted(destinations):
        return rows
    places = {label: column for column, label in enumerate(destinations)}
    return [places[origins[row]] for row in rows]


def _check_waypoints(
    response: Response, rows: list[int], parsed: ParsedInstance, name: str
) -> None:
    """The response has no ids, but its waypoints show whether it belongs to these stops."""
    if parsed.coordinates is None or not parsed.geographic:
        return
    for end, entries in enumerate(response.ends):
        points = _points(entries)
        if points is None or len(points) <= max(rows):
            continue
        places = _columns(response, rows, len(points)) if end else rows
        offsets = distances.between(points[places], parsed.coordinates, "haversine")
        if offsets.max() > FAR_KM:
            node = int(offsets.argmax())
            doubt(
                f"{name}: waypoint {places[node] + 1} is {offsets[node]:.1f} km from the stop "
                f"{quoted(parsed.ids[node])}: give a --matrix from a request that lists the stops "
                "in the table's order, and mind which of latitude and longitude comes first"
            )
            return


def _points(entries: Any) -> Floats | None:
    """Waypoints as (latitude, longitude), where the response has them."""
    try:
        pairs = [e["location"][::-1] if "location" in e else (e["lat"], e["lon"]) for e in entries]
        points = np.array(pairs, dtype=np.float64)
    except (TypeError, KeyError, ValueError, OverflowError):
        return None
    return points if points.shape[1:] == (2,) and np.isfinite(points).all() else None

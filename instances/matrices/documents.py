"""Matrices in JSON and in arrays."""

import logging
import math
from typing import Any

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem import distances
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import printable, quoted
from vrpb.instances.matrices import matching
from vrpb.instances.matrices.routers import Response, numbers_in
from vrpb.instances.matrices.table import Table
from vrpb.instances.matrices.units import Measure, measure_in
from vrpb.instances.parsed_instance import ParsedInstance

FAR_KM = 2.0  # a router moves a point to the nearest road, which is seldom further than this
LABEL_KEYS = ("ids", "labels", "names", "locations", "nodes", "stops")

log = logging.getLogger(__name__)


def lists_in(document: Any) -> Response | None:
    """A list of rows: on its own, or under a key such as `distance_matrix`."""
    if isinstance(document, list):
        is_bare = all(isinstance(row, list) for row in document[:1])
        return Response("", {"the matrix": (Measure(), document)}) if is_bare else None
    matrices = {
        quoted(key): (measure_in(key), rows)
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
    tables = []
    for key, (measure, written) in response.matrices.items():
        values = written if isinstance(written, np.ndarray) else numbers_in(written, key)
        if response.maker:
            values[np.isnan(values)] = math.inf  # a router leaves no triangle to be filled in
        names = labels or _texts(response.origins) or []
        by_label = matching.by_label(names, parsed) if len(names) == len(values) else None
        rows = by_label or matching.in_order(len(values), parsed)
        if rows is None:
            raise InputError(
                f"{key} must have {len(parsed.ids)} rows, one for each stop and the depot, in "
                f"order, and has {len(values)}"
            )
        columns = _columns(response, rows, len(values))

        def place(tail: int, head: int, at: Any = (key, rows, columns)) -> str:
            return f"{at[0]}, row {at[1][tail] + 1}, column {at[2][head] + 1}"

        values = values[np.ix_(rows, columns)]
        noise = response.noise
        tables.append(
            Table(values=values, rows=rows, measure=measure, source=name, place=place, noise=noise)
        )
    what = " and ".join(measure.unit or key for key, (measure, _) in response.matrices.items())
    how = "matched by their labels" if by_label else "taken in the order of the stops"
    log.info(
        "%s: %s, %s", name, printable(f"{what} from {response.maker}".removesuffix(" from ")), how
    )
    _check_waypoints(response, rows, parsed, name)
    return tables


def _texts(labels: Any) -> list[str] | None:
    is_list = isinstance(labels, list) and all(type(label) in (str, int) for label in labels)
    return list(map(str, labels)) if is_list else None


def _columns(response: Response, rows: list[int], size: int) -> list[int]:
    """The destinations may be the origins in another order."""
    ends = [
        _texts(end) or ([] if (points := _points(end)) is None else list(map(str, points.tolist())))
        for end in (response.origins, response.destinations)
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
    for end, entries in enumerate(response.points):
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

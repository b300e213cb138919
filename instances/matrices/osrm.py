"""Road distances from a saved response of OSRM's table service, or a bare JSON matrix."""

import logging
import math
from typing import Any

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem import distances
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.instances.files.opening import Source
from vrpb.instances.files.text import quoted
from vrpb.instances.parsed_instance import ParsedInstance

FAR_KM = 2.0  # OSRM moves a point to the nearest road, which is seldom further than this

log = logging.getLogger(__name__)


def parse_response(source: Source, parsed: ParsedInstance) -> Floats:
    """The matrix as it stands, in metres; its order must be that of the stops."""
    document = source.json()
    if isinstance(document, list):
        return _matrix(document, "the matrix", len(parsed.ids))
    if document.get("code", "Ok") != "Ok":
        raise InputError(f"OSRM answered {quoted(str(document['code']))}: repeat the request")
    key = next((key for key in ("distances", "durations") if key in document), None)
    if key is None:
        raise InputError("there are no 'distances': ask OSRM's table with annotations=distance")
    matrix = _matrix(document[key], key, len(parsed.ids))
    log.info("%s: OSRM %s, taken in the order of the stops", source.name, key)
    if key == "durations":
        log.warning(
            "%s: no distances, so costs are seconds of driving; for metres, ask OSRM with "
            "annotations=distance",
            source.name,
        )
    if document.get("fallback_speed_cells"):
        log.warning("%s: OSRM found no road for some arcs and estimated them", source.name)
    _check_order(document, parsed, source.name)
    return matrix


def _matrix(rows: Any, key: str, size: int) -> Floats:
    if not isinstance(rows, list) or len(rows) != size:
        raise InputError(f"{key} must have {size} rows, one for each stop and the depot, in order")
    matrix = np.empty((size, size))
    for tail, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != size:
            raise InputError(f"{key}, row {tail + 1}: it must be a list of {size} numbers")
        for head, value in enumerate(row):
            is_number = type(value) in (int, float) and 0 <= value <= MAX_NUMBER
            if not is_number and value not in (None, math.inf):
                raise InputError(
                    f"{key}, row {tail + 1}, column {head + 1}: {quoted(str(value))} is no "
                    "distance: write a number that is not negative, or null where there is no road"
                )
        matrix[tail] = [math.inf if value is None else value for value in row]
    return matrix


def _check_order(document: dict[str, Any], parsed: ParsedInstance, name: str) -> None:
    """The response has no ids, but its waypoints show whether it belongs to these stops."""
    if parsed.coordinates is None or not parsed.geographic:
        return
    for key in ("sources", "destinations"):
        points = _waypoints(document.get(key))
        if points is None or points.shape != parsed.coordinates.shape:
            continue
        offsets = distances.between(points, parsed.coordinates, "haversine")
        if offsets.max() > FAR_KM:
            node = int(offsets.argmax())
            log.warning(
                "%s: waypoint %d is %.1f km from the stop %s: check that the request listed the "
                "stops in the table's order, each as longitude,latitude",
                *(name, node + 1, offsets[node], quoted(parsed.ids[node])),
            )
            return


def _waypoints(entries: Any) -> Floats | None:
    """Points as (latitude, longitude), where the response has them."""
    try:
        points = np.array([entry["location"][::-1] for entry in entries], dtype=np.float64)
    except (TypeError, KeyError, ValueError, OverflowError):
        return None
    return points if np.isfinite(points).all() else None

"""Saved responses of OSRM, Google, Valhalla and GraphHopper. They list stops in request order."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import quoted
from vrpb.instances.files.units import IN_SECONDS, METRES, Measure, measure_in

OSRM_NOISE = 100.0  # metres or seconds; OSRM subtracts offsets along the first and last segment
NO_ROAD = (None, None)

Cell = tuple[Any, Any]  # a distance and a time


@dataclass
class Response:
    """Square matrices as the document has them, with None for no road."""

    maker: str
    matrices: dict[str, tuple[Measure, Any]]  # by key
    ends: Sequence[Any] = (None, None)  # the addresses or waypoints of the rows, and of the columns
    noise: float = 0.0


def response_in(document: Any, name: str) -> Response | None:
    """None for a document that no router wrote."""
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict):
        return None
    _require_success(first)
    try:
        if isinstance(document, list):
            is_element = any(_field(first, key) is not None for key in _ELEMENT_KEYS)
            return _google_routes(document, name) if is_element else None
        if "sources_to_targets" in document:
            return _valhalla(document)
        if isinstance(document.get("rows"), list) and "status" in document:
            return _google_matrix(document)
        if "rows" in document and _field(document, "originAddresses") is not None:
            return _google_matrix(document)
        solution = document.get("solution")  # of a batch job at GraphHopper
        return _osrm_like(solution if isinstance(solution, dict) else document, name)
    except (TypeError, KeyError, AttributeError, IndexError) as error:
        raise InputError(
            f"this is not how the router answers ({quoted(str(error))}): save its response as it is"
        ) from None


def numbers_in(rows: Any, key: str) -> Floats:
    """A square list of lists, with NaN for null."""
    if not isinstance(rows, list):
        raise InputError(f"{key} must be a list of rows, one for each stop and the depot")
    size = len(rows)
    limits.require_matrix(size)
    for tail, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != size:
            raise InputError(
                f"{key}, row {tail}: it must be a list of {size} numbers, as there are {size} "
                "rows: use all stops as both origins and destinations"
            )
    values = np.empty((size, size))
    for tail, row in enumerate(rows):
        if not {int, float, type(None)}.issuperset(map(type, row)):
            for head, value in enumerate(row):
                if head != tail and value is not None and type(value) not in (int, float):
                    raise InputError(
                        f"{key}, row {tail + 1}, column {head + 1}: {quoted(str(value))} is no "
                        "number: write one, or null where there is no road"
                    )
            row = [*row[:tail], 0, *row[tail + 1 :]]
        try:
            values[tail] = row
        except OverflowError:
            raise InputError(f"{key}, row {tail + 1}: a number is endless: write null") from None
    return values


def _require_success(document: dict[str, Any]) -> None:
    code, status = document.get("code", "Ok"), document.get("status")
    if isinstance(code, str) and code != "Ok":
        raise InputError(f"OSRM answered {quoted(code)}: repeat the request")
    if status in ("waiting", "processing"):
        raise InputError("GraphHopper had not finished the job: fetch its solution again")
    error = document.get("error") or document.get("error_message")
    if isinstance(error, dict):
        error = error.get("message")
    if isinstance(document.get("hints"), list) and "message" in document:
        error = document["message"]
    if "rows" in document and isinstance(status, str) and status != "OK":
        error = status
    if isinstance(error, str):
        raise InputError(f"the router answered {quoted(error)}: repeat the request")


def _osrm_like(document: dict[str, Any], name: str) -> Response | None:
    """OSRM, and those that answer as it does: Mapbox, openrouteservice and GraphHopper."""
    asked = document.get("metadata", {}).get("query", {}) if "sources" in document else {}
    length = _length(asked.get("units", "m"))
    keys = {"distances": length, "durations": IN_SECONDS, "times": IN_SECONDS}
    matrices = {k: (m, document[k]) for k, m in keys.items() if isinstance(document.get(k), list)}
    is_osrm = document.get("code") == "Ok"
    if not matrices and (is_osrm or isinstance(document.get("weights"), list)):
        raise InputError(
            "there are no 'distances': ask OSRM's table with annotations=distance, or "
            "GraphHopper with out_array=distances"
        )
    if not matrices:
        return None
    if document.get("fallback_speed_cells"):
        doubt(
            f"{name}: OSRM found no road for some arcs and estimated them: "
            "give a --matrix from a request without fallback_speed"
        )
    ends = [document.get("sources"), document.get("destinations")]
    maker = "OSRM" if is_osrm else "a router"
    return Response(maker, matrices, ends, OSRM_NOISE * is_osrm)


def _valhalla(document: dict[str, Any]) -> Response:
    body, length = document["sources_to_targets"], _length(document.get("units", "km"))
    ends = [document.get("sources"), document.get("targets")]
    # Older versions wrap each list of places in another.
    ends = [end[0] if end and isinstance(end[0], list) else end for end in ends]
    if isinstance(body, dict):  # verbose=false
        keys = {"distances": length, "durations": IN_SECONDS}
        matrices = {key: (measure, body[key]) for key, measure in keys.items() if key in body}
    elif all(isinstance(row, list) for row in body) and not any(
        "from_index" in cell for row in body for cell in row
    ):
        matrices = _split([[(c["distance"], c["time"]) for c in row] for row in body], length)
    else:
        cells = (cell for row in body for cell in (row if isinstance(row, list) else [row]))
        found = ((c["from_index"], c["to_index"], (c["distance"], c.get("time"))) for c in cells)
        matrices = _split(_placed(found), length)
    return Response("Valhalla", matrices, ends)


def _google_matrix(document: dict[str, Any]) -> Response:
    def cell(element: dict[str, Any]) -> Cell:
        if element.get("status", "OK") != "OK":  # ZERO_RESULTS, NOT_FOUND and the like
            return NO_ROAD
        time = _field(element, "durationInTraffic") or element.get("duration", {})
        return element.get("distance", {}).get("value"), time.get("value")

    cells = [[cell(element) for element in row["elements"]] for row in document["rows"]]
    ends = _field(document, "originAddresses"), _field(document, "destinationAddresses")
    return Response("Google's Distance Matrix", _split(cells, METRES), ends)


_ELEMENT_KEYS = ("originIndex", "destinationIndex", "condition")


def _google_routes(elements: list[Any], name: str) -> Response:
    """The elements come in any order, and a field that would be 0 may be left out."""
    has_lengths = any(_field(element, "distanceMeters") is not None for element in elements)

    def cells() -> Iterator[tuple[Any, Any, Cell]]:
        for element in elements:
            tail, head, condition = (_field(element, key) or 0 for key in _ELEMENT_KEYS)
            length = _field(element, "distanceMeters")
            time = element.get("duration", _field(element, "staticDuration"))
            if failure := (element.get("status") or {}).get("code"):
                doubt(
                    f"{name}: Google reports the error {quoted(str(failure))} for some arcs, which "
                    "count as closed: give a --matrix from a request that succeeded"
                )
            exists = condition in ("ROUTE_EXISTS", 1) or (not condition and (length or time))
            if failure or not exists:
                yield tail, head, NO_ROAD
                continue
            if isinstance(time, str) and re.fullmatch(r"[0-9]+(\.[0-9]+)?s", time):
                time = float(time[:-1])
            yield tail, head, ((length or 0) if has_lengths else None, time)

    return Response("Google's Routes", _split(_placed(cells()), METRES))


def _placed(found: Iterator[tuple[Any, Any, Cell]]) -> list[list[Cell]]:
    cells = {(tail, head): cell for tail, head, cell in found}
    size = len({end for arc in cells for end in arc})
    for tail in range(size):
        for head in range(size):
            if tail != head and (tail, head) not in cells:
                raise InputError(
                    f"there is no element from origin {tail} to destination {head}: use all stops "
                    "as both origins and destinations, and ask for the index of each"
                )
    return [[cells.get((tail, head), NO_ROAD) for head in range(size)] for tail in range(size)]


def _split(cells: list[list[Cell]], length: Measure) -> dict[str, tuple[Measure, Any]]:
    """The distances and the times, less those that were not asked for."""
    parts = {}
    for part, (key, measure) in enumerate((("distances", length), ("durations", IN_SECONDS))):
        rows = [[math.inf if cell[part] is None else cell[part] for cell in row] for row in cells]
        if any(value != math.inf for row in rows for value in row):
            parts[key] = (measure, rows)
    if not parts:
        raise InputError("the router found no road at all: check the request")
    return parts


def _length(unit: Any) -> Measure:
    measure = measure_in(f"distance {unit}")
    if measure.unit is None:
        raise InputError(f"the unit {quoted(str(unit))} is not known: ask for km or miles")
    return measure


def _field(holder: dict[str, Any], key: str) -> Any:
    """Google writes originIndex, and its client libraries origin_index."""
    return holder[key] if key in holder else holder.get(re.sub("([A-Z])", r"_\1", key).lower())

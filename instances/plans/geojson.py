"""Routes as GeoJSON (RFC 7946), for QGIS and web maps."""

import json
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.instances.plans.itinerary import trips
from vrpb.instances.plans.sheet_rows import (
    PLANNED_ROUTE,
    SKIPPED,
    plainly,
    route_records,
    stop_records,
)

DATE_LINE = 180.0

Position = tuple[float, float]  # longitude, latitude


def require_geographic(instance: Instance, name: str) -> None:
    if instance.coordinates is None or not instance.geographic:
        has = "no coordinates" if instance.coordinates is None else "x and y"
        raise InputError(
            f"cannot write {name}: GeoJSON holds latitude and longitude, and the instance has "
            f"{has}: give its stops those two columns, or draw the plan as .svg or .html"
        )


def geojson_bytes(instance: Instance, plan: Plan) -> bytes:
    """A line for each route, and a point for each stop and depot, with the route sheet's cells."""
    assert instance.coordinates is not None
    positions: list[Position] = [(lon, lat) for lat, lon in instance.coordinates.tolist()]
    features = []
    for trip, totals in zip(trips(instance, plan), route_records(instance, plan), strict=False):
        lines = _cut([positions[node] for node in (trip.depot, *trip.nodes, trip.depot)])
        shape, line = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        features.append(_feature(shape, line, {"kind": "route", **plainly(totals)}))
    nodes = {label: node for node, label in enumerate(instance.ids)}
    for record in map(plainly, stop_records(instance, plan)):
        record.pop(PLANNED_ROUTE, None)
        if instance.optional.any():
            record[SKIPPED] = record["route"] == SKIPPED
        if record.get(SKIPPED):
            record["route"] = None  # one word would turn a map's whole field into text
        features.append(_feature("Point", positions[nodes[str(record["id"])]], record))
    for depot in instance.depots:
        labels = {"id": instance.ids[depot], "name": instance.names[depot], "kind": "depot"}
        features.append(_feature("Point", positions[depot], labels))
    listing = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{listing}\n]}}\n'.encode()


def _feature(shape: str, coordinates: object, properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut(walk: Sequence[Position]) -> list[list[Position]]:
    """The walk in pieces that do not cross the date line, which a map would draw the long way."""
    lines = [[walk[0]]]
    for (x1, y1), (x2, y2) in pairwise(walk):
        if abs(x2 - x1) > DATE_LINE:
            edge = math.copysign(DATE_LINE, x1)
            across = x2 + 2 * edge - x1
            latitude = y1 + (y2 - y1) * ((edge - x1) / across if across else 0.0)
            lines[-1].append((edge, latitude))
            lines.append([(-edge, latitude)])
        lines[-1].append((x2, y2))
    return lines

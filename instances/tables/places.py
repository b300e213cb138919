"""Where the stops of a table are."""

import logging
import math

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.problem.distances import between
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables.table import DEGREES, Table

STRAY_KM, STRAY_FACTOR = 300, 10  # how far from the centre, and how many times the usual distance

_FIX = "correct its place"

log = logging.getLogger(__name__)


def axes_of(table: Table, options: ReadingOptions) -> tuple[str, ...]:
    """The roles of the two coordinates, in the order that an instance keeps them."""
    if "latitude" in table and "longitude" in table:
        return "latitude", "longitude"
    if "x" in table and "y" in table:
        return ("y", "x") if options.get("distance") == "haversine" else ("x", "y")
    if _has_matrix(options):
        return ()
    raise table.lacking(
        "x and y, or latitude and longitude,",
        "give each a column, and name them as in --column x=HEADER or --column latitude=HEADER, "
        "or give road distances with --matrix or --matrix-sheet",
    )


def locate(
    parsed: ParsedInstance, table: Table, axes: tuple[str, ...], options: ReadingOptions
) -> None:
    parsed.geographic = bool(axes) and axes != ("x", "y")
    parsed.distance = "haversine" if parsed.geographic else "exact"
    points = np.empty((len(table.rows), 2))
    for node, row in enumerate(table.rows):
        for axis, (role, (angle, limit)) in enumerate(zip(axes, DEGREES.items(), strict=False)):
            value = table.number(row, role)
            if value is None and not _has_matrix(options):
                raise table.refusal(row, role, f"the {role} is missing: fill it in")
            if parsed.geographic and abs(value or 0) > limit:
                raise table.refusal(
                    row,
                    role,
                    f"{value:g} is no {angle}, which runs from -{limit:g} to {limit:g}: "
                    "write decimal degrees, and check that the two columns are not exchanged",
                )
            points[node, axis] = math.nan if value is None else value
    if axes and not np.isnan(points).any():
        parsed.coordinates = points
    elif axes:
        log.info("%s: coordinates left out, since some are missing", table.name)
    if axes == ("y", "x"):
        log.info("%s: x taken as longitude and y as latitude", table.name)
    if parsed.geographic and not _has_matrix(options):
        for node in np.flatnonzero(~points.any(axis=1))[:1]:
            label = quoted(parsed.ids[node])
            doubt(f"{table.name}: {label} is at latitude and longitude 0, in the Atlantic: {_FIX}")
        if "distance" not in options and (stray := _stray(points)) is not None:
            doubt(
                f"{table.name}: {quoted(parsed.ids[stray])} is far from the other stops, as if its "
                f"coordinates were exchanged or had lost a sign: {_FIX}, or confirm with "
                "--distance haversine"
            )


def _stray(points: Floats) -> int | None:
    """A stop that one slip of the hand has moved to another part of the world."""
    centre = np.median(points, axis=0)
    own, *mended = (
        between(np.clip(moved, (-90, -180), (90, 180)), centre, "haversine")
        for moved in (points, points[:, ::-1], points * (-1, 1), points * (1, -1), -points)
    )
    is_far = own > max(STRAY_KM, STRAY_FACTOR * np.median(own))
    strays = np.flatnonzero(is_far & (STRAY_FACTOR * np.min(mended, axis=0) < own))
    return int(strays[0]) if strays.size else None


def _has_matrix(options: ReadingOptions) -> bool:
    return bool(options.keys() & {"matrix", "matrix_sheet", "durations", "durations_sheet"})

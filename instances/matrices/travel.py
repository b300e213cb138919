"""Bringing travel times and speeds to the instance's clock."""

import logging
import math
from collections.abc import Iterator

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.problem import distances
from vrpb.core.problem.times import UNITS_IN_AN_HOUR, Clock, minutes_in
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.units import KILOMETRES, SECONDS
from vrpb.instances.matrices.table import Table
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance

SAMPLED_STOPS = 100
USUAL_SPEED = 25.0  # km/h as the crow flies; the units of time are a factor of 60 apart
USUAL_MINUTES = 25.0  # between two stops
LONGEST_MINUTES = 3 * 24 * 60  # a plain time beyond this looks like seconds
# A road's length over the straight line's, in km. Roads in miles pass for km on a winding map.
DETOURS = {"miles": (0.6, 0.95), "km": (0.95, 4.0), "metres": (950.0, 4_000.0)}

log = logging.getLogger(__name__)


def is_timed(parsed: ParsedInstance, options: ReadingOptions) -> bool:
    """Whether the input says anything of time."""
    return bool(parsed.details.get("clock") or _spans(options) or any(_bare_times(parsed, options)))


def set_durations(
    parsed: ParsedInstance, table: Table, length_unit: str | None, options: ReadingOptions
) -> None:
    """Give the instance these travel times, in the unit of its other times."""
    stated = options.get("durations_unit") or table.measure.unit or options.get("time_unit")
    parsed.details.pop("speed", None)
    if stated is None and not needs_unit(parsed, options):
        parsed.details["durations"] = table.values
        log.info("%s: travel times are taken in the unit of all other times", table.source)
        return
    is_plain = _stated_clock(parsed).style == "plain"
    unit = stated or _likely_unit(parsed, table.values, length_unit)
    clock = _clock(parsed, options, unit, table.source)
    per_hour = UNITS_IN_AN_HOUR[clock.style]
    agrees = is_plain and SECONDS[unit] * per_hour == 3600 and any(_bare_times(parsed, options))
    if stated is None and not agrees:
        doubt(
            f"{table.source}: nothing says what the travel times count, and they are taken for "
            f"{unit}: give --durations-unit seconds, minutes or hours"
        )
    else:
        log.info("%s: travel times in %s", table.source, unit)
    parsed.details["durations"] = table.values * SECONDS[unit] / (3600 / per_hour)


def explain_speed(
    parsed: ParsedInstance, unit: str | None, options: ReadingOptions, source: str
) -> None:
    """Say what --speed counts on this matrix, and give plain times a unit."""
    if unit is None:
        if parsed.geographic:
            doubt(
                f"{source}: the coordinates fit no unit of distance, and it is taken to be km: "
                "give --matrix-unit metres, km or miles"
            )
        return
    _clock(parsed, options, "minutes", source)
    is_own = "matrix_kilometres" not in parsed.details
    log.info("%s: distances in %s, --speed in %s an hour", source, unit, unit if is_own else "km")


def _stated_clock(parsed: ParsedInstance) -> Clock:
    return parsed.details.get("clock") or Clock()


def _spans(options: ReadingOptions) -> list[float | str]:
    return [s for s in (options.get("max_duration"), options.get("service")) if s is not None]


def needs_unit(parsed: ParsedInstance, options: ReadingOptions) -> bool:
    style = _stated_clock(parsed).style
    has_unit = any(minutes_in(str(span)) is not None for span in _spans(options))
    return style != "plain" or parsed.geographic or has_unit


def _bare_times(parsed: ParsedInstance, options: ReadingOptions) -> Iterator[float]:
    """The largest finite number of each kind of time that the input has."""
    details = parsed.details
    kinds = details.get("vehicle_types") or ()
    shifts = [(kind.start, kind.end, kind.max_duration) for kind in kinds]
    given = (details.get("windows"), details.get("service_times"), details.get("max_duration"))
    for times in (*given, details.get("service"), shifts, *_spans(options)):
        try:
            values = np.array(0 if times is None else times, dtype=np.float64)
        except (TypeError, ValueError):  # such as 8h
            continue
        yield float(values[np.isfinite(values)].max(initial=0))


def _clock(parsed: ParsedInstance, options: ReadingOptions, travel: str, source: str) -> Clock:
    """Plain times get a unit, now that travel has one."""
    clock = _stated_clock(parsed)
    if clock.style != "plain":
        return clock
    largest = max(_bare_times(parsed, options), default=0.0)
    in_seconds = travel == "seconds" and largest > LONGEST_MINUTES
    clock = Clock("seconds" if options.get("time_unit") == "seconds" or in_seconds else "minutes")
    if largest and "time_unit" not in options:
        message = (
            f"{source}: beside it, plain times such as {largest:g} are taken for {clock.style}"
        )
        if 24 < largest <= LONGEST_MINUTES:
            log.info("%s; if they are not, give --time-unit", message)
        else:
            doubt(f"{message}: give --time-unit hours, minutes or seconds")
    parsed.details["clock"] = clock
    return clock


def _likely_unit(parsed: ParsedInstance, durations: Floats, length_unit: str | None) -> str:
    """The unit in which trips take as long as trips usually do."""
    kilometres = _straight_lines(parsed)
    if kilometres is None and parsed.matrix is not None and length_unit is not None:
        kilometres = _sample(parsed.matrix) * KILOMETRES[length_unit]
    length = None if kilometres is None else _typical(kilometres)
    seconds = 3600 * length / USUAL_SPEED if length else 60 * USUAL_MINUTES
    typical = _typical(_sample(durations)) or USUAL_MINUTES
    return min(SECONDS, key=lambda unit: abs(math.log(typical * SECONDS[unit] / seconds)))


def unit_by_detour(parsed: ParsedInstance) -> str | None:
    """The unit of the matrix, where latitudes and longitudes show it."""
    lines = _straight_lines(parsed)
    if lines is None or parsed.matrix is None or not _typical(lines):
        return None
    detour = _typical(_sample(parsed.matrix)) / _typical(lines)
    return next((unit for unit, (low, high) in DETOURS.items() if low <= detour < high), None)


def _straight_lines(parsed: ParsedInstance) -> Floats | None:
    if not parsed.geographic or parsed.coordinates is None:
        return None
    points = parsed.coordinates[:: 1 + len(parsed.ids) // SAMPLED_STOPS]
    return distances.between(points[:, None], points[None, :], "haversine")


def _sample(matrix: Floats) -> Floats:
    step = 1 + len(matrix) // SAMPLED_STOPS
    return matrix[::step, ::step]


def _typical(values: Floats) -> float:
    usable = values[(values > 0) & (values < math.inf)]
    return float(np.median(usable)) if usable.size else 0.0

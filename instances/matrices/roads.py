"""Completing an instance with the distances and travel times that the options give."""

import logging
import math

import numpy as np

from vrpb.core.errors import InputError
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.units import DISTANCE, KILOMETRES, TIME, Measure
from vrpb.instances.matrices import travel
from vrpb.instances.matrices.gaps import completed, no_road_mark
from vrpb.instances.matrices.sources import tables_in
from vrpb.instances.matrices.table import Table
from vrpb.instances.options import File, ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance

log = logging.getLogger(__name__)


def resolve_sheets(options: ReadingOptions, source: File) -> None:
    """A sheet that is named without a file is one of a workbook that is being read."""
    if "matrix_sheet" in options and "matrix" not in options and "durations" not in options:
        options["matrix"] = source
    if "durations_sheet" in options and "durations" not in options:
        options["durations"] = options.get("matrix", source)


def add_roads(parsed: ParsedInstance, options: ReadingOptions, name: str) -> None:
    if "speed" in options and "durations" in options:
        raise InputError("--speed and --durations both say how long driving takes: give only one")
    mark = no_road_mark(options.get("no_road"))
    lengths = times = None
    if "matrix" in options:
        with tables_in(options["matrix"], "matrix", parsed, options) as tables:
            lengths = _pick(tables, DISTANCE)
            parsed.matrix = completed(lengths, parsed.ids, mark)
            is_needed = "speed" not in options and "durations" not in options
            if is_needed and travel.is_timed(parsed, options):
                times = next((table for table in tables if table.measure.kind == TIME), None)
            if times is not None and times is not lengths:
                completed(times, parsed.ids, mark)
    elif (distance := options.get("distance")) is not None:
        _measure(parsed, distance, name)
    elif mark is not None and parsed.matrix is not None:
        rows = list(range(len(parsed.ids)))
        own = Table(values=parsed.matrix, rows=rows, measure=Measure(), source=name)
        closed = np.isinf(completed(own, parsed.ids, mark))
        if (durations := parsed.details.get("durations")) is not None:
            parsed.details["durations"] = np.where(closed, math.inf, durations)
    if "durations" in options:
        with tables_in(options["durations"], "durations", parsed, options) as tables:
            times = _pick(tables, TIME)
            if times.measure.kind == DISTANCE:
                raise InputError("it holds distances and no travel times: give it to --matrix")
            completed(times, parsed.ids, mark)
            if parsed.matrix is None and parsed.coordinates is None:
                times.measure = Measure(TIME, times.measure.unit)
                lengths = _pick(tables, DISTANCE)
                parsed.matrix = completed(lengths, parsed.ids, mark)
    _add_times(parsed, lengths, times, options)


def _add_times(
    parsed: ParsedInstance, lengths: Table | None, times: Table | None, options: ReadingOptions
) -> None:
    unit = options.get("matrix_unit")
    if lengths is not None and lengths.measure.kind == TIME:
        _say_costs_are_times(lengths, options)
    elif lengths is not None:
        unit = unit or lengths.measure.unit or travel.unit_by_detour(parsed)
    if unit is not None and parsed.matrix is not None:
        parsed.count_distances_in(KILOMETRES[unit])
        if unit == "metres" or parsed.geographic:
            parsed.details["matrix_kilometres"] = KILOMETRES[unit]
    if times is not None:
        if parsed.matrix is not None:
            parsed.matrix[np.isinf(times.values)] = math.inf
        travel.set_durations(parsed, times, unit, options)
    elif "speed" in options and parsed.matrix is not None and (lengths or unit):
        source = lengths.source if lengths else "the matrix"
        travel.explain_speed(parsed, unit, options, source)
    elif lengths and travel.is_timed(parsed, options) and "durations" not in parsed.details:
        message = f"{lengths.source}: a trip is taken to last as long as its distance"
        if not travel.needs_unit(parsed, options):  # else the instance asks for a speed
            is_plane = unit is None and parsed.coordinates is not None
            (log.info if is_plane else doubt)(f"{message}: if not, give --speed or --durations")
    if lengths and parsed.matrix is not None and (closed := np.isinf(parsed.matrix).sum()):
        log.info("%s: %d closed arcs", lengths.source, closed)


def _pick(tables: list[Table], kind: str) -> Table:
    return min(tables, key=lambda table: (table.measure.kind != kind, bool(table.measure.kind)))


def _say_costs_are_times(table: Table, options: ReadingOptions) -> None:
    if "speed" in options:
        raise InputError(f"{table.source} holds travel times already: leave out --speed")
    message = (
        f"{table.source}: no distances, so costs are {table.measure.unit or 'times'} of driving"
    )
    if table.measure.unit == "seconds" and "durations" not in options:  # as OSRM does by default
        doubt(
            f"{message}: for metres, ask the router for them (OSRM with annotations=distance), "
            "or confirm by giving the file to --durations too"
        )
    else:
        log.info("%s", message)


def _measure(parsed: ParsedInstance, distance: str, name: str) -> None:
    """Let distances follow from the coordinates by the user's rule."""
    if parsed.coordinates is None:
        raise InputError(f"--distance {distance} needs two coordinates for each node: leave it out")
    if parsed.geographic and distance != "haversine":
        doubt(f"{name}: --distance {distance} measures in degrees: for kilometres, leave it out")
    if distance == "haversine" and not parsed.geographic:
        log.info("%s: the first coordinate is taken as the latitude", name)
    parsed.geographic = parsed.geographic or distance == "haversine"
    parsed.distance, parsed.matrix = distance, None

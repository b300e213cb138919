"""Where the vehicles are described: in a table of types, or in columns beside the stops."""

import logging
import math
import os
from collections.abc import Mapping, Sequence

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.numerals import readings
from vrpb.instances.files.opening import Source, opened
from vrpb.instances.files.records import tables_in
from vrpb.instances.files.sheets import Sheet
from vrpb.instances.files.text import folded, quoted
from vrpb.instances.options import File, ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables import vehicles
from vrpb.instances.tables.headers import CHOSEN, GUESSED
from vrpb.instances.tables.measures import Measure, column_measure
from vrpb.instances.tables.table import IGNORE, Table, base_role
from vrpb.instances.tables.times.timetable import add_times
from vrpb.instances.tables.units import QUANTITIES, Unit
from vrpb.instances.tables.vocabulary import FLEET_TITLES, STOP_COLUMNS, VEHICLE_COLUMNS

LONGEST_USUAL_KM = 1_000  # of a typical trip from the depot

_FLEET_OPTIONS = ("capacity", "vehicles", "vehicle_cost")

log = logging.getLogger(__name__)


def stop_columns(options: ReadingOptions) -> dict[str, str]:
    """What --column says about the stops."""
    chosen = options.get("columns") or {}
    for role in (role for role in chosen if role != IGNORE):
        if base_role(role) not in (*STOP_COLUMNS, *VEHICLE_COLUMNS):
            roles = ", ".join(dict.fromkeys([*STOP_COLUMNS, *VEHICLE_COLUMNS]))
            raise InputError(f"--column has no role {quoted(role)}: use {roles} or {IGNORE}")
    theirs = _vehicle_columns(options).keys() - {IGNORE}
    return {role: text for role, text in chosen.items() if role not in theirs}


def _vehicle_columns(options: ReadingOptions) -> dict[str, str]:
    shared = STOP_COLUMNS.keys() - ({"capacity"} if "vehicle_types" in options else set())
    chosen = options.get("columns") or {}
    return {role: text for role, text in chosen.items() if base_role(role) not in shared}


def is_fleet_sheet(sheet: Sheet, options: ReadingOptions) -> bool:
    """Whether its title, or the user, says that the sheet holds the vehicle types."""
    named = options.get("vehicle_types")
    title = folded(sheet.title or "")
    return title in FLEET_TITLES or (
        isinstance(named, str) and bool(title) and folded(named) == title
    )


def find_types(
    source: Source, stops: Table, sheets: Sequence[Sheet], options: ReadingOptions
) -> Table | None:
    """The table that the option names, or else one on another sheet beside the stops."""
    named = options.get("vehicle_types")
    is_described = "capacity" in options or any(map(stops.filled, stops.claiming("capacity")))
    is_sheet = isinstance(named, str) and not os.path.lexists(named) and named != "-"
    if "sheet" in options and (is_sheet or (named is None and not is_described)):
        sheets = tables_in(source, None)
    others = [sheet for sheet in sheets if sheet.title != stops.header.sheet.title]
    called = [
        sheet for sheet in others if is_sheet and folded(sheet.title or "") == folded(str(named))
    ]
    if called:
        return _types(source.name, called, options)
    if named is not None:
        return _named_types(named, options, source, stops)
    titled = [sheet for sheet in others if is_fleet_sheet(sheet, options)]
    found = titled or list(filter(vehicles.holds_types, others))
    if found and not is_described:
        return _types(source.name, found, options)
    for title in (quoted(sheet.title or "") for sheet in found[:1]):
        doubt(
            f"{source.name}: the vehicles in the sheet {title} are not used, since the capacity "
            f"is stated elsewhere: leave out --capacity, and give --vehicle-types {title}"
        )
    for role in _vehicle_columns(options).keys() - {IGNORE}:
        raise InputError(f"--column {quoted(role)} is for a table of types: give --vehicle-types")
    return None


def _named_types(
    named: File, options: ReadingOptions, source: Source | None = None, stops: Table | None = None
) -> Table:
    with opened(named, options.get("encoding")) as file:
        limits.require_size(len(file.data), limits.MAX_TABLE_BYTES, "a table of vehicle types")
        sheets = tables_in(file, None)
        if source and stops and file.data == source.data:
            sheets = [sheet for sheet in sheets if sheet.title != stops.header.sheet.title]
        sheets = [sheet for sheet in sheets if is_fleet_sheet(sheet, options)] or sheets
        return _types(file.name, sheets, options)


def _types(name: str, sheets: Sequence[Sheet], options: ReadingOptions) -> Table:
    for option in (option for option in _FLEET_OPTIONS if option in options):
        flag = option.replace("_", "-")
        raise InputError(f"--{flag} and the vehicle types both describe the fleet: give one")
    return vehicles.vehicle_table(name, sheets, _vehicle_columns(options), options)


def replace_fleet(parsed: ParsedInstance, named: File, options: ReadingOptions) -> None:
    """Give a file that is no table the vehicle types that the user names, in place of its own."""
    table = _named_types(named, options)
    capacities = capacity_columns(table, is_own=False)
    units = np.size(parsed.demands) // len(parsed.ids)
    if len(capacities) != units:
        raise table.refusal(
            table.header.row,
            None,
            f"the instance has {units} unit{'s' * (units > 1)} of load, and the capacities are "
            f"{table.header.titles(list(capacities))}: give one for each, in their order",
        )
    for key in (*_FLEET_OPTIONS, "roster", "fleet"):
        parsed.details.pop(key, None)  # type: ignore[misc]
    if "max duration" in table:
        parsed.details.pop("max_duration", None)
    if "max distance" in table:
        parsed.details.pop("max_distance", None)
    shifts = add_times(parsed, None, table, options)
    vehicles.add_types(parsed, table, list(capacities.items()), capacities, shifts)


def judge_kilometres(parsed: ParsedInstance) -> None:
    """Costs and limits by the kilometre mean something else on a matrix in metres."""
    if parsed.in_kilometres and parsed.matrix is not None:
        trips = parsed.matrix[parsed.depots[0]]
        if np.median(trips[np.isfinite(trips)]) > LONGEST_USUAL_KM:
            doubt(
                "the vehicle types count in kilometres or miles, and the distances look like "
                "metres: say what they are with --matrix-unit"
            )


def capacity_columns(table: Table, *, is_own: bool) -> dict[int, Measure]:
    """The columns of capacities, with what each counts."""
    measures = {column: column_measure(table, column) for column in table.claiming("capacity")}
    best: dict[str, list[int]] = {}
    for column, measure in measures.items():
        texts = set(table.filled(column)) - {"0"}
        is_sure = table.rank(column) < GUESSED or not is_own
        if texts and (is_sure or (len(texts) == 1 and _is_shared(table, column))):
            best.setdefault(measure.dimension, []).append(column)
    if not best and not is_own:
        best[""] = list(measures)[:1]
    columns = sorted(table.best("capacity", rivals) or 0 for rivals in best.values())
    chosen = [column for column in columns if table.header.claims[column] == ("capacity", CHOSEN)]
    return {column: measures[column] for column in chosen or columns}


def _is_shared(table: Table, column: int) -> bool:
    """Whether the number is on every row or on a depot's, and so is no rule of a few stops."""
    rows = [row for row in table.rows if row.cell(column)]
    cells = (row.cell(other) for row in rows for other in table.claiming(*QUANTITIES))
    is_idle = not any(any(readings(text).values()) for text in cells)
    return table.holds_numbers(column) and (is_idle or len(rows) == len(table.rows))


def assign_own(table: Table, units: Sequence[Unit]) -> None:
    """Give roles to the columns beside the stops that describe the vehicles."""
    for unit in units:
        table.take(vehicles.capacity_role(unit.measure, len(units)), unit.capacity)
    table.take("vehicles", table.best("vehicles", table.claiming("vehicles")))


def add_own(
    parsed: ParsedInstance,
    table: Table,
    units: Sequence[Unit],
    capacities: Mapping[int, Measure],
    options: ReadingOptions,
) -> None:
    """The capacity and the number of vehicles stand in one row, in all, or in each depot's."""
    counts = _values(table, "vehicles", parsed.depots)
    by_unit = [
        [
            None
            if value is None or unit.capacity is None
            else capacities[unit.capacity].converted(value, unit.measure)
            for value in _values(
                table, vehicles.capacity_role(unit.measure, len(units)), parsed.depots
            )
        ]
        for unit in units
    ]
    given = options.get("capacity")
    if given is not None and np.size(given) == 1:
        by_unit[0] = [math.inf] * len(counts)  # which the option replaces
    fleets = list(zip(counts, zip(*by_unit, strict=True), strict=True))
    if len(set(fleets)) == 1 or None in by_unit[0]:
        count, capacity = fleets[0]
        parsed.details["vehicles"] = None if count is None else int(count)
        if None not in capacity:
            parsed.details["capacity"] = [limit or 0.0 for limit in capacity]
        if len(fleets) > 1 and (count or "vehicles" in options):
            log.info("%s: the number of vehicles holds for each depot", table.name)
        return
    parsed.details["vehicle_types"] = [
        VehicleType(
            capacity=[limit or math.inf for limit in capacity],
            count=None if count is None else int(count),
            depot=depot,
            name=parsed.ids[parsed.depots[depot]],
        )
        for depot, (count, capacity) in enumerate(fleets)
    ]


def _values(table: Table, role: str, depots: Sequence[int]) -> list[float | None]:
    """The column's value for each depot."""
    values = {node: v for node, row in enumerate(table.rows) if (v := table.amount(row, role))}
    for node, value in values.items():
        if role == "vehicles" and not value.is_integer():
            raise table.refusal(
                table.rows[node], role, f"{value:g} cannot be the {role}: correct it"
            )
    if values.keys() == set(depots):
        return [values[depot] for depot in depots]
    first = next(iter(values.values()), None)
    for node, value in (item for item in values.items() if item[1] != first):
        raise table.refusal(
            table.rows[node],
            role,
            f"{value:g} differs from {first:g} above: state one value, and describe mixed fleets "
            "with --vehicle-types",
        )
    return [first] * len(depots)

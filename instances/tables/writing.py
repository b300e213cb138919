"""An instance as tables: its stops and, where they need one, its vehicle types."""

import math
import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.times import Clock
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.files.numerals import written
from vrpb.instances.files.sheets import Cell, csv_bytes
from vrpb.instances.files.text import printable, quoted
from vrpb.instances.files.units import KILOMETRES
from vrpb.instances.files.workbook import workbook_bytes
from vrpb.instances.losses import rule_losses
from vrpb.instances.tables.measures import measure_of
from vrpb.instances.tables.times.clock_times import DAY, stamp_of

MAX_WORKBOOK_CELLS = 1_000_000  # in its matrices; more could not be read again

Columns = dict[str, list[Cell]]


class Tables(NamedTuple):
    """What to write where, and what the person must know to read it again."""

    files: dict[Path, bytes]
    losses: list[str]


class _Times(NamedTuple):
    """How the instance's times are written: the ends of the headers, and a moment's cell."""

    of_moments: str
    of_lengths: str
    moment: Callable[[float], Cell]


def as_csv(path: Path, instance: Instance) -> Tables:
    """The vehicle types go in a second file, beside the first."""
    has_types = _needs_types(instance)
    files = {path: csv_bytes(_rows(_stops(instance, has_types=has_types)))}
    losses = list(_losses(instance, has_types=has_types))
    if has_types:
        if path.exists() and not path.is_file():
            raise InputError("the vehicle types need a second file: write to a folder, or as xlsx")
        beside = path.with_name(f"{path.stem}.vehicle-types.csv")
        files[beside] = csv_bytes(_rows(_types(instance)))
        name = printable(shlex.quote(str(beside)))
        if beside.exists() and not path.exists():  # so it is not half of a pair to be replaced
            raise InputError(f"the vehicle types would replace {name}: choose another name")
        losses.append(f"the vehicles are beside it: read it with --vehicle-types {name}")
    if instance.matrix is not None:
        losses.append("CSV cannot hold the distance matrix: read it with --matrix, or use .xlsx")
    if instance.times and instance.times.durations is not None:
        losses.append("CSV cannot hold the travel times: read it with --durations, or use .xlsx")
    return Tables(files, losses)


def as_workbook(path: Path, instance: Instance) -> Tables:
    """The sheets are Stops and, as needed, Vehicles, Distances and Durations."""
    has_types = _needs_types(instance) or any(kind.fixed_cost for kind in instance.vehicle_types)
    sheets = {"Stops": _stops(instance, has_types=has_types)}
    losses = list(_losses(instance, has_types=has_types))
    if has_types:
        sheets["Vehicles"] = _types(instance)
    durations = instance.times.durations if instance.times else None
    if sum(m.size for m in (instance.matrix, durations) if m is not None) > MAX_WORKBOOK_CELLS:
        raise InputError("the matrix is too large for a workbook: write the instance as .vrp")
    if instance.matrix is not None:
        sheets["Distances"] = _grid(instance, instance.matrix)
        losses.append("the distances are on a sheet: read it with --matrix-sheet Distances")
    if instance.times and durations is not None:
        title = "Durations" + _times(instance).of_lengths
        sheets[title] = _grid(instance, durations)
        losses.append(
            f"travel times are on a sheet: read it with --durations-sheet {quoted(title)}"
        )
    exact = {title: [list(map(_exact, row)) for row in _rows(own)] for title, own in sheets.items()}
    return Tables({path: workbook_bytes(exact)}, losses)


def _rows(columns: Columns) -> list[list[Cell]]:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _exact(cell: Cell) -> Cell:
    """A workbook keeps sixteen digits of a number, and all of a text."""
    return written(cell) if isinstance(cell, float) and float(f"{cell:.16g}") != cell else cell


def _needs_types(instance: Instance) -> bool:
    """Columns beside the stops describe one plain kind of vehicle, at each depot."""
    first = instance.vehicle_types[0]
    plain = VehicleType(capacity=first.capacity, count=first.count, fixed_cost=first.fixed_cost)
    at_each = tuple(replace(plain, depot=depot) for depot in range(instance.depot_count))
    is_limited = all(0 < limit < math.inf for limit in first.capacity)
    return instance.vehicle_types != at_each or not is_limited


def _stops(instance: Instance, *, has_types: bool) -> Columns:
    depots, gives = set(instance.depots), instance.pickups.any(axis=1)
    kinds = np.where(instance.is_pickup, "pickup", np.where(gives, "both", "delivery")).tolist()
    columns: Columns = {
        "id": list(instance.ids),
        "name": list(instance.names),
        "type": ["depot" if node in depots else kind for node, kind in enumerate(kinds)],
    }
    if instance.coordinates is not None:
        axes = ["latitude", "longitude"] if instance.geographic else ["x", "y"]
        columns.update(zip(axes, instance.coordinates.T.tolist(), strict=True))
    units = _unit_suffixes(instance)
    if len(units) == 1 and "both" not in kinds:
        columns["demand"] = instance.demands.tolist()
    else:
        for role, quantities in (("delivery", instance.deliveries), ("pickup", instance.pickups)):
            columns.update(zip((role + u for u in units), quantities.T.tolist(), strict=True))
    if instance.times is not None:
        moments, lengths, moment = _times(instance)
        columns["earliest" + moments] = [
            moment(t) if t else "" for t in instance.times.earliest.tolist()
        ]
        columns["latest" + moments] = list(map(moment, instance.times.latest.tolist()))
        columns["service" + lengths] = instance.times.service.tolist()
    if np.isfinite(instance.skip_costs).any():
        columns["skip cost"] = list(map(_limit, instance.skip_costs.tolist()))
    if not has_types:
        first, below = instance.vehicle_types[0], [""] * (len(kinds) - 1)
        for unit, limit in zip(units, first.capacity, strict=True):
            columns["capacity" + unit] = [limit, *below]
        columns["vehicles"] = [_count(instance, first), *below]
    return columns


def _types(instance: Instance) -> Columns:
    kinds, (moments, lengths, moment) = instance.vehicle_types, _times(instance)
    columns: Columns = {
        "type": [kind.name or str(number) for number, kind in enumerate(kinds, 1)],
        "count": [_count(instance, kind) for kind in kinds],
    }
    for number, unit in enumerate(_unit_suffixes(instance)):
        columns["capacity" + unit] = [kind.capacity[number] for kind in kinds]
    others: Columns = {
        "fixed cost": [kind.fixed_cost or "" for kind in kinds],
        "cost per distance": ["" if k.distance_cost == 1 else k.distance_cost for k in kinds],
        "depot": [instance.ids[instance.depots[kind.depot]] for kind in kinds],
        "start" + moments: [moment(kind.start) if kind.start else "" for kind in kinds],
        "end" + moments: [moment(kind.end) for kind in kinds],
        "max duration" + lengths: [_limit(kind.max_duration) for kind in kinds],
        "max distance": [_limit(kind.max_distance) for kind in kinds],
    }
    return columns | {title: cells for title, cells in others.items() if set(cells) != {""}}


def _grid(instance: Instance, matrix: Floats) -> Columns:
    labelled: Columns = dict(zip(instance.ids, matrix.T.tolist(), strict=True))
    return {"": list(instance.ids), **labelled}


def _count(instance: Instance, kind: VehicleType) -> Cell:
    return "" if instance.fleet == "free" or kind.count is None else kind.count


def _limit(value: float) -> Cell:
    return value if value < math.inf else ""


def _unit_suffixes(instance: Instance) -> list[str]:
    """Units are numbered where their names would not tell them apart again."""
    if len(instance.units) == 1:
        return [""]
    measures = [measure_of(f"delivery ({unit})") for unit in instance.units]
    is_clear = len({measure.dimension for measure in measures} - {""}) == len(measures)
    if is_clear and tuple(measure.name for measure in measures) == instance.units:
        return [f" ({unit})" for unit in instance.units]
    return [f" ({number})" for number in range(1, len(measures) + 1)]


def _times(instance: Instance) -> _Times:
    times = instance.times
    if times is None or times.clock.style == "plain":
        return _Times("", "", _limit)
    clock = times.clock
    unit = " (s)" if clock.style == "seconds" else " (min)"
    ends = {*times.latest.tolist(), *(kind.end for kind in instance.vehicle_types)}
    starts = {*times.earliest.tolist(), *(kind.start for kind in instance.vehicle_types)}
    texts = {time: _time_of_day(clock, time) for time in (starts | ends) - {math.inf}}
    if clock.is_time_of_day and all(texts.values()) and 0 not in ends:
        return _Times("", unit, lambda time: texts.get(time) or "")
    return _Times(unit, unit, _limit)


def _time_of_day(clock: Clock, time: float) -> str | None:
    """None where the text would not read back as the same time."""
    whole, seconds = divmod(round(time * 60), 60)
    text = clock.moment(whole)
    if seconds:
        minutes = f":{whole % 60:02}"
        text = text.replace(minutes, f"{minutes}:{seconds:02}", 1)
    stamp = stamp_of(text)
    if stamp is None or stamp.minutes is None:
        return None
    return text if stamp.minutes + (whole // DAY * DAY if stamp.dates else 0) == time else None


def _losses(instance: Instance, *, has_types: bool) -> Iterator[str]:
    """The rules that only options can state."""
    yield from rule_losses(instance, holds_vehicle_cost=has_types)
    if instance.order == MIXED:
        yield "a table cannot hold the order of the stops: read it with --order mixed"
    if instance.allow_skips:
        yield "a table cannot allow skips: read it with --allow-skips"
    if instance.times and instance.times.speed and instance.times.durations is None:
        speed = written(instance.times.speed)
        if kilometres := instance.matrix_kilometres:
            unit = next((unit for unit, size in KILOMETRES.items() if size == kilometres), "km")
            speed = f"{instance.times.speed * kilometres:.15g} --matrix-unit {unit}"
        yield f"a table cannot hold the speed: read it with --speed {speed}"
    if instance.distance not in ("matrix", "haversine" if instance.geographic else "exact"):
        yield f"a table cannot hold the distance rule: read it with --distance {instance.distance}"

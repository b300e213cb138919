"""What a route sheet says. A column appears only where the instance gives it a meaning."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.times import Clock
from vrpb.instances.files.sheets import Cell, Formatted
from vrpb.instances.plans.itinerary import Stop, Trip, depot_names, kind_of, trips, vehicle_names

SKIPPED = "skipped"  # in place of a route
PLANNED_ROUTE = "planned route"  # tells the rows that were moved to a route from its own
STOPS_SHEET, ROUTES_SHEET = "Stops", "Routes"
DECIMALS = 4  # of distances, costs and times
MINUTES_IN_A_DAY = 24 * 60
TIME_FORMATS = {"24h": "hh:mm", "12h": "h:mm AM/PM"}

Record = dict[str, Cell | None]  # None is an empty cell


class _Part(NamedTuple):
    """A stop on its route; one that is left out has only its node."""

    node: int
    trip: Trip | None = None
    order: int | None = None
    stop: Stop | None = None


def stop_records(instance: Instance, plan: Plan) -> list[Record]:
    """A record for each visit, in driving order, and then one for each stop that is left out."""
    parts = [
        _Part(stop.node, trip, order, stop)
        for trip in trips(instance, plan)
        for order, stop in enumerate(trip.stops, 1)
    ]
    parts += map(_Part, instance.skipped(plan))
    vehicles, has_both = _vehicles(instance), instance.pickups[~instance.is_pickup].any()
    records = []
    for node, trip, order, stop in parts:
        delivery, pickup = instance.deliveries[node], instance.pickups[node]
        amounts = {"delivery": delivery, "pickup": pickup}
        record: Record = {
            "route": trip.number if trip else SKIPPED,
            "order": order,
            "id": instance.ids[node],
            "name": instance.names[node],
            "kind": kind_of(instance, node),
        }
        for title, amount in (amounts if has_both else {"quantity": delivery + pickup}).items():
            record |= _by_unit(instance, title, amount.tolist())
        record |= _by_unit(instance, "load", stop and stop.load)
        record["distance"] = _rounded(stop and stop.distance)
        record |= vehicles[trip.type_number - 1] if trip else dict.fromkeys(vehicles[0])
        record |= _visit_times(instance, node, stop) | _route_times(instance, trip, "route ")
        if instance.optional.any():
            price = float(instance.skip_costs[node])
            record["skip cost"] = price if instance.optional[node] else None
        if len(vehicles) > 1:
            record[PLANNED_ROUTE] = trip.number if trip else None
        records.append(record)
    return records


def route_records(instance: Instance, plan: Plan) -> list[Record]:
    """A record of totals for each route, the way back included, and one for what is left out."""
    vehicles, records = _vehicles(instance), []
    for trip in trips(instance, plan):
        record: Record = {"route": trip.number, **vehicles[trip.type_number - 1]}
        record["stops"] = len(trip.stops)
        record |= _by_unit(instance, "delivered", trip.delivered)
        record |= _by_unit(instance, "picked up", trip.collected)
        if instance.features:
            record |= _by_unit(instance, "peak load", trip.peak)
            record |= _by_unit(instance, "capacity", trip.vehicle.capacity)
        record["distance"] = _rounded(trip.length)
        record |= _route_times(instance, trip, "")
        if instance.features:
            record["cost"] = _rounded(trip.cost)
        records.append(record)
    if skipped := instance.skipped(plan):
        cost = _rounded(math.fsum(instance.skip_costs[skipped]))
        blank = dict.fromkeys(records[0] if records else ())
        records.append({**blank, "route": SKIPPED, "stops": len(skipped), "cost": cost})
    return records


def workbook_sheets(instance: Instance, plan: Plan) -> dict[str, list[list[Cell]]]:
    stops, routes = stop_records(instance, plan), route_records(instance, plan)
    return {STOPS_SHEET: as_rows(stops), ROUTES_SHEET: as_rows(routes)}


def as_rows(records: Sequence[Record]) -> list[list[Cell]]:
    """The header, and a row for each record."""
    header = list(records[0] if records else ())
    cells = ([record[title] for title in header] for record in records)
    return [[*header], *([("" if cell is None else cell) for cell in row] for row in cells)]


def plainly(record: Record) -> dict[str, str | float | None]:
    """With times of day as text."""
    return {key: cell.text if isinstance(cell, Formatted) else cell for key, cell in record.items()}


def _vehicles(instance: Instance) -> list[Record]:
    """The cells that tell the vehicle types apart."""
    names, depots, records = vehicle_names(instance), depot_names(instance), []
    for name, kind in zip(names, instance.vehicle_types, strict=True):
        record: Record = {"vehicle": name} if any(names) else {}
        if instance.depot_count > 1:
            record["depot"] = depots[kind.depot]
        records.append(record)
    return records


def _by_unit(instance: Instance, title: str, load: Iterable[float] | None) -> Record:
    units = instance.units
    titles = [f"{title} ({unit})" for unit in units] if len(units) > 1 else [title]
    if load is None:
        return dict.fromkeys(titles)
    return {t: q if q < math.inf else None for t, q in zip(titles, load, strict=True)}


def _visit_times(instance: Instance, node: int, stop: Stop | None) -> Record:
    if (times := instance.times) is None:
        return {}
    visit, clock = stop and stop.times, times.clock
    opens = times.earliest[node] or (None if clock.is_time_of_day else 0.0)
    return {
        "arrival": _moment(clock, visit and visit.arrival),
        "waiting": _rounded(visit and visit.waiting, 1 if clock.is_time_of_day else DECIMALS),
        "start": _moment(clock, visit and visit.start),
        "departure": _moment(clock, visit and visit.departure),
        "earliest": _moment(clock, opens),
        "latest": _moment(clock, times.latest[node]),
    }


def _route_times(instance: Instance, trip: Trip | None, prefix: str) -> Record:
    if instance.times is None:
        return {}
    day, clock = trip.times if trip else None, instance.times.clock
    return {
        f"{prefix}leaves": _moment(clock, day and day.departure),
        f"{prefix}returns": _moment(clock, day and day.arrival),
    }


def _moment(clock: Clock, time: float | None) -> Cell | None:
    """A time of day is a real time in a workbook, and reads there as it does in text."""
    if time is None or math.isinf(time) or not clock.is_time_of_day:
        return _rounded(time)
    text, pattern = clock.moment(time), TIME_FORMATS[clock.style]
    days = round(time) // MINUTES_IN_A_DAY
    if clock.first_day is not None and days <= (datetime.date.max - clock.first_day).days:
        midnight = datetime.datetime.combine(clock.first_day, datetime.time())
        moment = midnight + datetime.timedelta(minutes=round(time))
        return Formatted(moment, f"yyyy-mm-dd {pattern}", text)
    return Formatted(round(time) / MINUTES_IN_A_DAY, pattern + (f'"+{days}"' if days else ""), text)


def _rounded(value: float | None, decimals: int = DECIMALS) -> float | None:
    return None if value is None or math.isinf(value) else round(float(value), decimals)

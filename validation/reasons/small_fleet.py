"""A fleet that is too small for the loads, the hours or the windows, or too large to fill."""

import math

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.implications import (
    largest_capacities,
    openers,
    route_range,
    type_ranges,
    usable_arcs,
)
from vrpb.core.instance import Instance
from vrpb.core.packing import vehicle_range
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.rules import MIXED
from vrpb.validation.findings import counted, in_unit, listed
from vrpb.validation.reasons.paths import beyond, leg_times
from vrpb.validation.reasons.wording import may_mix, or_skip

MOST_FOR_PAIRS = 300  # customers; the reasons that look at every pair take too long for more
CLIQUE_STARTS = 20


def too_few_openers(instance: Instance) -> str | None:
    least, most = sum(least for least, _ in type_ranges(instance)), openers(instance)
    if least > most:
        opener = "a customer" if instance.may_start_with_pickup else "a delivery"
        remedy = "--fleet at-most" if most else "--allow-pickup-only --fleet at-most"
        return (
            f"the fleet is exactly {counted(least, 'vehicle')} and each route needs {opener}, "
            f"but the instance has {most or 'none'}: use {remedy}"
        )
    if not most and _due(instance).any():
        return (
            "every customer is a pickup, and a route must start with a delivery: "
            "use --allow-pickup-only"
        )
    return None


def too_little_room(instance: Instance) -> str | None:
    """Each customer must fit in some vehicle."""
    cargo, due, most = instance.cargo, _due(instance), route_range(instance)[1]
    sides = (
        ("deliveries", cargo.deliveries, instance.deliveries),
        ("pickups", cargo.pickups, instance.pickups),
    )
    worst: tuple[int, str] = (most, "")
    for unit, largest in enumerate(largest_capacities(instance).tolist()):
        fleet = _best_vehicles(instance, cargo.capacities[:, unit].tolist())
        for side, whole, stated in sides:
            loads, total = whole[due, unit].tolist(), math.fsum(stated[due, unit])
            subject = f"the {side} total {total:.13g}{in_unit(instance, unit)}"
            room = math.fsum(instance.vehicle_types[kind].capacity[unit] for kind in fleet)
            if len(instance.vehicle_types) > 1 and sum(loads) > sum(
                cargo.capacities[fleet, unit].tolist()
            ):
                cause = f"{subject}, and the vehicles that can set out hold {room:.13g}"
                more = f"add vehicles for at least {total - room:.13g}{in_unit(instance, unit)}"
                return f"{cause}: {_more_vehicles(instance, most + 1, more)}"
            needed = vehicle_range(loads, largest, most)[0]
            if needed > worst[0]:
                split = (
                    "" if sum(loads) > (needed - 1) * largest else ", since no load can be split,"
                )
                worst = needed, f"{subject} and{split} need at least {counted(needed, 'vehicle')}"
    needed, cause = worst
    return _too_few(instance, cause, needed) if cause else None


def too_few_hours(instance: Instance) -> str | None:
    times, due = instance.times, np.flatnonzero(_due(instance))
    if times is None or not instance.features & TIMED or not len(due):
        return None
    work = math.fsum(times.service[due])
    if instance.customers <= MOST_FOR_PAIRS:
        drives = instance.travel_times(np.arange(len(instance.ids))[:, None], due)
        work += math.fsum(np.where(usable_arcs(instance)[:, due], drives, math.inf).min(axis=0))
    days = []
    for kind in instance.vehicle_types:
        first, last = instance.shift(kind)
        days.append(max(0.0, min(last - first, kind.max_duration)))
    fleet = [days[kind] for kind in _best_vehicles(instance, days)]
    grace = 2 * instance.time_tolerance
    if math.isinf(work) or not beyond(work, math.fsum(fleet) + grace * len(fleet)):
        return None
    lacking = (work - math.fsum(fleet)) / (max(fleet) + grace or math.inf)
    needed = len(fleet) + max(1, math.ceil(lacking - 1e-3))
    return (
        f"service and driving take at least {times.clock.span(work)}, and the working days of "
        f"{counted(len(fleet), 'vehicle')} come to {times.clock.span(math.fsum(fleet))}: "
        f"lengthen the day, or {_more_vehicles(instance, needed)}"
    )


def clashing_stops(instance: Instance) -> list[int]:
    """More customers than routes, of which no two can be served by one vehicle in time; or none."""
    times, due, most = instance.times, _due(instance), route_range(instance)[1]
    if Feature.WINDOWS not in instance.features or due.sum() <= most:
        return []
    if times is None or instance.customers > MOST_FOR_PAIRS:
        return []
    quickest, deadlines = _quickest(instance), times.latest + instance.time_tolerance
    too_late = np.isinf(quickest) | beyond(times.earliest[:, None] + quickest, deadlines)
    apart = _clique(too_late & too_late.T & due & due[:, None])
    return apart if len(apart) > most else []


def clashing_windows(instance: Instance) -> str | None:
    times, apart = instance.times, clashing_stops(instance)
    if times is None or not apart:
        return None
    if len(apart) == 2 and instance.order != MIXED:
        delivery, pickup = sorted(apart, key=lambda stop: instance.is_pickup[stop])
        arrival = times.earliest[pickup] + leg_times(instance)(pickup, delivery)
        in_reverse = arrival <= times.latest[delivery]
        one_each = instance.is_pickup[pickup] > instance.is_pickup[delivery]
        if one_each and in_reverse and math.isfinite(_quickest(instance)[delivery, pickup]):
            clock = times.clock
            return (
                f"the windows force the delivery to {listed(instance, [delivery])} (from "
                f"{clock.moment(times.earliest[delivery])}) after the pickup at "
                f"{listed(instance, [pickup])} (until {clock.moment(times.latest[pickup])}), "
                f"and there is one route: {'use --order mixed, or ' * may_mix(instance)}"
                f"{_more_vehicles(instance, 2)}"
            )
    cause = f"no vehicle can serve two of {listed(instance, apart)} within their windows"
    return _too_few(instance, f"{cause}, so they need {len(apart):,} vehicles", len(apart))


def _quickest(instance: Instance) -> Floats:
    """From the start of service at one customer to the arrival at another."""
    nodes = np.arange(len(instance.ids))
    legs = leg_times(instance)(nodes[:, None], nodes)
    legs[list(instance.depots)] = math.inf
    quickest = np.where(usable_arcs(instance), legs, math.inf)
    np.fill_diagonal(quickest, 0.0)
    for via in nodes:  # Floyd and Warshall; SciPy's takes a time of 0 for no arc
        np.minimum(quickest, quickest[:, via, None] + quickest[via], out=quickest)
    return quickest


def _clique(edges: Bools) -> list[int]:
    """The largest that a greedy choice finds."""
    best: list[int] = []
    for first in np.argsort(-edges.sum(axis=1), kind="stable")[:CLIQUE_STARTS].tolist():
        members, candidates = [first], edges[first]
        while candidates.any():
            degrees = np.where(candidates, edges[:, candidates].sum(axis=1), -1)
            members.append(int(degrees.argmax()))
            candidates = candidates & edges[members[-1]]
        best = max(best, sorted(members), key=len)
    return best


def _due(instance: Instance) -> Bools:
    due = ~instance.optional
    due[list(instance.depots)] = False
    return due


def _best_vehicles(instance: Instance, worth: list[float]) -> list[int]:
    """The types, from 0, of as many vehicles as can set out, the best first."""
    ranges = enumerate(type_ranges(instance))
    vehicles = [kind for kind, (_, most) in ranges for _ in range(most)]
    return sorted(vehicles, key=worth.__getitem__, reverse=True)[: openers(instance)]


def _too_few(instance: Instance, cause: str, needed: int) -> str:
    most = route_range(instance)[1]
    limit = "the fleet has"
    if most == openers(instance):
        limit = "each route must start with a delivery and the instance has"
    return f"{cause}, but {limit} {most:,}: {_more_vehicles(instance, needed)}"


def _more_vehicles(instance: Instance, needed: int, more: str = "") -> str:
    """The least that it takes to have so many routes."""
    changes, kinds, vehicles = [], instance.vehicle_types, instance.vehicles
    if needed > openers(instance) and not instance.may_start_with_pickup:
        changes.append("use --allow-pickup-only")
    if instance.fleet != "free" and vehicles is not None and vehicles < needed:
        by_option = f"use --vehicles {needed} or more"
        by_table = more or f"add at least {counted(needed - vehicles, 'vehicle')}"
        changes.append(by_table if kinds[0].name or len(kinds) > 1 else by_option)
    remedy = " and ".join(changes) or more or "add larger vehicles, or ones with longer days"
    return remedy + or_skip(instance, _due(instance), "some stops")

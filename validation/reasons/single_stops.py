"""A customer that no vehicle can serve, even with nothing else to do."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.times import ROUNDING
from vrpb.core.problem.vehicles import VehicleType
from vrpb.validation.findings import counted, in_unit, listed, too_far, type_name
from vrpb.validation.reasons.paths import Paths, beyond, leg_times
from vrpb.validation.reasons.wording import may_mix, moment_by, or_skip, rounded_up, span_option

ALWAYS_SEARCHED = 500  # customers; with more, only where a trip straight there and back fails
OBSTACLES = ("load", "roads", "window", "return", "duration", "distance")


class Obstacle(NamedTuple):
    """What one rule asks of one type for each customer."""

    rule: str
    blocks: Bools
    needed: Floats
    allowed: Floats | float
    unit: int = 0


def unservable_stop(instance: Instance) -> str | None:
    """The worst such customer, with what stops the type that comes closest to serving it."""
    unserved, obstacles = _searched(instance)
    if not unserved.any():
        return None
    # One that no way reaches in time may only lie behind another that is late.
    arrivals = [o.needed for own in obstacles.values() for o in own if o.rule == "window"]
    reached = unserved & np.isfinite(arrivals).any(axis=0)

    def hardest(kind: VehicleType, stop: int) -> tuple[int, float, Obstacle]:
        """The first obstacle; an earlier rule, and then a larger excess, is the harder."""
        first = next(obstacle for obstacle in obstacles[kind] if obstacle.blocks[stop])
        allowed = first.allowed if isinstance(first.allowed, float) else first.allowed[stop]
        excess = first.needed[stop] - allowed if allowed < math.inf else math.inf
        return -OBSTACLES.index(first.rule), float(excess), first

    def closest(stop: int) -> VehicleType:
        return min(obstacles, key=lambda kind: hardest(kind, stop)[:2])

    stops = np.flatnonzero(reached if reached.any() else unserved).tolist()
    stop = max(stops, key=lambda stop: hardest(closest(stop), stop)[:2])
    kind = closest(stop)
    obstacle = hardest(kind, stop)[2]
    cause, remedy = _explained(instance, kind, stop, obstacle)
    if len(obstacles) > 1:
        which = type_name(instance, kind)
        cause = f"no vehicle can serve {listed(instance, [stop])}; for {which}, {cause}"
    others = [node for node in np.flatnonzero(unserved).tolist() if node != stop]
    also = f" ({counted(len(others), 'other')} cannot be served either: {listed(instance, others)})"
    return f"{cause}: {remedy}{or_skip(instance, [stop], 'it')}{also if others else ''}"


def unservable_stops(instance: Instance) -> list[int]:
    """All such customers."""
    return np.flatnonzero(_searched(instance)[0]).tolist()


def _searched(instance: Instance) -> tuple[Bools, dict[VehicleType, list[Obstacle]]]:
    if instance.customers > ALWAYS_SEARCHED:
        straight = _unserved(instance, direct=True)
        if not straight[0].any():
            return straight
    return _unserved(instance, direct=False)


def _unserved(instance: Instance, direct: bool) -> tuple[Bools, dict[VehicleType, list[Obstacle]]]:
    unserved, obstacles = ~instance.optional, {}
    unserved[list(instance.depots)] = False
    for number, kind in enumerate(instance.vehicle_types):
        if unserved.any() and (kind.count != 0 or instance.fleet == "free"):
            obstacles[kind] = _obstacles(instance, number, direct)
            unserved &= np.logical_or.reduce([obstacle.blocks for obstacle in obstacles[kind]])
    return unserved, obstacles


def _obstacles(instance: Instance, number: int, direct: bool) -> list[Obstacle]:
    kind, times, cargo = instance.vehicle_types[number], instance.times, instance.cargo
    paths = Paths(instance, instance.depots[kind.depot], direct=direct)
    too_heavy = np.maximum(cargo.deliveries, cargo.pickups) > cargo.capacities[number]
    loads = np.maximum(instance.deliveries, instance.pickups)
    found = [
        Obstacle("load", too_heavy[:, unit], loads[:, unit], capacity, unit)
        for unit, capacity in enumerate(kind.capacity)
    ]

    def add(rule: str, needed: Floats, allowed: Floats | float, grace: float) -> None:
        blocks = np.isinf(needed) | beyond(needed, allowed + grace)
        found.append(Obstacle(rule, blocks, needed, allowed))

    lengths = np.zeros(len(loads))
    if instance.matrix is not None or Feature.DISTANCE in instance.features:
        lengths = paths.round_trips(instance.distances)
        add("roads", lengths, math.inf, 0.0)
    if times is not None and instance.features & TIMED:
        (first, last), grace, legs = (
            instance.shift(kind),
            instance.time_tolerance,
            leg_times(instance),
        )
        arrivals = paths.arrivals(first)
        add("window", arrivals, times.latest, grace)
        if last < math.inf:
            add("return", np.maximum(arrivals, times.earliest) + paths.homeward(legs), last, grace)
        if kind.max_duration < math.inf:
            add("duration", paths.round_trips(legs), kind.max_duration, grace)
    add("distance", lengths, kind.max_distance * (1 + ROUNDING), 0.0)
    return found


def _explained(
    instance: Instance, kind: VehicleType, stop: int, obstacle: Obstacle
) -> tuple[str, str]:
    """The cause, and the least that has to change."""
    who, needed = listed(instance, [stop]), float(obstacle.needed[stop])
    if obstacle.rule == "load":
        amount = f"{needed:.15g}{in_unit(instance, obstacle.unit)}"
        by_option = not kind.name and len(instance.units) == 1
        return (
            f"{who} has a load of {amount}, more than the capacity of {obstacle.allowed:.15g}",
            f"use --capacity {needed:.15g}" if by_option else f"raise the capacity to {amount}",
        )
    if obstacle.rule == "roads":
        return (
            f"no open roads lead to {who} and back in an order that the rules allow",
            "give the missing distances",
        )
    if obstacle.rule == "distance":
        return (
            f"the shortest way to {who} and back is {too_far(instance, needed, kind.max_distance)}",
            f"use --max-distance {rounded_up(needed):.15g} or more",
        )
    assert instance.times is not None
    clock, last = instance.times.clock, instance.shift(kind)[1]
    if obstacle.rule == "duration":
        return (
            f"serving {who} and coming back takes at least {clock.span(needed)}, and the longest "
            f"duration is {clock.span(kind.max_duration)}",
            f"use --max-duration {span_option(clock, needed)} or more",
        )
    if obstacle.rule == "return":
        limit = "the shift ends" if last == kind.end else "the depot closes"
        return (
            f"a vehicle that serves {who} is back at {clock.moment(needed)} at the earliest, "
            f"{clock.span(needed - last)} after {limit} at {clock.moment(last)}",
            f"let the day last until {moment_by(clock, needed)} or later",
        )
    return _late(instance, kind, stop, needed)


def _late(instance: Instance, kind: VehicleType, stop: int, arrival: float) -> tuple[str, str]:
    times, who = instance.times, listed(instance, [stop])
    assert times is not None
    if math.isinf(arrival):
        return f"every way to {who} passes a stop that is reached too late", "widen the windows"
    clock, latest = times.clock, float(times.latest[stop])
    cause = (
        f"{who} is reached at {clock.moment(arrival)} at the earliest, "
        f"{clock.span(arrival - latest)} after its window closes at {clock.moment(latest)}"
    )
    remedy = f"keep it open until {moment_by(clock, arrival)} or later"
    if instance.may_start_with_pickup or not instance.is_pickup[stop]:
        return cause, remedy
    departure, depot = instance.shift(kind)[0], instance.depots[kind.depot]
    if departure + leg_times(instance)(depot, stop) > latest:
        return cause, remedy
    arrivals = Paths(instance, depot, direct=False).arrivals(departure)
    served = ~instance.is_pickup & ~beyond(arrivals, times.latest + instance.time_tolerance)
    served[list(instance.depots)] = False
    deliveries = np.flatnonzero(served)
    onward = np.maximum(arrivals, times.earliest)[served] + leg_times(instance)(deliveries, stop)
    first = int(deliveries[onward.argmin()])
    return (
        f"a route must start with a delivery, at best {listed(instance, [first])}, whose window "
        f"opens at {clock.moment(times.earliest[first])}; then the pickup {cause}",
        f"use --allow-pickup-only{' or --order mixed' * may_mix(instance)}, or {remedy}",
    )

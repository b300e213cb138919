"""The part of the route check that depends on the vehicle: loads, roads, distance and time."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.times import ROUNDING
from vrpb.core.problem.vehicles import VehicleType
from vrpb.validation.findings import Violation, in_unit, listed, too_far
from vrpb.validation.quantities import from_ticks, quantities_of, ticks


class Trip(NamedTuple):
    """A route, as one type of vehicle drives it."""

    number: int  # of the route
    type_number: int
    kind: VehicleType
    stops: Sequence[int]
    nodes: list[int]  # with the type's depot at both ends, and for any 0
    lengths: list[float]  # of the legs


def trip_of(instance: Instance, number: int, type_number: int, stops: Sequence[int]) -> Trip:
    kind = instance.vehicle_types[type_number - 1]
    nodes = [stop or instance.depots[kind.depot] for stop in (0, *stops, 0)]
    lengths = instance.distances(nodes[:-1], nodes[1:]).tolist()
    return Trip(number, type_number, kind, stops, nodes, lengths)


class Limits:
    """Holds trips against their vehicles' limits."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._units = [quantities_of(instance, unit) for unit in range(len(instance.units))]

    def violations(self, trip: Trip) -> Iterator[Violation]:
        for unit in range(len(self._units)):
            yield from self._loads(trip, unit)
        if math.inf in trip.lengths:
            yield from self._closed_roads(trip)
            return
        yield from self._distance(trip)
        if self._instance.features & TIMED and trip.stops and 0 not in trip.stops:
            yield from self._times(trip)

    def _loads(self, trip: Trip, unit: int) -> Iterator[Violation]:
        """The first leg, the last, and under mixed order the fullest if it is neither."""
        instance, stops = self._instance, [stop for stop in trip.stops if stop]
        deliveries, pickups, capacities = self._units[unit]
        changes = (pickups[stop] - deliveries[stop] for stop in stops)
        loads = list(accumulate(changes, initial=sum(deliveries[stop] for stop in stops)))
        capacity, fullest = capacities[trip.type_number - 1], loads.index(max(loads))
        if loads[0] > capacity:
            who = [stop for stop in stops if not instance.is_pickup[stop]]
            excess, words = self._overload(trip, unit, stops, 0)
            message = f"route {trip.number} delivers {words} ({listed(instance, who)})"
            yield Violation("delivery-capacity", 6, trip.number, tuple(who), excess, message)
        if loads[-1] > capacity:
            who = [stop for stop in stops if instance.is_pickup[stop] or pickups[stop]]
            excess, words = self._overload(trip, unit, stops, len(stops))
            message = f"route {trip.number} picks up {words} ({listed(instance, who)})"
            yield Violation("pickup-capacity", 7, trip.number, tuple(who), excess, message)
        if instance.order == MIXED and loads[fullest] > max(capacity, loads[0], loads[-1]):
            tail, head = stops[fullest - 1], stops[fullest]
            excess, words = self._overload(trip, unit, stops, fullest)
            message = (
                f"between {listed(instance, [tail])} and {listed(instance, [head])}, "
                f"route {trip.number} carries {words}"
            )
            yield Violation("leg-capacity", 17, trip.number, (tail, head), excess, message)

    def _overload(self, trip: Trip, unit: int, stops: list[int], served: int) -> tuple[float, str]:
        """The excess once so many stops are served, and the words for it."""
        instance, capacity = self._instance, trip.kind.capacity[unit]
        on_board = instance.pickups[stops[:served], unit], instance.deliveries[stops[served:], unit]
        load = math.fsum([*on_board[0], *on_board[1]])
        excess = float(f"{load:.15g}") - capacity
        excess = round(excess, 14 - math.floor(math.log10(load)))  # drops binary noise
        return excess, (
            f"{load:.15g}{in_unit(instance, unit)}, which is {excess:.15g} over the capacity of "
            f"{capacity:.15g}{self._of_type(trip)}"
        )

    def _closed_roads(self, trip: Trip) -> Iterator[Violation]:
        instance = self._instance
        for tail, head, length in zip(trip.nodes, trip.nodes[1:], trip.lengths, strict=False):
            if math.isinf(length):
                message = (
                    f"route {trip.number} goes from {listed(instance, [tail])} to "
                    f"{listed(instance, [head])}, which cannot be driven"
                )
                who = tuple(node for node in (tail, head) if node not in instance.depots)
                yield Violation("closed-road", 14, trip.number, who, 1, message)

    def _distance(self, trip: Trip) -> Iterator[Violation]:
        longest = trip.kind.max_distance
        if longest < math.inf and sum(map(ticks, trip.lengths)) > ticks(longest * (1 + ROUNDING)):
            length = math.fsum(trip.lengths)
            words = too_far(self._instance, length, longest)
            message = f"route {trip.number} is {words}{self._of_type(trip)}"
            yield Violation("longest-distance", 25, trip.number, (), length - longest, message)

    def _times(self, trip: Trip) -> Iterator[Violation]:
        """Walk the route from the earliest departure; then see how much waiting can be saved."""
        instance, kind = self._instance, trip.kind
        times, grace = instance.times, instance.time_tolerance
        assert times is not None
        clock, nodes = times.clock, trip.nodes[1:]
        drives = instance.travel_times(trip.nodes[:-1], nodes).tolist()
        opens, closes, stays = (
            values[nodes].tolist() for values in (times.earliest, times.latest, times.service)
        )
        now = departure = ticks(max(kind.start, opens[-1]))
        closes[-1] = min(closes[-1], kind.end)
        waited: float = 0
        delay = delay_with_grace = math.inf  # the most that makes nobody late, or later
        for node, drive, earliest, latest, stay in zip(
            nodes, drives, opens, closes, stays, strict=True
        ):
            now += ticks(drive)
            wait = max(0, ticks(earliest) - now)
            now, waited, deadline = now + wait, waited + wait, ticks(latest + grace)
            delay = min(delay, waited + max(0, ticks(latest) - now))
            delay_with_grace = min(delay_with_grace, waited + max(0, deadline - now))
            if now > deadline:
                yield self._late(trip, node, from_ticks(now), latest)
            now += ticks(stay)
        if now - departure - min(waited, delay_with_grace) > ticks(kind.max_duration + grace):
            duration = from_ticks(now - departure - min(waited, delay))
            excess = duration - kind.max_duration
            message = (
                f"route {trip.number} lasts {clock.span(duration)} at best, which is "
                f"{clock.span(excess)} over the longest duration of "
                f"{clock.span(kind.max_duration)}{self._of_type(trip)}"
            )
            yield Violation("longest-duration", 24, trip.number, (), excess, message)

    def _late(self, trip: Trip, node: int, moment: float, latest: float) -> Violation:
        instance, late = self._instance, moment - latest
        assert instance.times is not None
        clock, place = instance.times.clock, listed(instance, [node])
        when = f"at {clock.moment(moment)}, which is {clock.span(late)} after"
        if node != trip.nodes[0]:
            message = (
                f"route {trip.number} reaches {place} {when} its window closes at "
                f"{clock.moment(latest)}"
            )
            return Violation("time-window", 21, trip.number, (node,), late, message)
        limit = "its shift ends" if latest == trip.kind.end else "the depot closes"
        message = f"route {trip.number} is back at {place} {when} {limit} at {clock.moment(latest)}"
        return Violation("late-return", 23, trip.number, (), late, message)

    def _of_type(self, trip: Trip) -> str:
        several = len(self._instance.vehicle_types) > 1
        return f" for type {trip.kind.name!r}" if several and trip.kind.name else ""

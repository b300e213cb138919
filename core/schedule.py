"""When a route leaves, arrives and waits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from vrpb.core.instance import Instance
from vrpb.core.problem.vehicles import VehicleType


class Visit(NamedTuple):
    customer: int
    arrival: float
    start: float  # of service
    waiting: float
    departure: float


class Timetable(NamedTuple):
    departure: float  # from the depot
    visits: tuple[Visit, ...]
    arrival: float  # back at it


def timetable(instance: Instance, kind: VehicleType, route: Sequence[int]) -> Timetable:
    """The earliest of the shortest ways through the day.

    A route that cannot be in time leaves as early as it may.
    """
    times, depot = instance.times, instance.depots[kind.depot]
    assert times is not None
    legs = instance.travel_times([depot, *route], [*route, depot]).tolist()
    opens, closes, service = (
        a[list(route)].tolist() for a in (times.earliest, times.latest, times.service)
    )

    def leaving_at(departure: float) -> Timetable:
        visits, now = [], departure
        for stop, leg, earliest, stay in zip(route, legs, opens, service, strict=False):
            arrival = now + leg
            start = max(arrival, earliest)
            now = start + stay
            visits.append(Visit(stop, arrival, start, max(0.0, earliest - arrival), now))
        return Timetable(departure, tuple(visits), now + legs[-1])

    first, last = instance.shift(kind)
    early, waited, slack = leaving_at(first), 0.0, math.inf
    if math.isinf(early.arrival):
        return early
    for visit, latest in zip(early.visits, closes, strict=True):
        waited += visit.waiting
        if visit.start > latest + instance.time_tolerance:
            return early
        slack = min(slack, waited + latest - visit.start)
    delay = min(waited, slack) if early.arrival <= last + instance.time_tolerance else 0.0
    return leaving_at(first + delay) if delay > 0 else early

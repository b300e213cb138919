"""A checked plan, in the terms in which it is drawn."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.gap import relative_gap
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import Precision
from vrpb.core.problem.rules import MIXED
from vrpb.core.result import Result
from vrpb.instances.plans.itinerary import Load, Trip, trips
from vrpb.reports.layout import Layout
from vrpb.reports.style import ROUTE_COLOURS, number, percent
from vrpb.reports.wording import Wording
from vrpb.text import counted
from vrpb.validation.certificate import Certificate, Violation, check

TIME_MARGIN = 0.03


class Leg(NamedTuple):
    tail: int
    head: int
    kind: str  # "delivery", "pickup", or "empty" for the way home with no pickups
    length: float  # inf on a closed road
    reached: float  # the distance from the start of the route to the head
    load: Load  # on board while it is driven
    collected: Load  # the part of it that was picked up
    overloaded: tuple[bool, ...]  # by unit
    faulty: bool  # overloaded, closed or in the wrong order
    is_radial: bool  # from or to the depot


class Bar(NamedTuple):
    """Of a load chart, whose other axis is the distance driven."""

    kind: str  # "capacity", "delivery", "pickup" or "faulty"
    start: float
    end: float
    height: float
    leg: Leg | None


class Spell(NamedTuple):
    """A stretch of a route's day."""

    kind: str  # "window", "drive", "wait", "service", or "late" for a service that is
    lane: int  # 0 for the departure, then the stops, then the return
    start: float
    end: float  # inf for a window that never closes


@dataclass(frozen=True)
class RouteView:
    trip: Trip
    legs: list[Leg]  # none for an empty route
    spells: list[Spell]  # none where there are no times
    faults: list[str]  # the messages of its violations

    @property
    def number(self) -> int:
        """From 1, as in the violations."""
        return self.trip.number

    @property
    def stops(self) -> list[int]:
        return self.trip.nodes

    def ceiling(self, unit: int) -> float:
        """The top of a chart of the load: the capacity, or the load where that is more."""
        capacity = self.trip.vehicle.capacity[unit]
        return max(self.trip.peak[unit], capacity if capacity < math.inf else 0.0) or 1.0

    def load_bars(self, unit: int) -> Iterator[Bar]:
        """From back to front, so that what was picked up shows on top of the deliveries."""
        marks, capacity = self._milestones(), self.trip.vehicle.capacity[unit]
        if capacity < math.inf:
            yield Bar("capacity", 0.0, marks[-1], capacity, None)
        for leg, (start, end) in zip(self.legs, pairwise(marks), strict=True):
            load, collected = leg.load[unit], leg.collected[unit]
            if leg.overloaded[unit]:
                yield Bar("faulty", start, end, load, leg)
                continue
            if collected:
                yield Bar("pickup", start, end, load, leg)
            if load > collected or not collected:
                yield Bar("delivery", start, end, load - collected, leg)

    def _milestones(self) -> list[float]:
        """The distance at the start and after each leg. A closed road counts as a mean leg."""
        lengths = np.array([0.0, *(leg.length for leg in self.legs)])
        closed = np.isinf(lengths)
        lengths[closed] = lengths[~closed].mean()
        return list(np.cumsum(lengths))


@dataclass(frozen=True)
class PlanView:
    label: str  # "" for a plan shown alone
    routes: list[RouteView]
    certificate: Certificate | None  # None where a result has no plan
    result: Result | None
    precision: Precision
    skipped: tuple[int, ...] = ()

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.certificate.violations if self.certificate else ()

    @property
    def cost(self) -> float | None:
        return self.certificate.cost if self.certificate else None

    @property
    def lower_bound(self) -> float | None:
        return self.result.lower_bound if self.result else None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None or self.violations:
            return None
        return relative_gap(self.cost, self.lower_bound)

    @property
    def status(self) -> str:
        """One of invalid, valid, optimal, infeasible and no plan."""
        claimed = self.result.status if self.result else None
        if self.certificate is None:
            return "infeasible" if claimed == "infeasible" else "no plan"
        if self.violations:
            return "invalid"
        # A result read from a file may have been edited since it was proven.
        cost, bound = self.cost, self.lower_bound
        if claimed != "optimal" or cost is None or bound is None:
            return "valid"
        meets = self.precision.proves(bound, cost) and not self.precision.exceeds(bound, cost)
        return "optimal" if meets else "valid"

    @cached_property
    def faulty_stops(self) -> set[int]:
        """The customers to mark. An overload is shown on its legs instead."""
        faults = (found for found in self.violations if "capacity" not in found.rule)
        return {customer for found in faults for customer in found.customers}

    def cost_parts(self, words: Wording) -> list[tuple[str, str]]:
        if words.is_classic or self.certificate is None or self.cost is None:
            return []
        return words.cost_parts(self.certificate.plan)

    def summary(self) -> str:
        parts = [self.status]
        if self.cost is not None:
            parts.append(f"cost {number(self.cost)}")
        if self.certificate:
            parts.append(counted(len(self.routes), "route"))
        if self.lower_bound is not None:
            parts.append(f"bound {number(self.lower_bound)}")
        if self.gap is not None:
            parts.append(f"gap {percent(self.gap)}")
        return " · ".join(parts)

    def colours(self, layout: Layout) -> dict[int, str]:
        """By route number. They are dealt around each depot, so that neighbours differ."""

        def bearing(route: RouteView) -> tuple[int, float]:
            depot = route.trip.depot
            east, north = (layout.points[route.stops] - layout.points[depot]).sum(axis=0)
            return depot, float(np.arctan2(north, east))

        around = enumerate(sorted(self.routes, key=bearing))
        return {route.number: ROUTE_COLOURS[rank % len(ROUTE_COLOURS)] for rank, route in around}

    def hours(self) -> tuple[float, float] | None:
        """The stretch of time that a timeline shows."""
        spells = [s for route in self.routes for s in route.spells if s.kind != "window"]
        if not spells:
            return None
        first, last = min(s.start for s in spells), max(s.end for s in spells)
        margin = TIME_MARGIN * (last - first) or 1.0
        return max(0.0, first - margin), last + margin


def plan_views(
    instance: Instance, plans: Result | Plan | Mapping[str, Result | Plan]
) -> list[PlanView]:
    if not isinstance(instance, Instance):
        raise InputError("a report needs the Instance first, and then what to draw")
    labelled = plans if isinstance(plans, Mapping) else {"": plans}
    if not labelled:
        raise InputError("there is no plan to draw: give at least one")
    return [_plan_view(instance, str(label), shown) for label, shown in labelled.items()]


def _plan_view(instance: Instance, label: str, shown: Result | Plan) -> PlanView:
    if not isinstance(shown, Result | Plan):
        raise InputError(f"a report shows a Result or a Plan, not a {type(shown).__name__}")
    result, plan = (shown, shown.plan) if isinstance(shown, Result) else (None, shown)
    if result and result.instance.get("fingerprint") != instance.fingerprint:
        raise InputError(
            "the result is of an instance with other data or rules, so its bound does not apply: "
            "draw it with the instance that was solved, or draw result.plan"
        )
    if plan is None:
        return PlanView(label, [], None, result, Precision(instance))
    certificate = check(instance, plan)
    faults = defaultdict(list)
    for found in certificate.violations:
        faults[found.route].append(found.message)
    routes = [
        RouteView(trip, _legs(instance, trip), _spells(instance, trip), faults[trip.number])
        for trip in trips(instance, certificate.plan)
    ]
    skipped = tuple(instance.skipped(plan))
    return PlanView(label, routes, certificate, result, Precision(instance), skipped)


def _legs(instance: Instance, trip: Trip) -> list[Leg]:
    if not trip.stops:
        return []
    walk, pickup = [trip.depot, *trip.nodes, trip.depot], instance.is_pickup
    lengths = instance.distances(walk[:-1], walk[1:])
    loads = [(trip.delivered, (0.0,) * len(trip.delivered))]
    loads += [(stop.load, stop.collected) for stop in trip.stops]
    in_order = instance.order != MIXED
    returns_loaded = pickup[walk[-2]] or (not in_order and any(trip.collected))
    legs = []
    for (tail, head), length, reached, load, over in zip(
        pairwise(walk), lengths, lengths.cumsum(), loads, _overloads(instance, trip), strict=True
    ):
        if head == trip.depot:
            kind = "pickup" if returns_loaded else "empty"
        else:
            kind = "pickup" if pickup[head] else "delivery"
        if tail == trip.depot:
            misordered = pickup[head] and not instance.may_start_with_pickup
        else:
            misordered = in_order and pickup[tail] and kind == "delivery"
        wrong = bool(any(over) or misordered or length == math.inf)
        radial = trip.depot in (tail, head)
        legs.append(Leg(tail, head, kind, length, reached, *load, tuple(over), wrong, radial))
    return legs


def _overloads(instance: Instance, trip: Trip) -> list[list[bool]]:
    """By leg and unit; in whole loads, so that the picture agrees with the check on what fits."""
    deliveries, pickups, capacities, _ = instance.cargo
    walk = [trip.depot, *trip.nodes]
    on_board = deliveries[walk].sum(axis=0) + (pickups[walk] - deliveries[walk]).cumsum(axis=0)
    overloads: list[list[bool]] = (on_board > capacities[trip.type_number - 1]).tolist()
    return overloads


def _spells(instance: Instance, trip: Trip) -> list[Spell]:
    times, day = instance.times, trip.times
    if times is None or day is None or math.isinf(day.arrival):
        return []
    shift, home, now = instance.shift(trip.vehicle), len(day.visits) + 1, day.departure
    spells = [Spell("window", 0, *shift), Spell("window", home, *shift)]
    for lane, visit in enumerate(day.visits, start=1):
        opens, closes = float(times.earliest[visit.customer]), float(times.latest[visit.customer])
        is_late = visit.start > closes + instance.time_tolerance
        spells += [
            Spell("window", lane, opens, closes),
            Spell("drive", lane, now, visit.arrival),
            *([Spell("wait", lane, visit.arrival, visit.start)] if visit.waiting else []),
            Spell("late" if is_late else "service", lane, visit.start, visit.departure),
        ]
        now = visit.departure
    spells.append(Spell("drive", home, now, day.arrival))
    if day.arrival > shift[1] + instance.time_tolerance:
        spells.append(Spell("late", home, day.arrival, day.arrival))
    return [spell for spell in spells if spell[2:] != (0, math.inf)]

"""The problem to solve, with its rules."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Bools, Floats
from vrpb.core.errors import InputError
from vrpb.core.plan import Plan
from vrpb.core.problem import distances
from vrpb.core.problem.amendment import amended
from vrpb.core.problem.construction import Details, gathered
from vrpb.core.problem.data import Data
from vrpb.core.problem.features import TIMED, Feature, in_words
from vrpb.core.problem.loads import Cargo, Loads, whole_cargo
from vrpb.core.problem.requirements import require_sound
from vrpb.core.problem.rules import MIXED, Rules, given
from vrpb.core.problem.times import ROUNDING, UNITS_IN_AN_HOUR
from vrpb.core.problem.vehicles import VehicleType

LONGEST_HORIZON = 1_000  # typical days, or narrowest windows; a later limit widens no tolerance
NO_WIDTH = 1e-8  # of its end; a window that is narrower is a single moment


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance(Data):
    """Stops, depots, vehicles and rules. With no `features`, it is the classic problem.

    Build one with `vrpb.read`, `from_coordinates` or `from_matrix`.
    """

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        demands: ArrayLike,
        is_pickup: ArrayLike,
        **details: Unpack[Details],
    ) -> Self:
        """Points are (x, y), or (latitude, longitude) for `haversine`; the depot comes first."""
        stated = given(details, Details)
        return cls._under(gathered(demands, is_pickup, coordinates, None, stated), stated)

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        demands: ArrayLike,
        is_pickup: ArrayLike,
        *,
        coordinates: ArrayLike | None = None,
        **details: Unpack[Details],
    ) -> Self:
        """`matrix[i][j]` is the distance from i to j, or inf; the depot comes first.

        The diagonal is ignored. Coordinates serve only to draw the plan.
        """
        stated = given(details, Details)
        if "distance" in stated:
            raise InputError("a matrix and a distance rule both give the distances: give only one")
        return cls._under(gathered(demands, is_pickup, coordinates, matrix, stated), stated)

    def with_rules(self, **rules: Unpack[Rules]) -> Self:
        """A copy under other rules; what is not given stays as it is."""
        data = Data(**{field.name: getattr(self, field.name) for field in fields(Data)})
        return self._under(data, given(rules, Rules))

    @classmethod
    def _under(cls, data: Data, rules: Mapping[str, Any]) -> Self:
        return cls(**vars(amended(data, rules)))

    def __post_init__(self) -> None:
        require_sound(self)
        for holder in filter(None, (self, self.times)):
            for value in vars(holder).values():
                if isinstance(value, np.ndarray):
                    value.flags.writeable = False

    def __repr__(self) -> str:
        capacity = max(kind.capacity[0] for kind in self.vehicle_types)
        return (
            f"Instance(name={self.name!r}, customers={self.customers}, capacity={capacity:g}, "
            f"vehicles={self.vehicles}, fleet={self.fleet!r})"
        )

    @cached_property
    def features(self) -> frozenset[Feature]:
        """What sets the instance apart from the classic problem. Idle rules are left out."""
        kinds = self.vehicle_types
        closes = self.times is not None and np.isfinite(self.times.latest).any()
        has = {
            Feature.WINDOWS: closes or any(kind.end < math.inf for kind in kinds),
            Feature.DURATION: any(kind.max_duration < math.inf for kind in kinds),
            Feature.DISTANCE: any(kind.max_distance < math.inf for kind in kinds),
            Feature.MIXED: self.order == MIXED and (self.is_pickup.any() or self.pickups.any()),
            Feature.TYPES: len(kinds) > 1 or kinds[0].distance_cost != 1,
            Feature.UNITS: len(self.units) > 1,
            Feature.DEPOTS: self.depot_count > 1,
            Feature.SKIPS: self.optional.any(),
        }
        return frozenset(feature for feature, present in has.items() if present)

    def require_only(self, honoured: frozenset[Feature], who: str, remedy: str) -> None:
        """Refuse, by name, the features that `who` would ignore."""
        if others := self.features - honoured:
            raise InputError(f"{who} cannot honour {in_words(others)}: {remedy}")

    # The classic problem's view of the data. What has no single answer raises InputError.

    @cached_property
    def demands(self) -> Floats:
        """What each node takes or gives."""
        if len(self.units) > 1 or (self.deliveries.astype(bool) & self.pickups.astype(bool)).any():
            raise InputError("a stop has several quantities: see deliveries and pickups")
        demands = self.deliveries[:, 0] + self.pickups[:, 0]
        demands.flags.writeable = False
        return demands

    @property
    def capacity(self) -> float:
        return _single("capacities", [limit for k in self.vehicle_types for limit in k.capacity])

    @property
    def vehicle_cost(self) -> float:
        return _single("fixed costs", [kind.fixed_cost for kind in self.vehicle_types])

    @property
    def vehicles(self) -> int | None:
        """The vehicles of all types together; None where a type has no count."""
        counts = [kind.count for kind in self.vehicle_types]
        return None if None in counts else sum(filter(None, counts))

    @cached_property
    def loads(self) -> Loads:
        """`demands` and `capacity` as whole numbers."""
        _ = self.demands, self.capacity  # which raise where there are several
        deliveries, pickups, capacities, steps = self.cargo
        demands = deliveries[:, 0] + pickups[:, 0]
        demands.flags.writeable = False
        return Loads(demands, int(capacities[0, 0]), steps[0])

    # What follows from the data of any instance.

    @cached_property
    def cargo(self) -> Cargo:
        """Quantities and capacities as whole numbers: what fits, for every solver."""
        capacities = np.array([kind.capacity for kind in self.vehicle_types])
        return whole_cargo(self.deliveries, self.pickups, capacities)

    @cached_property
    def optional(self) -> Bools:
        """By node: whether a plan may leave it out."""
        optional: Bools = np.isfinite(self.skip_costs) & self.allow_skips
        optional[list(self.depots)] = False
        optional.flags.writeable = False
        return optional

    @property
    def may_start_with_pickup(self) -> bool:
        return self.allow_pickup_only or self.order == MIXED

    def distances(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """The lengths of the arcs from `tails` to `heads`, which broadcast like NumPy indices."""
        origins, targets = np.asarray(tails, dtype=np.intp), np.asarray(heads, dtype=np.intp)
        if self.matrix is not None:
            return self.matrix[origins, targets]
        assert self.coordinates is not None
        points = self.coordinates
        return distances.between(points[origins], points[targets], self.distance)

    def distance_matrix(self) -> Floats:
        """All distances, in a new array with a row and a column for each node."""
        nodes = np.arange(len(self.ids))
        return self.distances(nodes[:, None], nodes[None, :])

    def travel_times(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """How long the arcs take, without service; they broadcast as in `distances`."""
        if self.times is not None and self.times.durations is not None:
            return self.times.durations[np.asarray(tails, np.intp), np.asarray(heads, np.intp)]
        return self.distances(tails, heads) * self.pace

    @property
    def pace(self) -> float:
        """The time that a unit of distance takes, where no durations are given."""
        times = self.times
        return UNITS_IN_AN_HOUR[times.clock.style] / times.speed if times and times.speed else 1.0

    def shift(self, kind: VehicleType) -> tuple[float, float]:
        """The earliest departure and the latest return, by the shift and the depot's window."""
        if self.times is None:
            return kind.start, kind.end
        depot = self.depots[kind.depot]
        opens, closes = float(self.times.earliest[depot]), float(self.times.latest[depot])
        return max(kind.start, opens), min(kind.end, closes)

    @cached_property
    def time_tolerance(self) -> float:
        """Every deadline and longest duration may be passed by this much, which is rounding."""
        if self.times is None:
            return 0.0
        kinds, times, nodes = self.vehicle_types, self.times, np.arange(1, len(self.ids))
        limits = np.append(times.latest, [(kind.end, kind.max_duration) for kind in kinds])
        trips = self.travel_times(0, nodes)
        trips = trips[np.isfinite(trips)]
        day = max(times.earliest.max(), *(kind.start for kind in kinds)) + times.service.max()
        day += 2 * np.sort(trips)[(len(trips) - 1) // 2] if len(trips) else 0.0
        horizon = limits[np.isfinite(limits)].max(initial=0.0)
        widths = limits - np.append(times.earliest, [(kind.start, 0.0) for kind in kinds])
        spans = np.concatenate([[day], limits, widths[widths > NO_WIDTH * limits]])
        shortest = spans.min(where=spans > 0, initial=math.inf)
        return ROUNDING * float(min(horizon, LONGEST_HORIZON * shortest))

    def types_of(self, plan: Plan) -> list[VehicleType]:
        """The vehicle of each route."""
        kinds = self.vehicle_types
        if plan.types is None and len(kinds) > 1 and plan.routes:
            raise InputError("the plan names no vehicle types: vrpb.check assigns the cheapest")
        for number in (number for number in plan.type_numbers if not 1 <= number <= len(kinds)):
            raise InputError(f"the plan has vehicle type {number}, and there are {len(kinds)}")
        return [kinds[number - 1] for number in plan.type_numbers]

    def skipped(self, plan: Plan) -> list[int]:
        """The optional customers that are on no route."""
        visited = {stop for route in plan.routes for stop in route}
        return [stop for stop in np.flatnonzero(self.optional).tolist() if stop not in visited]

    def cost(self, plan: Plan) -> float:
        """The cost of driving, of the vehicles and of what is left out. This is no check."""
        kinds, depots = self.types_of(plan), self.depots
        terms = self.skip_costs[self.skipped(plan)].tolist()
        for kind in dict.fromkeys(kinds):
            own = Plan(r for r, other in zip(plan.routes, kinds, strict=True) if other == kind)
            tails, heads = own.arcs(depots[kind.depot])
            length = math.fsum(self.distances(tails, heads))
            terms += [length * kind.distance_cost if length < math.inf else length]
            terms += [kind.fixed_cost * tails.count(depots[kind.depot])]
        return math.fsum(terms)

    @cached_property
    def has_integer_costs(self) -> bool:
        """Whether every plan costs a whole number, so that a bound may be rounded up."""
        prices = [price for k in self.vehicle_types for price in (k.fixed_cost, k.distance_cost)]
        if (np.append(prices, self.skip_costs[self.optional]) % 1).any():
            return False
        if self.distance == "round":
            return True
        nodes = np.arange(len(self.ids))
        rows = (self.distances(node, nodes) for node in nodes)
        return all(np.array_equal(row, np.floor(row)) for row in rows)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides a plan's validity and cost; names play no part."""
        geometry = self.coordinates if self.matrix is None else self.matrix
        counted = self.fleet != "free"
        rules: tuple[object, ...]
        if self.features:
            kinds = [
                (kind.capacity, kind.count if counted else None, *astuple(kind)[2:-1])
                for kind in self.vehicle_types
            ]
            rules = (kinds, self.fleet, self.distance, self.depot_count, sorted(self.features))
            skips = np.where(self.optional, self.skip_costs, math.inf)
            arrays = [self.deliveries, self.pickups, self.is_pickup, geometry, skips]
            if self.times is not None and self.features & TIMED:
                travel = (
                    np.array(self.pace) if self.times.durations is None else self.times.durations
                )
                arrays += [self.times.earliest, self.times.latest, self.times.service, travel]
            opening = self.may_start_with_pickup
        else:
            vehicles = self.vehicles if counted else None
            rules = (self.capacity, vehicles, self.fleet, self.distance, self.vehicle_cost)
            arrays, opening = [self.demands, self.is_pickup, geometry], self.allow_pickup_only
        digest = hashlib.sha256(repr((*rules, opening)).encode())
        for array in arrays:
            digest.update(np.ascontiguousarray(array, dtype="<f8").data)
        return digest.hexdigest()[:32]


def _single(what: str, values: list[float]) -> float:
    if len(set(values)) > 1:
        raise InputError(f"the instance has several {what}: see vehicle_types")
    return values[0]

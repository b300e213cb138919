"""The problem to solve, with its rules."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Bools, Floats
from vrpb.core.errors import InputError
from vrpb.core.plan import Plan
from vrpb.core.problem import distances
from vrpb.core.problem.loads import Loads, whole_loads

FLEET_RULES = ("at-most", "exact", "free")
DISTANCE_RULES = ("exact", "round", "haversine")
MAX_CUSTOMERS = 20_000
MAX_NUMBER = 1e14  # keeps sums of loads within 64 bits, and whole costs exact


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """One depot, identical vehicles, and customers that each take a delivery or give a pickup.

    Node 0 is the depot and nodes 1 to n are the customers; every array has a row for each node.
    Build one with `vrpb.read`, `from_coordinates` or `from_matrix`.
    """

    demands: Floats
    is_pickup: Bools
    capacity: float
    vehicles: int | None
    fleet: str  # one of FLEET_RULES
    distance: str  # one of DISTANCE_RULES, or "matrix"
    coordinates: Floats | None  # (x, y), or (latitude, longitude) where `geographic`
    geographic: bool
    matrix: Floats | None  # distances as given; inf where an arc cannot be driven
    vehicle_cost: float
    allow_pickup_only: bool
    name: str
    ids: tuple[str, ...]  # as the input wrote them
    names: tuple[str, ...]  # "" where a node has none

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        demands: ArrayLike,
        is_pickup: ArrayLike,
        *,
        capacity: float,
        vehicles: int | None = None,
        fleet: str | None = None,
        distance: str = "exact",
        vehicle_cost: float = 0.0,
        allow_pickup_only: bool = False,
        name: str = "",
        ids: Sequence[object] | None = None,
        names: Sequence[str] | None = None,
    ) -> Self:
        """Points are (x, y), or (latitude, longitude) for `haversine`; the depot comes first."""
        _require_choice("distance", distance, DISTANCE_RULES)
        return cls._build(
            demands,
            is_pickup,
            ids,
            names,
            capacity=capacity,
            vehicles=vehicles,
            fleet=fleet or _default_fleet(vehicles),
            distance=distance,
            coordinates=_numbers("coordinates", coordinates),
            geographic=distance == "haversine",
            matrix=None,
            vehicle_cost=vehicle_cost,
            allow_pickup_only=allow_pickup_only,
            name=name,
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        demands: ArrayLike,
        is_pickup: ArrayLike,
        *,
        capacity: float,
        vehicles: int | None = None,
        fleet: str | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        vehicle_cost: float = 0.0,
        allow_pickup_only: bool = False,
        name: str = "",
        ids: Sequence[object] | None = None,
        names: Sequence[str] | None = None,
    ) -> Self:
        """`matrix[i][j]` is the distance from i to j, or inf; the depot comes first.

        The diagonal is ignored. Coordinates serve only to draw the plan.
        """
        return cls._build(
            demands,
            is_pickup,
            ids,
            names,
            capacity=capacity,
            vehicles=vehicles,
            fleet=fleet or _default_fleet(vehicles),
            distance="matrix",
            coordinates=None if coordinates is None else _numbers("coordinates", coordinates),
            geographic=geographic,
            matrix=_numbers("matrix", matrix, zero_diagonal=True),
            vehicle_cost=vehicle_cost,
            allow_pickup_only=allow_pickup_only,
            name=name,
        )

    @classmethod
    def _build(
        cls,
        demands: ArrayLike,
        is_pickup: ArrayLike,
        ids: Sequence[object] | None,
        names: Sequence[str] | None,
        **fields: Any,
    ) -> Self:
        quantities = _numbers("demands", demands)
        flags = _numbers("is_pickup", is_pickup)
        if not np.isin(flags, (0, 1)).all():
            raise InputError("is_pickup must hold True or False for each node")
        pickups = flags.astype(np.bool_)
        pickups.flags.writeable = False
        return cls(
            demands=quantities,
            is_pickup=pickups,
            ids=tuple(map(str, range(quantities.size) if ids is None else ids)),
            names=("",) * quantities.size if names is None else tuple(map(str, names)),
            **fields,
        )

    def with_rules(
        self,
        *,
        capacity: float | None = None,
        vehicles: int | None = None,
        fleet: str | None = None,
        distance: str | None = None,
        vehicle_cost: float | None = None,
        allow_pickup_only: bool | None = None,
    ) -> Self:
        """A copy under other rules; what is not given stays as it is."""
        given: dict[str, Any] = {
            "capacity": capacity,
            "vehicles": vehicles,
            "fleet": fleet,
            "vehicle_cost": vehicle_cost,
            "allow_pickup_only": allow_pickup_only,
        }
        changes = {key: value for key, value in given.items() if value is not None}
        if fleet is None and self.vehicles is None:
            changes["fleet"] = _default_fleet(vehicles)
        if distance is not None:
            _require_choice("distance", distance, DISTANCE_RULES)
            if self.coordinates is None:
                raise InputError(
                    f"distance '{distance}' needs coordinates, and this instance has only a "
                    "matrix: leave out --distance"
                )
            geographic = self.geographic or distance == "haversine"
            changes.update(distance=distance, matrix=None, geographic=geographic)
        return replace(self, **changes)

    def __post_init__(self) -> None:
        self._check_nodes()
        self._check_rules()
        self._check_geometry()

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, customers={self.customers}, capacity={self.capacity:g}, "
            f"vehicles={self.vehicles}, fleet={self.fleet!r})"
        )

    @property
    def customers(self) -> int:
        """How many customers there are."""
        return len(self.demands) - 1

    def label(self, node: int) -> str:
        """What a person calls the node: its name, or else its id."""
        return self.names[node] or self.ids[node]

    def distances(self, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """The lengths of the arcs from `tails` to `heads`, which broadcast like NumPy indices."""
        origins, targets = np.asarray(tails, dtype=np.intp), np.asarray(heads, dtype=np.intp)
        if self.matrix is not None:
            return self.matrix[origins, targets]
        assert self.coordinates is not None
        points = self.coordinates
        return distances.between(points[origins], points[targets], self.distance)

    def distance_matrix(self) -> Floats:
        """All distances, in a new array of (n + 1)² numbers."""
        nodes = np.arange(self.customers + 1)
        return self.distances(nodes[:, None], nodes[None, :])

    def cost(self, plan: Plan) -> float:
        """The distance driven plus the cost of the vehicles. This is no check of the plan."""
        tails, heads = plan.arcs()
        return math.fsum(self.distances(tails, heads)) + self.vehicle_cost * tails.count(0)

    @cached_property
    def loads(self) -> Loads:
        """Demands and capacity as whole numbers: the one definition of what fits."""
        return whole_loads(self.demands, self.capacity)

    @cached_property
    def has_integer_costs(self) -> bool:
        """Whether every plan costs a whole number, so that a bound may be rounded up."""
        if not self.vehicle_cost.is_integer():
            return False
        if self.distance == "round":
            return True
        nodes = np.arange(self.customers + 1)
        rows = (self.distances(node, nodes) for node in nodes)
        return all(np.array_equal(row, np.floor(row)) for row in rows)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides a plan's validity and cost; names play no part."""
        vehicles = None if self.fleet == "free" else self.vehicles
        rules = (self.capacity, vehicles, self.fleet, self.distance, self.vehicle_cost)
        digest = hashlib.sha256(repr((*rules, self.allow_pickup_only)).encode())
        geometry = self.coordinates if self.matrix is None else self.matrix
        for array in (self.demands, self.is_pickup, geometry):
            digest.update(np.ascontiguousarray(array, dtype="<f8").data)
        return digest.hexdigest()[:32]

    def _check_nodes(self) -> None:
        if self.demands.ndim != 1 or len(self.demands) < 2:
            raise InputError("an instance needs a depot and at least one customer")
        if self.customers > MAX_CUSTOMERS:
            raise InputError(
                f"{self.customers:,} customers are more than the limit of {MAX_CUSTOMERS:,}: "
                "split the problem by region"
            )
        for field in ("is_pickup", "ids", "names"):
            value = getattr(self, field)
            if getattr(value, "ndim", 1) != 1 or len(value) != len(self.demands):
                raise InputError(
                    f"{field} needs {len(self.demands)} entries, one for each demand, depot first"
                )
        seen: set[str] = set()
        for node_id in self.ids:
            if node_id in seen:
                raise InputError(f"the id {node_id!r} is used twice: give each stop its own")
            seen.add(node_id)
        for node in np.flatnonzero(~((self.demands >= 0) & (self.demands <= MAX_NUMBER))).tolist():
            raise InputError(
                f"the demand of {self.label(node)!r} is {self.demands[node]:g}: "
                f"it must be a number from 0 to {MAX_NUMBER:g}"
            )
        if self.demands[0] or self.is_pickup[0]:
            raise InputError("the first node is the depot: it has no demand and is no pickup")

    def _check_rules(self) -> None:
        for field in ("capacity", "vehicle_cost"):
            object.__setattr__(self, field, _amount(field, getattr(self, field)))
        object.__setattr__(self, "allow_pickup_only", bool(self.allow_pickup_only))
        if self.capacity == 0:
            raise InputError("capacity must be above 0")
        _require_choice("fleet", self.fleet, FLEET_RULES)
        if self.vehicles is not None:
            vehicles = _amount("vehicles", self.vehicles)
            if vehicles < 1 or not vehicles.is_integer():
                raise InputError(f"vehicles must be a whole number of at least 1, not {vehicles:g}")
            object.__setattr__(self, "vehicles", int(vehicles))
        elif self.fleet != "free":
            raise InputError(
                f"fleet '{self.fleet}' needs a number of vehicles: "
                "give --vehicles K, or use --fleet free"
            )

    def _check_geometry(self) -> None:
        nodes = len(self.demands)
        if self.matrix is not None:
            if self.matrix.shape != (nodes, nodes):
                raise InputError(f"the matrix must be {nodes} by {nodes}, depot first")
            usable = (self.matrix >= 0) & ((self.matrix <= MAX_NUMBER) | (self.matrix == np.inf))
            if not usable.all():
                tail, head = divmod(int(usable.argmin()), nodes)
                raise InputError(
                    f"the distance from {self.label(tail)!r} to {self.label(head)!r} is "
                    f"{self.matrix[tail, head]:g}: it must be from 0 to {MAX_NUMBER:g}, "
                    "or inf for an arc that cannot be driven"
                )
        if self.coordinates is None:
            return
        if self.coordinates.shape != (nodes, 2):
            raise InputError(f"coordinates must be {nodes} pairs, depot first")
        limits = (90, 180) if self.geographic else (MAX_NUMBER, MAX_NUMBER)
        axes = ("latitude", "longitude") if self.geographic else ("x", "y")
        for node, axis in np.argwhere(~(np.abs(self.coordinates) <= limits)):
            raise InputError(
                f"the {axes[axis]} of {self.label(node)!r} is {self.coordinates[node, axis]:g}: "
                f"it must be from {-limits[axis]:g} to {limits[axis]:g}"
            )


def _default_fleet(vehicles: int | None) -> str:
    return "free" if vehicles is None else "at-most"


def _require_choice(option: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{option} must be one of {', '.join(choices)}, not {value!r}")


def _amount(field: str, value: Any) -> float:
    try:
        number = float(value) + 0.0
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number <= MAX_NUMBER:
        raise InputError(f"{field} must be a number from 0 to {MAX_NUMBER:g}, not {value!r}")
    return number


def _numbers(field: str, values: ArrayLike, *, zero_diagonal: bool = False) -> Floats:
    """A read-only copy, so that what an instance has cached cannot go stale."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{field} must hold only numbers, in rows of one length") from None
    array += 0.0  # -0.0 would give another fingerprint
    if zero_diagonal and array.ndim == 2:
        np.fill_diagonal(array, 0.0)
    array.flags.writeable = False
    return array

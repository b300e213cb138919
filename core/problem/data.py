"""What an instance stores."""

from dataclasses import dataclass

from vrpb.core.arrays import Bools, Floats
from vrpb.core.problem.rules import DELIVERIES_FIRST
from vrpb.core.problem.times import Times
from vrpb.core.problem.vehicles import VehicleType


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Data:
    """Node 0 is the first depot, 1 to n are the customers, and any further depots follow.

    Every array has a row for each node.
    """

    deliveries: Floats  # [node, unit]
    pickups: Floats
    is_pickup: Bools  # whether the stop only gives; it may give nothing
    units: tuple[str, ...]  # their names; "" for a single one that has none
    skip_costs: Floats  # inf where a stop has none; they count only with `allow_skips`
    times: Times | None  # None where the input says nothing of time
    depot_count: int

    distance: str  # one of DISTANCE_RULES, or "matrix"
    coordinates: Floats | None  # (x, y), or (latitude, longitude) where `geographic`
    geographic: bool
    matrix: Floats | None  # distances as given; inf where an arc cannot be driven
    matrix_kilometres: float | None = None  # the length of its unit, where a speed is in km/h

    vehicle_types: tuple[VehicleType, ...]
    roster: tuple[int, ...] = ()  # where a file lists single vehicles: the type of each, from 1
    fleet: str = ""  # one of FLEET_RULES once rules apply; it holds for the count of each type
    order: str = DELIVERIES_FIRST
    allow_pickup_only: bool = False
    allow_skips: bool = False

    name: str
    ids: tuple[str, ...]  # as the input wrote them
    names: tuple[str, ...]  # "" where a node has none
    warnings: tuple[str, ...]  # doubts about the input, which results repeat

    @property
    def customers(self) -> int:
        """How many customers there are."""
        return len(self.ids) - self.depot_count

    @property
    def depots(self) -> tuple[int, ...]:
        """The nodes of the depots."""
        return (0, *range(self.customers + 1, len(self.ids)))

    def label(self, node: int) -> str:
        """What a person calls the node: its name, or else its id."""
        return self.names[node] or self.ids[node]

"""What the generator is asked for."""

from dataclasses import dataclass

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_CUSTOMERS, MAX_NUMBER
from vrpb.core.problem.rules import DELIVERIES_FIRST, MIXED, ORDERS
from vrpb.instances.generator.layouts import DEPOT_PLACES, LAYOUTS

MOST = {"vehicle_types": 10, "units": 10, "depots": 50}
SHRINKAGE = 0.9  # of the demands, each time that they do not fit the fleet
TOO_MANY = "so many customers do not fit the fleet: raise the capacity"


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `generate`."""

    customers: int
    seed: int
    layout: str
    depot: str
    pickup_share: float
    route_size: float
    capacity: float
    vehicles: int | None
    windows: bool
    window_width: float | None
    order: str | None
    both_share: float
    vehicle_types: int
    units: int
    depots: int
    skip_share: float

    def __post_init__(self) -> None:
        require(
            1 <= self.customers <= MAX_CUSTOMERS, f"customers must be from 1 to {MAX_CUSTOMERS:,}"
        )
        require(self.layout in LAYOUTS, f"layout must be one of {', '.join(LAYOUTS)}")
        require(self.depot in DEPOT_PLACES, f"depot must be one of {', '.join(DEPOT_PLACES)}")
        require(self.order in (None, *ORDERS), f"order must be one of {', '.join(ORDERS)}")
        require(0 <= self.pickup_share < 1, "the pickup share must be at least 0 and below 1")
        require(0 <= self.both_share <= 1, "the share of stops with both must be from 0 to 1")
        require(0 <= self.skip_share <= 1, "the skip share must be from 0 to 1")
        require(
            self.window_width is None or 0 < self.window_width <= 1,
            "the window width must be above 0 and at most 1, which is the whole day",
        )
        require(self.route_size >= 1, "the route size must be at least 1")
        require(1 <= self.capacity <= MAX_NUMBER, f"capacity must be from 1 to {MAX_NUMBER:g}")
        require(
            not (self.both_share and self.order == DELIVERIES_FIRST),
            "stops with both need mixed order: leave out --order, and solve with "
            "--order deliveries-first --split-stops",
        )
        for option, most in MOST.items():
            what, count = option.replace("_", " "), getattr(self, option)
            require(
                isinstance(count, int) and 1 <= count <= most, f"{what} must be from 1 to {most}"
            )
        need = "a customer" if self.is_mixed else "a delivery"
        require(
            self.vehicles is None or 1 <= self.vehicles <= self.openers,
            f"vehicles must be from 1 to {self.openers}, since each needs {need}",
        )
        require(
            max(self.vehicle_types, self.depots) <= (self.vehicles or self.openers),
            f"each vehicle type and each depot needs a vehicle with {need}: ask for fewer of "
            "them, or for more vehicles and customers",
        )

    @property
    def is_mixed(self) -> bool:
        return self.order == MIXED or self.both_share > 0

    @property
    def has_windows(self) -> bool:
        return self.windows or self.window_width is not None

    @property
    def is_classic(self) -> bool:
        several = any(getattr(self, option) > 1 for option in MOST)
        return not (several or self.is_mixed or self.has_windows or self.skip_share)

    @property
    def both(self) -> int:
        """How many customers take and give."""
        return self.share(self.both_share)

    @property
    def pickups(self) -> int:
        """How many of the others only give."""
        others = self.customers - self.both
        return min(round(others * self.pickup_share), self.customers - 1)

    @property
    def openers(self) -> int:
        """How many customers can be the first on a route."""
        return self.customers if self.is_mixed else self.customers - self.pickups

    @property
    def largest_demand(self) -> int:
        return max(1, int(min(self.capacity, 2 * self.capacity / self.route_size)))

    @property
    def name(self) -> str:
        marks = {
            "tw": self.has_windows,
            "mixed": self.is_mixed and not self.both,
            "both": self.both,
            f"t{self.vehicle_types}": self.vehicle_types > 1,
            f"u{self.units}": self.units > 1,
            f"d{self.depots}": self.depots > 1,
            "skips": self.skip_share,
        }
        ending = "".join(f"-{mark}" for mark, present in marks.items() if present)
        return f"{self.layout}-n{self.customers}-s{self.seed}{ending}"

    def share(self, share: float) -> int:
        """That share of the customers. One above 0 is at least one customer."""
        return max(round(self.customers * share), int(share > 0))


def require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)

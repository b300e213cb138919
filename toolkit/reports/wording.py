"""An instance and its routes in words, for the terminal, the page and the pictures alike."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from vrpb.core import gap
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import Feature
from vrpb.core.problem.times import Clock
from vrpb.core.problem.vehicles import VehicleType
from vrpb.core.result import Result
from vrpb.core.schedule import Visit
from vrpb.instances.plans.itinerary import Trip, depot_names, kind_of, trips, vehicle_names
from vrpb.text import MISSING, at_least, counted


def verified(result: Result) -> str | None:
    """What the proof checker confirmed; None where the run made no proof."""
    if (found := result.verified) is None:
        return None
    bound, reported = found["lower_bound"], result.lower_bound
    if found["infeasible"]:
        what = "that no plan exists"
    elif found["optimal"]:
        what = "that no plan costs less"
    elif result.status != "optimal" and reported is not None and not gap.exceeds(reported, bound):
        what = "the lower bound"
    else:
        what = f"only a lower bound of {at_least(bound)}"
    return f"the proof checker confirms {what}"


@dataclass(frozen=True)
class Wording:
    """`number` writes a cost or a distance, and `quantity` a load. Users' text passes unchanged."""

    instance: Instance
    number: Callable[[float], str]
    quantity: Callable[[float], str]

    @property
    def is_classic(self) -> bool:
        return not self.instance.features and self.instance.times is None

    @property
    def clock(self) -> Clock:
        return self.instance.times.clock if self.instance.times else Clock()

    def headline(self) -> list[str]:
        """The stops and the fleet."""
        instance = self.instance
        kinds = Counter(kind_of(instance, node) for node in range(1, instance.customers + 1))
        parts = [
            counted(kinds["delivery"], "delivery", "deliveries"),
            counted(kinds["pickup"], "pickup"),
        ]
        if kinds["both"]:
            parts = [part for part in parts if not part.startswith("0")]
            parts.append(f"{counted(kinds['both'], 'stop')} with both")
        if instance.depot_count > 1:
            parts.append(counted(instance.depot_count, "depot"))
        fleet = "any number of vehicles"
        if instance.fleet != "free" and instance.vehicles is not None:
            rule = "exactly" if instance.fleet == "exact" else "at most"
            fleet = f"{rule} {counted(instance.vehicles, 'vehicle')}"
        if len(capacities := {kind.capacity for kind in instance.vehicle_types}) == 1:
            return [*parts, f"{fleet} of capacity {self.load(*capacities)}"]
        return [*parts, f"{fleet} of {counted(len(instance.vehicle_types), 'type')}"]

    def rules(self) -> list[str]:
        """The rules beyond the classic ones that hold for all vehicles."""
        instance, kinds = self.instance, self.instance.vehicle_types
        parts = [str(f) for f in (Feature.MIXED, Feature.WINDOWS) if f in instance.features]
        if self.clock.first_day is not None:
            parts.append(f"first day {self.clock.first_day}")
        if optional := int(instance.optional.sum()):
            parts.append(counted(optional, "optional stop"))
        limits = [self._limits(kind) for kind in kinds]
        return parts + [part for part in limits[0] if all(part in each for each in limits)]

    def fleet(self) -> list[dict[str, str]]:
        """A table with a row for each vehicle type; none where they differ only in their depots."""
        instance, rows, shared = self.instance, [], self.rules()
        if len({replace(kind, depot=0) for kind in instance.vehicle_types}) == 1:
            return []
        for name, kind in zip(self.type_names, instance.vehicle_types, strict=True):
            count = "any" if kind.count is None else str(kind.count)
            rows.append(
                {
                    "Vehicle": name,
                    "Depot": self.depot_names[kind.depot] if instance.depot_count > 1 else "",
                    "Count": "" if instance.fleet == "free" else count,
                    "Capacity": self.load(kind.capacity),
                    "Cost": "" if self.cost_is_distance else self._price(kind),
                    "Limits": ", ".join(part for part in self._limits(kind) if part not in shared),
                }
            )
        filled = [header for header in rows[0] if any(row[header] for row in rows)]
        return [{header: row[header] for header in filled} for row in rows]

    def _price(self, kind: VehicleType) -> str:
        per = "km" if self.instance.distance == "haversine" else "distance"
        rate = f"{self.quantity(kind.distance_cost)}/{per}"
        return f"{self.quantity(kind.fixed_cost)} + {rate}" if kind.fixed_cost else rate

    def _limits(self, kind: VehicleType) -> list[str]:
        parts = []
        if kind.end < math.inf:
            parts.append(f"shift {self.between(kind.start, kind.end)}")
        elif kind.start:
            parts.append(f"shift from {self.moment(kind.start)}")
        if kind.max_duration < math.inf:
            parts.append(f"max duration {self.span(kind.max_duration)}".removesuffix(" 00 min"))
        if kind.max_distance < math.inf:
            parts.append(f"max distance {self.length(kind.max_distance)}")
        return parts

    @cached_property
    def type_names(self) -> list[str]:
        """By type; "" where the vehicles have no names."""
        return [f"type {n}" if n.isdigit() else n for n in vehicle_names(self.instance)]

    @cached_property
    def depot_names(self) -> list[str]:
        return [f"depot {n}" if n.isdigit() else n for n in depot_names(self.instance)]

    def vehicle(self, trip: Trip) -> str:
        """As in "van from North"; "" where there is nothing to tell apart."""
        name = self.type_names[trip.type_number - 1]
        if self.instance.depot_count == 1:
            return "" if name == "type 1" and len(self.type_names) == 1 else name
        return f"{name or 'vehicle'} from {self.depot_names[trip.vehicle.depot]}"

    def load(self, amounts: Iterable[float]) -> str:
        """With the names of the units, where there are several."""
        return ", ".join(self.amount(amount, unit) for unit, amount in enumerate(amounts))

    def amount(self, amount: float, unit: int) -> str:
        units = self.instance.units
        shown = self.quantity(amount) if amount < math.inf else "unlimited"
        return shown if len(units) == 1 or units[unit].isdigit() else f"{shown} {units[unit]}"

    def unit(self, unit: int) -> str:
        """Its name; "" where there is only one."""
        units = self.instance.units
        return (
            ""
            if len(units) == 1
            else f"unit {units[unit]}"
            if units[unit].isdigit()
            else units[unit]
        )

    def task(self, node: int) -> str:
        """What happens at the node, as the start of a sentence."""
        instance, kind = self.instance, kind_of(self.instance, node)
        takes, gives = self.load(instance.deliveries[node]), self.load(instance.pickups[node])
        tasks = {
            "depot": "Depot",
            "delivery": f"Delivery of {takes}",
            "pickup": f"Pickup of {gives}",
        }
        return tasks.get(kind, f"Delivery of {takes} and pickup of {gives}")

    def length(self, value: float) -> str:
        if math.isinf(value):
            return MISSING
        return self.number(value) + (" km" if self.instance.distance == "haversine" else "")

    def moment(self, time: float) -> str:
        """Without a date: `rules` gives the first day's, and later days are marked +1 and so on."""
        return MISSING if math.isinf(time) else Clock(self.clock.style).moment(time)

    def span(self, time: float) -> str:
        return MISSING if math.isinf(time) else self.clock.span(time)

    def between(self, start: float, end: float) -> str:
        return f"{self.moment(start)}-{self.moment(end)}"

    def window(self, node: int) -> str:
        """Nothing where the node has none."""
        assert self.instance.times is not None
        opens, closes = self.instance.times.earliest[node], self.instance.times.latest[node]
        if closes == math.inf:
            return f"from {self.moment(opens)}" if opens else ""
        if not opens and self.clock.is_time_of_day:
            return f"by {self.moment(closes)}"
        return self.between(opens, closes)

    def waits(self, visit: Visit) -> bool:
        """Whether the wait is long enough for the clock to show it."""
        return self.moment(visit.arrival) != self.moment(visit.start)

    def times(self, visit: Visit) -> dict[str, str]:
        """The cells of a timetable, by column."""
        return {
            "Window": self.window(visit.customer),
            "Arrive": self.moment(visit.arrival),
            "Wait": self.span(visit.waiting) if self.waits(visit) else "",
            "Start": self.moment(visit.start),
            "Leave": self.moment(visit.departure),
        }

    def day(self, trip: Trip) -> str:
        """When the route leaves and returns; "" where there are no times."""
        if trip.times is None:
            return ""
        leaves, _, returns = trip.times
        start = self.clock.moment(leaves)
        end = MISSING if math.isinf(returns) else self.clock.moment(returns)
        if self.clock.first_day is not None:
            end = end.removeprefix(f"{start.split()[0]} ")
        return f"{start} to {end}" if self.clock.is_time_of_day else f"time {start} to {end}"

    @cached_property
    def cost_is_distance(self) -> bool:
        kinds = self.instance.vehicle_types
        free = all(kind.distance_cost == 1 and not kind.fixed_cost for kind in kinds)
        return free and not self.instance.optional.any()

    def cost_parts(self, plan: Plan) -> list[tuple[str, str]]:
        """Amounts, and what each is for; none where the cost is just the distance."""
        if self.cost_is_distance:
            return []
        driven = [trip for trip in trips(self.instance, plan) if trip.stops]
        length = self.length(math.fsum(trip.length for trip in driven))
        driving = math.fsum(trip.length * trip.vehicle.distance_cost for trip in driven)
        parts = [(self.number(driving), f"for driving {length}")]
        if fixed := math.fsum(trip.vehicle.fixed_cost for trip in driven):
            parts.append((self.number(fixed), f"for {counted(len(driven), 'vehicle')}"))
        if skipped := self.instance.skipped(plan):
            lost = math.fsum(self.instance.skip_costs[skipped])
            parts.append((self.number(lost), f"for {counted(len(skipped), 'stop')} left out"))
        return parts

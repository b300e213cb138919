"""VROOM's vehicles as vehicle types, and its three matrices as one of costs and one of times.

VROOM charges for hours and for kilometres, and a vehicle type here for one length. They agree
where all vehicles weigh the two alike.
"""

import itertools
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from vrpb.core.arrays import Floats
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.vroom.records import Record
from vrpb.instances.vroom.scope import require_modelled
from vrpb.instances.vroom.timing import Timing

PER_HOUR = 3600  # by default, so that a second costs 1
LIMITS = {"max_travel_time": "durations", "max_distance": "distances"}

Weights = dict[str, float]  # by matrix: what a unit of it costs


class Tariff(NamedTuple):
    fixed: float
    weights: Weights


def pace(vehicle: Record) -> float:
    """What `speed_factor` makes of a second, to VROOM's two decimals."""
    return _hundredths(vehicle, 1)


def _hundredths(vehicle: Record, value: float) -> float:
    factor = vehicle.number("speed_factor", 1.0)
    if not 0.001 <= factor <= 5:
        raise vehicle.refusal("'speed_factor' must be above 0, and at most 5")
    return math.floor(1 / factor * 100 * value + 0.5) / 100


def tariff(vehicle: Record, matrices: dict[str, Floats], *, is_timed: bool) -> Tariff:
    """With windows VROOM reports the cost of its rounded `pace`, and without them the exact one."""
    costs = Record(vehicle.fields.get("costs", {}), f"'costs' of {vehicle.name}")
    require_modelled("costs", [costs])
    per_hour, per_km = costs.number("per_hour", PER_HOUR), costs.number("per_km")
    if "costs" in matrices or not matrices:
        if (per_hour, per_km) != (PER_HOUR, 0) or (not matrices and costs.number("fixed")):
            lack = "beside a matrix of 'costs'" if matrices else "with no 'matrices' to price"
            raise costs.refusal(f"these have no meaning {lack}: delete one, or complete the other")
        return Tariff(costs.number("fixed"), {"costs": 1.0})
    if per_km and "distances" not in matrices:
        raise costs.refusal("'per_km' needs 'distances' in the 'matrices': add them")
    hourly = pace(vehicle) * per_hour if is_timed else _hundredths(vehicle, per_hour)
    weights = {"durations": hourly / PER_HOUR, "distances": per_km / 1000}
    return Tariff(costs.number("fixed"), {key: price for key, price in weights.items() if price})


def blend(vehicles: list[Record], tariffs: list[Tariff]) -> Weights:
    """The one length that all vehicles are charged by, as weights of the matrices."""
    limited = [LIMITS[key] for vehicle in vehicles for key in LIMITS if key in vehicle]
    weights = next((t.weights for t in tariffs if t.weights), {(*limited, "durations")[0]: 1.0})
    return dict.fromkeys(weights, 1.0) if len(weights) == 1 else weights


def vehicle_types(
    vehicles: list[Record], tariffs: list[Tariff], depots: list[int], timing: Timing
) -> list[VehicleType]:
    """Identical vehicles make one type, whose name lists their ids."""
    weights, groups = blend(vehicles, tariffs), dict[VehicleType, list[int]]()
    for vehicle, (fixed, own), depot in zip(vehicles, tariffs, depots, strict=True):
        prices = [own.get(key, 0.0) / weight for key, weight in weights.items()]
        if own.keys() - weights.keys() or not math.isclose(min(prices), max(prices), rel_tol=1e-9):
            raise vehicle.unmodelled(
                "vehicles that weigh 'per_hour' against 'per_km' differently",
                "give all the same ratio",
            )
        capacity = vehicle.numbers("capacity") or [math.inf]
        if not any(capacity):
            raise vehicle.refusal("'capacity' must be above 0")
        start, end = timing.shift(vehicle)
        kind = VehicleType(
            capacity=capacity,
            fixed_cost=fixed,
            distance_cost=prices[0],
            depot=depot,
            start=start,
            end=end,
            max_distance=_longest(vehicle, weights),
        )
        groups.setdefault(kind, []).append(vehicle.whole("id"))
    return [
        VehicleType(**{**vars(kind), "count": len(ids), "name": _name(ids)})
        for kind, ids in groups.items()
    ]


def lists_vehicles(kind: VehicleType) -> bool:
    return re.fullmatch(r"vehicles? [0-9, -]+", kind.name) is not None


def has_vehicle(kind: VehicleType, vehicle: int) -> bool:
    """Whether the type's name lists this id."""
    if not lists_vehicles(kind):
        return False
    runs = re.findall(r"([0-9]{1,20})(?:-([0-9]{1,20}))?", kind.name)
    return any(int(first) <= vehicle <= int(last or first) for first, last in runs)


def _name(ids: Iterable[int]) -> str:
    grouped = itertools.groupby(enumerate(sorted(ids)), lambda pair: pair[1] - pair[0])
    runs = [[vehicle for _, vehicle in run] for _, run in grouped]
    listing = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"vehicle {listing}" if listing.isdigit() else f"vehicles {listing}"


def _longest(vehicle: Record, weights: Weights) -> float:
    """A limit can be kept where it is on the very length that is charged."""
    for key in (key for key, matrix in LIMITS.items() if key in vehicle and [matrix] != [*weights]):
        price = "'per_km'" if key == "max_distance" else "'per_hour'"
        raise vehicle.unmodelled(
            f"'{key}' unless costs are {price} alone, on a matrix of '{LIMITS[key]}'"
        )
    driving = vehicle.number("max_travel_time", math.inf) / pace(vehicle)
    return min(driving, vehicle.number("max_distance", math.inf))

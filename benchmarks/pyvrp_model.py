"""Any instance as a model of PyVRP, which takes whole numbers."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from numpy.typing import ArrayLike
from pyvrp.constants import MAX_VALUE

import vrpb
from vrpb.core.implications import type_ranges, usable_arcs
from vrpb.core.problem.features import TIMED

CLASSIC_SCALE = 1_000  # PyVRP's own reader scales real distances by this
STEPS = 1e4  # at least, in the length and in the time of a short arc
ARC_PENALTY = 300  # the penalty at which a mean demand, or a short arc's time, costs a short arc


class Scales(NamedTuple):
    distance: float
    rate: float  # of the cost per distance
    time: float
    loads: list[int]  # by unit


def scales_for(instance: vrpb.Instance) -> Scales:
    """Fine enough to lose nothing, and such that PyVRP's penalties, 0.1 to 1e5, can bite."""
    if not instance.features:
        return Scales(1 if instance.has_integer_costs else CLASSIC_SCALE, 1, 0, [1])
    lengths = instance.distance_matrix()
    lengths[lengths == 0] = math.inf
    tails, heads = np.arange(len(lengths)), lengths.argmin(axis=1)
    arc = 2 * float(np.median(lengths[tails, heads]))
    trip = 2 * float(np.median(instance.travel_times(tails, heads))) or 1.0
    rates = np.array([kind.distance_cost for kind in instance.vehicle_types])
    rate = next(
        (10**k for k in range(4) if np.allclose(rates * 10**k, np.rint(rates * 10**k))), 1e4
    )
    demands = np.maximum(1, np.maximum(*instance.cargo[:2]).mean(axis=0))
    time, arc_cost = _power_of_ten(STEPS / trip), arc * rate * (rates.mean() or 1.0)
    size = max(time * trip, demands.max())
    distance = max(_power_of_ten(STEPS / arc), math.ceil(ARC_PENALTY * size / arc_cost / 10) * 10)
    size = distance * arc_cost / ARC_PENALTY
    time *= max(1, round(size / (time * trip))) * bool(instance.features & TIMED)
    return Scales(distance, rate, time, [max(1, round(size / demand)) for demand in demands])


def _power_of_ten(least: float) -> float:
    return float(10 ** max(0, math.ceil(math.log10(least))))


def _whole(values: ArrayLike, scale: float, rounding: Any = np.rint) -> Any:
    scaled = np.minimum(np.nan_to_num(values, posinf=MAX_VALUE) * scale, MAX_VALUE)
    return rounding(scaled.round(4)).astype(np.int64).tolist()


def model_of(instance: vrpb.Instance) -> pyvrp.ProblemData:
    """Times are rounded to the safe side. PyVRP has no exact fleet, so its counts are limits."""
    scales, places = scales_for(instance), np.arange(len(instance.ids))
    money, times = scales.distance * scales.rate, instance.times
    distances: Any = np.array(_whole(instance.distance_matrix(), scales.distance))
    distances[~usable_arcs(instance) & (places[:, None] != places)] = MAX_VALUE
    durations: Any = np.zeros_like(distances)
    hours: list[dict[str, int]] = [{} for _ in places]
    if times is not None and scales.time:
        durations[:] = _whole(instance.travel_times(places[:, None], places), scales.time, np.ceil)
        hours = [
            _window(times.earliest[place], times.latest[place], scales)
            | {"service_duration": _whole(times.service[place], scales.time, np.ceil)}
            for place in places
        ]
    deliveries, pickups, capacities = ((a * scales.loads).tolist() for a in instance.cargo[:3])
    clients = [
        pyvrp.Client(
            stop,
            deliveries[stop],
            pickups[stop],
            prize=_whole(instance.skip_costs[stop], money) if instance.optional[stop] else 0,
            required=not instance.optional[stop],
            **hours[stop],  # type: ignore[arg-type]
        )
        for stop in range(1, instance.customers + 1)
    ]
    vehicles = []
    for number, (kind, (_, most)) in enumerate(
        zip(instance.vehicle_types, type_ranges(instance), strict=True)
    ):
        limits: dict[str, Any] = _window(*instance.shift(kind), scales) if scales.time else {}
        if kind.max_duration < math.inf:
            limits["shift_duration"] = _whole(kind.max_duration, scales.time, np.floor)
        if kind.max_distance < math.inf:
            limits["max_distance"] = _whole(kind.max_distance, scales.distance, np.floor)
        if most:
            vehicles.append(
                pyvrp.VehicleType(
                    most,
                    capacities[number],
                    start_depot=kind.depot,
                    end_depot=kind.depot,
                    fixed_cost=_whole(kind.fixed_cost, money),
                    unit_distance_cost=_whole(kind.distance_cost, scales.rate),
                    name=str(number + 1),
                    **limits,
                )
            )
    points = np.zeros((len(places), 2)) if instance.coordinates is None else instance.coordinates
    locations = [pyvrp.Location(x, y) for x, y in points]
    depots = [pyvrp.Depot(place) for place in instance.depots]
    return pyvrp.ProblemData(locations, clients, depots, vehicles, [distances], [durations])


def _window(opens: float, closes: float, scales: Scales) -> dict[str, int]:
    window = {"tw_early": _whole(opens, scales.time, np.ceil)}
    if closes < math.inf:
        window["tw_late"] = max(window["tw_early"], _whole(closes, scales.time, np.floor))
    return window


def solve_with_pyvrp(instance: vrpb.Instance, seconds: float, seed: int) -> vrpb.Plan:
    """Its best plan, valid or not. Building the model is not counted against the time."""
    data = model_of(instance)
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return vrpb.Plan(
        ([stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()),
        types=[int(data.vehicle_type(route.vehicle_type()).name) for route in best.routes()],
    )

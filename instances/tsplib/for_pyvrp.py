"""An instance in PyVRP's dialect, which has the depots first and a row for each vehicle."""

import logging
import math
from collections.abc import Iterator

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.features import Feature
from vrpb.core.problem.rules import MIXED
from vrpb.instances.losses import rule_losses, stated_vehicles
from vrpb.instances.tsplib import writing
from vrpb.instances.tsplib.fleet import MAX_LISTED_VEHICLES, listed_vehicles
from vrpb.instances.tsplib.vocabulary import NO_LIMIT, ROUNDING_KEY, ROUNDINGS, VEHICLE_KEYS
from vrpb.instances.tsplib.writing import Timing, cannot_hold, section

DIALECT = "pyvrp"
_LISTED = frozenset({Feature.TYPES, Feature.UNITS, Feature.DEPOTS})  # these need vehicles' rows
_DEFAULTS = {
    "fixed_cost": 0,
    "distance_cost": 1,
    "max_duration": math.inf,
    "max_distance": math.inf,
}

log = logging.getLogger(__name__)


def pyvrp_lines(instance: Instance) -> Iterator[str]:
    numbers, times = _numbers(instance), writing.timing(instance, DIALECT)
    roster, fleet = _roster(instance), _fleet(instance, times)
    yield from writing.opening(instance, _type(instance), len(roster) or stated_vehicles(instance))
    rows = {}
    for keyword, values in fleet.items():
        if values.ndim == 1 and (values == values[0]).all() and "DEPOT" not in keyword:
            yield writing.key(keyword, values[0])
        else:
            rows[f"{keyword}_SECTION"] = values[np.subtract(roster, 1)]
    if writing.is_explicit(instance):
        yield from writing.matrix_lines(instance, numbers, NO_LIMIT)
    else:
        # PyVRP leaves EUC_2D unrounded until asked, and would take EXACT_2D in thousandths.
        yield from (
            f"{ROUNDING_KEY} : {k}" for k, rule in ROUNDINGS.items() if rule == instance.distance
        )
        yield "EDGE_WEIGHT_TYPE : EUC_2D"
    yield from writing.point_lines("NODE_COORD_SECTION", instance, numbers)
    yield from section("DEMAND_SECTION", numbers, instance.deliveries)
    yield from section("BACKHAUL_SECTION", numbers, instance.pickups)
    if times.service.any():
        yield from section("SERVICE_TIME_SECTION", numbers, times.service)
    if times.has_windows:
        yield from section("TIME_WINDOW_SECTION", numbers, times.windows)
    if instance.optional.any():
        yield from section("PRIZE_SECTION", numbers, _prizes(instance))
    for keyword, values in rows.items():
        yield from section(keyword, range(1, len(roster) + 1), values)
    yield from ("DEPOT_SECTION", *(str(numbers[depot]) for depot in instance.depots), "-1", "EOF")


def _numbers(instance: Instance) -> list[int]:
    depots, nodes = instance.depot_count, len(instance.ids)
    return [1, *range(depots + 1, nodes + 1), *range(2, depots + 1)]


def _type(instance: Instance) -> str:
    """PyVRP keeps deliveries first for the type VRPB alone."""
    if instance.order == MIXED:
        return "VRPSPD"
    return "VRPB" if instance.is_pickup.any() or not instance.features else "CVRP"


def _roster(instance: Instance) -> list[int]:
    """The type of each vehicle; empty where keys describe them all."""
    if not instance.features & _LISTED:
        return []
    kinds = range(1, len(instance.vehicle_types) + 1)
    if instance.fleet != "free":
        roster = listed_vehicles(instance)
    elif len(kinds) * instance.customers <= MAX_LISTED_VEHICLES:
        roster = [kind for kind in kinds for _ in range(instance.customers)]
    else:
        roster = []
    if not roster:
        raise cannot_hold(DIALECT, f"more than {MAX_LISTED_VEHICLES:,} vehicles of several kinds")
    return roster


def _fleet(instance: Instance, times: Timing) -> dict[str, Floats]:
    """By keyword, the value for each type; those that all have by default are left out."""
    kinds = instance.vehicle_types
    fields = {field: np.array([getattr(kind, field) for kind in kinds]) for field in VEHICLE_KEYS}
    fields["max_duration"] /= times.pace
    fields["depot"] += 1
    if len(instance.units) == 1:
        fields["capacity"] = fields["capacity"][:, 0]
    if instance.depot_count == 1:
        del fields["depot"]
    return {
        VEHICLE_KEYS[field]: values
        for field, values in fields.items()
        if (values != _DEFAULTS.get(field, math.nan)).any()
    }


def _prizes(instance: Instance) -> Floats:
    if not instance.skip_costs[instance.optional].all():
        raise cannot_hold(DIALECT, "a skip cost of 0, which would make the stop a required one")
    return np.where(instance.optional, instance.skip_costs, 0.0)


def pyvrp_losses(instance: Instance) -> Iterator[str]:
    yield from rule_losses(instance, holds_vehicle_cost=True)
    if instance.fleet == "free" and instance.features & _LISTED:
        yield "the format lists a vehicle of each type for each customer: read it with --fleet free"
    yield from writing.common_losses(instance, _numbers(instance))
    if _type(instance) == "VRPB":
        yield from _order_losses(instance)
    times = writing.timing(instance, DIALECT)
    fleet = _fleet(instance, times)
    if writing.has_fractions(fleet.pop(VEHICLE_KEYS["distance_cost"], [])):
        yield "PyVRP needs a whole cost per distance: scale all costs up before running it"
    amounts = instance.deliveries, instance.pickups, times.windows, times.service, *fleet.values()
    is_whole = not writing.has_fractions(*amounts, _prizes(instance))
    if is_whole and instance.distance in ("round", "dimacs"):
        log.info("to round as vrpb does, read it in PyVRP with round_func='%s'", instance.distance)
    elif not is_whole or not instance.has_integer_costs:
        yield "PyVRP computes in whole numbers: read it there with round_func='exact'"


def _order_losses(instance: Instance) -> Iterator[str]:
    if not (instance.deliveries + instance.pickups)[1 : instance.customers + 1].any(axis=1).all():
        yield (
            "the format cannot hold the kind of a stop with no quantity: vrpb will read it as a "
            "delivery, and PyVRP may visit it at any point of a route"
        )
    if Feature.UNITS in instance.features:
        yield "PyVRP reads several units of load only in mixed order: vrpb reads this file as it is"
    elif Feature.DEPOTS in instance.features and not instance.allow_pickup_only:
        yield "PyVRP will allow pickup-only routes from all depots but the first"

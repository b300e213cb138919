"""An instance in LKH-3's dialect, which has one depot, one unit and one kind of vehicle."""

import math
from collections.abc import Iterator

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.rules import MIXED
from vrpb.instances.losses import rule_losses, stated_vehicles
from vrpb.instances.plans.tours import SCALES, node_numbers
from vrpb.instances.tsplib import writing
from vrpb.instances.tsplib.vocabulary import COMBINED, NO_LATEST
from vrpb.instances.tsplib.writing import Timing, key, section

DIALECT = "lkh"
HELD = TIMED | {Feature.MIXED}
LARGEST_INTEGER = 2**31 - 1
DEFAULT_PRECISION = 100  # LKH-3 multiplies every distance by its PRECISION

_DISTANCES = {
    "round": ["EDGE_WEIGHT_TYPE : EUC_2D"],
    "exact": ["EDGE_WEIGHT_TYPE : EXACT_2D"],
    "dimacs": [key("SCALE", SCALES["dimacs"]), "EDGE_WEIGHT_TYPE : FLOOR_2D"],
}


def lkh_lines(instance: Instance) -> Iterator[str]:
    instance.require_only(HELD, f"the {DIALECT} dialect", "write it as .vrp, .xlsx or .csv")
    numbers, times = node_numbers(instance), writing.timing(instance, DIALECT)
    kind, is_mixed = _type(instance, times), instance.order == MIXED
    yield from writing.opening(instance, kind, stated_vehicles(instance))
    yield key("CAPACITY", instance.capacity)
    if Feature.DURATION in instance.features:
        yield key("DISTANCE", times.duration(instance.vehicle_types[0]))
    if not is_mixed and times.service.any() and _is_uniform(times):
        yield key("SERVICE_TIME", times.service[1])
    yield from _geometry(instance, numbers)
    if is_mixed:
        yield from section(COMBINED, numbers, _combined(instance, times))
    else:
        yield from section("DEMAND_SECTION", numbers, instance.demands)
        if times.has_windows:
            yield from section("TIME_WINDOW_SECTION", numbers, times.windows)
        if not _is_uniform(times):
            yield from section("SERVICE_TIME_SECTION", numbers, times.service)
    if kind.startswith("VRPB"):
        pickups = (str(numbers[node]) for node in np.flatnonzero(instance.is_pickup))
        yield from ("BACKHAUL_SECTION", " ".join([*pickups, "-1"]))
    yield from ("DEPOT_SECTION", str(numbers[0]), "-1", "EOF")


def _type(instance: Instance, times: Timing) -> str:
    if instance.order == MIXED:
        has_both = (instance.deliveries.astype(bool) & instance.pickups.astype(bool)).any()
        return ("VRPSPD" if has_both else "VRPMPD") + "TW" * times.has_windows
    if not times.has_windows:
        return "VRPB"
    return "VRPBTW" if instance.is_pickup.any() else "CVRPTW"


def _is_uniform(times: Timing) -> bool:
    return bool((times.service[1:] == times.service[1]).all())


def _geometry(instance: Instance, numbers: list[int]) -> Iterator[str]:
    """Beside a matrix, LKH-3 takes coordinates only as display data."""
    if not writing.is_explicit(instance):
        yield from _DISTANCES[instance.distance]
        yield from writing.point_lines("NODE_COORD_SECTION", instance, numbers)
        return
    if instance.coordinates is not None:
        yield "DISPLAY_DATA_TYPE : TWOD_DISPLAY"
    yield from writing.matrix_lines(instance, numbers, _prohibitive_weight(instance))
    yield from writing.point_lines("DISPLAY_DATA_SECTION", instance, numbers)


def _combined(instance: Instance, times: Timing) -> Floats:
    """NO_LATEST is a real deadline to LKH-3, so it serves only where no route lasts so long."""
    windows = times.windows.copy()
    stated = windows[np.isfinite(windows)].max()
    if stated == NO_LATEST == windows.max():
        raise writing.cannot_hold(DIALECT, f"a last time of {NO_LATEST}, which stands for none")
    if stated + times.service.sum() + len(windows) * _arc_ceiling(instance) < NO_LATEST:
        windows[np.isinf(windows)] = NO_LATEST
    unused = np.zeros(len(windows))
    return np.column_stack([unused, windows, times.service, instance.pickups, instance.deliveries])


def _arc_ceiling(instance: Instance) -> float:
    """No arc is longer; quick, where there is no matrix."""
    if instance.coordinates is None or writing.is_explicit(instance):
        return _longest_arc(instance)
    return math.hypot(*np.ptp(instance.coordinates, axis=0)) + 1


def _longest_arc(instance: Instance) -> float:
    nodes = np.arange(len(instance.ids))
    longest = max(float(instance.distances(node, nodes).max()) for node in nodes)
    return longest if longest < math.inf else _prohibitive_weight(instance)


def _prohibitive_weight(instance: Instance) -> float:
    """More than any plan on open roads drives."""
    if instance.matrix is None:
        return 0.0
    longest = instance.matrix.max(axis=1, where=np.isfinite(instance.matrix), initial=0.0)
    return float(np.ceil(longest[1:].sum() + instance.customers * longest[0]) + 1)


def lkh_losses(instance: Instance) -> Iterator[str]:
    times = writing.timing(instance, DIALECT)
    kind = _type(instance, times)
    yield from rule_losses(instance)
    yield from writing.common_losses(instance, node_numbers(instance))
    if instance.fleet == "free":
        yield "with no VEHICLES, LKH-3 will use one vehicle: give --vehicles K to write a number"
    if instance.matrix is not None and np.isinf(instance.matrix).any():
        weight = f"{_prohibitive_weight(instance):.0f}"
        yield f"the format cannot close an arc: those that cannot be driven have length {weight}"
    is_whole = not writing.has_fractions(instance.deliveries, instance.pickups, [instance.capacity])
    if not is_whole or (writing.is_explicit(instance) and not instance.has_integer_costs):
        yield "LKH-3 computes in whole numbers: scale the decimals up before running it"
    yield from _overflow(instance)
    if kind == "VRPBTW" and not _is_uniform(times):
        yield "for VRPBTW, LKH-3 counts one SERVICE_TIME for all stops and not their own times"
    if kind == "VRPBTW" and not instance.allow_pickup_only:
        yield "for VRPBTW, LKH-3 may drive pickup-only routes"
    if Feature.DURATION in instance.features and kind.startswith("VRPB"):
        yield f"for {kind}, LKH-3 does not keep the longest duration that DISTANCE states"
    elif Feature.DURATION in instance.features and times.has_windows:
        yield "LKH-3 counts the longest duration from time 0, and not from a route's departure"


def _overflow(instance: Instance) -> Iterator[str]:
    room = LARGEST_INTEGER / SCALES.get(instance.distance, 1)
    limit = room / DEFAULT_PRECISION
    if _arc_ceiling(instance) <= limit or (longest := _longest_arc(instance)) <= limit:
        return
    fitting = [precision for precision in (10, 1) if longest * precision <= room]
    remedy = (
        f"put PRECISION = {fitting[0]} in its parameter file" if fitting else "use a larger unit"
    )
    yield f"an arc is longer than {int(limit):,}, which overflows LKH-3's integers: {remedy}"

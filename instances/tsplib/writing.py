"""An instance for PyVRP or LKH-3, and what each of them loses."""

import logging
import re
from collections.abc import Iterable, Iterator

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import written
from vrpb.instances.files.text import printable
from vrpb.instances.losses import rule_losses, stated_vehicles
from vrpb.instances.plans.tours import node_numbers
from vrpb.instances.tsplib.vocabulary import ROUNDING_KEY
from vrpb.instances.tsplib.weights import CLOSED_WEIGHT

log = logging.getLogger(__name__)


def joined(lines: Iterable[str]) -> bytes:
    return b"".join(f"{line}\n".encode() for line in lines)


def pyvrp_lines(instance: Instance) -> Iterator[str]:
    numbers = list(range(1, instance.customers + 2))
    yield from _opening(instance)
    if instance.vehicle_cost:
        yield f"VEHICLES_FIXED_COST : {written(instance.vehicle_cost)}"
    # PyVRP leaves EUC_2D unrounded until asked, and would take EXACT_2D in thousandths.
    if instance.distance == "exact":
        yield f"{ROUNDING_KEY} : NONE"
    yield from _geometry(instance, numbers, "EUC_2D", CLOSED_WEIGHT)
    yield from _section("DEMAND_SECTION", numbers, instance.demands * ~instance.is_pickup)
    yield from _section("BACKHAUL_SECTION", numbers, instance.demands * instance.is_pickup)
    yield from ("DEPOT_SECTION", "1", "-1", "EOF")


def lkh_lines(instance: Instance) -> Iterator[str]:
    numbers = node_numbers(instance)
    yield from _opening(instance)
    kind = "EXACT_2D" if instance.distance == "exact" else "EUC_2D"
    yield from _geometry(instance, numbers, kind, _prohibitive_weight(instance))
    yield from _section("DEMAND_SECTION", numbers, instance.demands)
    yield "BACKHAUL_SECTION"
    yield " ".join([*(str(numbers[node]) for node in np.flatnonzero(instance.is_pickup)), "-1"])
    yield from ("DEPOT_SECTION", str(numbers[0]), "-1", "EOF")


def _opening(instance: Instance) -> Iterator[str]:
    # The vrplib package acts on these words wherever in a line they stand.
    name = re.sub("EOF|_SECTION", lambda word: word[0].lower(), printable(instance.name))
    yield f"NAME : {name or 'instance'}"
    yield "TYPE : VRPB"
    yield f"DIMENSION : {instance.customers + 1}"
    if vehicles := stated_vehicles(instance):
        yield f"VEHICLES : {vehicles}"
    yield f"CAPACITY : {written(instance.capacity)}"


def _is_explicit(instance: Instance) -> bool:
    return instance.distance in ("matrix", "haversine", "dimacs")


def _geometry(instance: Instance, numbers: list[int], kind: str, closed: float) -> Iterator[str]:
    explicit, points = _is_explicit(instance), instance.coordinates
    yield f"EDGE_WEIGHT_TYPE : {'EXPLICIT' if explicit else kind}"
    if explicit:
        limits.require_matrix(len(numbers))
        yield from ("EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION")
        order = np.argsort(numbers)
        for node in order:
            row = instance.distances(node, order)
            yield " ".join(map(written, np.where(np.isinf(row), closed, row).tolist()))
    if points is not None:
        # Longitude is what a drawing puts on its x axis.
        drawn = points[:, ::-1] if instance.geographic else points
        yield from _section("NODE_COORD_SECTION", numbers, drawn)


def _section(keyword: str, numbers: list[int], values: Floats) -> Iterator[str]:
    yield keyword
    for number, row in sorted(zip(numbers, values.reshape(len(numbers), -1).tolist(), strict=True)):
        yield " ".join([str(number), *map(written, row)])


def _has_closed_arcs(instance: Instance) -> bool:
    return instance.matrix is not None and bool(np.isinf(instance.matrix).any())


def _prohibitive_weight(instance: Instance) -> float:
    """More than any plan on open roads drives, yet small enough for LKH's integers."""
    if instance.matrix is None:
        return 0.0
    longest = instance.matrix.max(axis=1, where=np.isfinite(instance.matrix), initial=0.0)
    return float(np.ceil(longest[1:].sum() + instance.customers * longest[0]) + 1)


def _label_losses(instance: Instance, numbers: Iterable[int]) -> Iterator[str]:
    if any(instance.names) or instance.ids != tuple(map(str, numbers)):
        yield "the format cannot hold ids or names: the depot is node 1, and the rest keep order"


def _has_fractions(instance: Instance) -> bool:
    return bool((instance.demands % 1).any() or instance.capacity % 1)


def pyvrp_losses(instance: Instance) -> Iterator[str]:
    yield from rule_losses(instance, holds_vehicle_cost=True)
    yield from _label_losses(instance, range(1, instance.customers + 2))
    if not instance.demands[1:].all():
        yield (
            "the format cannot hold the kind of a stop with no quantity: vrpb will read it as a "
            "delivery, and PyVRP may visit it at any point of a route"
        )
    if _has_fractions(instance) or not instance.has_integer_costs:
        yield "PyVRP computes in whole numbers: read it there with round_func='exact'"
    elif instance.distance == "round":
        log.info("to round the distances as vrpb does, read it in PyVRP with round_func='round'")


def lkh_losses(instance: Instance) -> Iterator[str]:
    yield from rule_losses(instance)
    yield from _label_losses(instance, node_numbers(instance))
    if instance.fleet == "free":
        yield "the format cannot hold a free fleet: LKH-3 will choose a number of vehicles"
    if _has_closed_arcs(instance):
        weight = written(_prohibitive_weight(instance))
        yield f"the format cannot close an arc: those that cannot be driven have length {weight}"
    if _has_fractions(instance) or (_is_explicit(instance) and not instance.has_integer_costs):
        yield "LKH-3 computes in whole numbers: scale the decimals up before running it"

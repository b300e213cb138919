"""The rules that no instance format can hold."""

from collections.abc import Iterator

from vrpb.core.instance import Instance
from vrpb.instances.files.numerals import written


def stated_vehicles(instance: Instance) -> int | None:
    return None if instance.fleet == "free" else instance.vehicles


def rule_losses(instance: Instance, *, holds_vehicle_cost: bool = False) -> Iterator[str]:
    if instance.fleet == "exact":
        yield "the format cannot hold the fleet rule: read it with --fleet exact"
    if instance.allow_pickup_only:
        yield "the format cannot allow pickup-only routes: read it with --allow-pickup-only"
    if not holds_vehicle_cost and instance.vehicle_cost:
        cost = written(instance.vehicle_cost)
        yield f"the format cannot hold a cost for each route: read it with --vehicle-cost {cost}"

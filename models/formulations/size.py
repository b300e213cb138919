"""How large a Pyomo model would be, and the refusal of one that is too large."""

from vrpb.core.errors import InputError
from vrpb.core.implications import route_range
from vrpb.core.instance import Instance

MAX_BINARIES = {"three-index": 300_000, "flow": 100_000}


def vehicle_count(instance: Instance) -> int:
    """The vehicles of the three-index model: as many as a valid plan can use."""
    return max(1, route_range(instance)[1])


def require_small_enough(instance: Instance, method: str) -> None:
    if method not in MAX_BINARIES:
        raise InputError(f"the Pyomo models are {' and '.join(MAX_BINARIES)}, not {method!r}")
    instance.require_only(frozenset(), f"the {method} model", "leave that out")
    arcs = instance.customers * (instance.customers + 1)
    binaries = arcs * vehicle_count(instance) if method == "three-index" else arcs
    if binaries > MAX_BINARIES[method]:
        smaller = "--method flow, " if arcs <= MAX_BINARIES["flow"] else ""
        raise InputError(
            f"the {method} model of {instance.customers:,} customers would have up to "
            f"{binaries:,} binary variables, and the limit is {MAX_BINARIES[method]:,}: "
            f"use {smaller}--method branch-price or --method hybrid"
        )

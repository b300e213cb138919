"""How large a Pyomo model would be, and the refusal of one that is too large."""

from vrpb.core.errors import InputError
from vrpb.core.implications import type_ranges
from vrpb.core.instance import Instance

MAX_BINARIES = {"three-index": 300_000, "flow": 100_000}


def model_fleet(instance: Instance) -> list[int]:
    """The type of each vehicle of the three-index model: as many as a valid plan can use."""
    ranges = enumerate(type_ranges(instance), start=1)
    return [kind for kind, (_, most) in ranges for _ in range(most)] or [1]


def require_small_enough(instance: Instance, method: str) -> None:
    if method not in MAX_BINARIES:
        raise InputError(f"the Pyomo models are {' and '.join(MAX_BINARIES)}, not {method!r}")
    if method == "flow":
        instance.require_only(frozenset(), "the flow model", "use --method three-index")
    arcs = instance.customers * (instance.customers + 1)
    binaries = arcs * len(model_fleet(instance)) if method == "three-index" else arcs
    if binaries > MAX_BINARIES[method]:
        flow_fits = arcs <= MAX_BINARIES["flow"] and not instance.features
        raise InputError(
            f"the {method} model of {instance.customers:,} customers would have up to "
            f"{binaries:,} binary variables, and the limit is {MAX_BINARIES[method]:,}: "
            f"use {'--method flow, ' * flow_fits}--method branch-price or --method hybrid"
        )

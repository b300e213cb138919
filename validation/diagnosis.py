"""Why an instance has no valid plan, and the smallest change that would give it one.

Every reason is a proof. In the classic problem with all roads open, a plan with r routes exists
exactly when the deliveries and the pickups each pack into r vehicles and r customers can open a
route; so a remedy that rests on a packing that was found is sure to work. Beyond that problem, a
remedy is the least that its reason calls for.
"""

import numpy as np

from vrpb.core.arrays import Bools
from vrpb.core.implications import route_range, usable_arcs
from vrpb.core.instance import Instance
from vrpb.core.packing import vehicle_range
from vrpb.validation.findings import counted, listed
from vrpb.validation.reasons import single_stops, small_fleet
from vrpb.validation.reasons.wording import or_skip

FAMILY_REASONS = (  # each may assume that those before it found nothing
    small_fleet.too_few_openers,
    single_stops.unservable_stop,
    small_fleet.too_little_room,
    small_fleet.clashing_windows,
    small_fleet.too_few_hours,
)


def diagnose(instance: Instance) -> str | None:
    """A proven reason for infeasibility, with its remedy. None does not prove feasibility."""
    if instance.features or instance.vehicle_types[0].name:  # a table of types rules out options
        return next(filter(None, (reason(instance) for reason in FAMILY_REASONS)), None)
    closed_roads = instance.matrix is not None and instance.matrix.max() == np.inf
    if closed_roads and (reason := _cut_off(instance)):
        return reason
    reason = _too_heavy(instance) or _unfilled_fleet(instance) or _too_few_routes(instance)
    if reason is None:
        return None
    caveat = " (the closed roads may call for more)" if closed_roads else ""
    unfilled = _unfilled_fleet(instance) or not _openers(instance)
    skips = "" if unfilled else or_skip(instance, slice(1, None), "some stops")
    return f"{reason}: use {_remedy(instance)}{caveat}{skips}"


def _too_heavy(instance: Instance) -> str | None:
    demands, capacity, _ = instance.loads
    heavy = sorted(np.flatnonzero(demands > capacity).tolist(), key=lambda node: -demands[node])
    if not heavy:
        return None
    who, most = listed(instance, heavy), f"{instance.demands[heavy[0]]:.15g}"
    if len(heavy) == 1:
        subject = f"customer {who} has a demand of {most}"
    else:
        subject = f"customers {who} have demands of up to {most}"
    return f"{subject}, more than the capacity of {instance.capacity:.15g}"


def _unfilled_fleet(instance: Instance) -> str | None:
    if instance.fleet != "exact" or (instance.vehicles or 0) <= _openers(instance):
        return None
    opener = "a customer" if instance.allow_pickup_only else "a delivery"
    return (
        f"the fleet is exactly {counted(instance.vehicles or 0, 'vehicle')} and each route needs "
        f"{opener}, but the instance has {_openers(instance) or 'none'}"
    )


def _too_few_routes(instance: Instance) -> str | None:
    most = route_range(instance)[1]
    if not most:
        return "every customer is a pickup, and a route must start with a delivery"
    needed, pickups = max(
        (_vehicles(instance, pickups, enough=most)[0], pickups) for pickups in (False, True)
    )
    if needed <= most:
        return None
    total = instance.demands[instance.is_pickup == pickups].sum()
    by_weight = total > (needed - 1) * instance.capacity
    need = (
        f"the {'pickups' if pickups else 'deliveries'} total {total:.13g} and"
        f"{'' if by_weight else ', since no load can be split,'} need at least "
        f"{counted(needed, 'vehicle')} of capacity {instance.capacity:.15g}"
    )
    if most == _openers(instance):
        return f"{need}, but each route must start with a delivery and the instance has {most:,}"
    return f"{need}, but the fleet has {most:,}"


def _remedy(instance: Instance) -> str:
    """The options that together make the instance feasible, where all roads are open."""
    options = []
    if instance.loads.demands.max() > instance.loads.capacity:
        heaviest = float(instance.demands.max())
        options.append(f"--capacity {heaviest:.15g}")
        instance = instance.with_rules(capacity=heaviest)
    needed = max(1, *(_vehicles(instance, pickups)[1] for pickups in (False, True)))
    if needed > _openers(instance):
        options.append("--allow-pickup-only")
        instance = instance.with_rules(allow_pickup_only=True)
    if instance.vehicles is not None and instance.fleet != "free":
        if instance.vehicles < needed:
            options.append(f"--vehicles {needed}")
        elif instance.fleet == "exact" and instance.vehicles > _openers(instance):
            if not options:
                return f"--fleet at-most, or --vehicles {_openers(instance)}"
            options.append("--fleet at-most")
    return " ".join(options)


def _vehicles(instance: Instance, pickups: bool, enough: int = 0) -> tuple[int, int]:
    demands, capacity, _ = instance.loads
    return vehicle_range(demands[instance.is_pickup == pickups].tolist(), capacity, enough)


def _openers(instance: Instance) -> int:
    """How many customers can be first on a route."""
    return instance.customers - (0 if instance.allow_pickup_only else int(instance.is_pickup.sum()))


def _cut_off(instance: Instance) -> str | None:
    """Customers that the open roads do not join to the depot, with deliveries before pickups."""
    usable = usable_arcs(instance)
    if stranded := _unreached(usable.T):
        return (
            f"no route can return to the depot from {listed(instance, stranded)} on open roads "
            "with deliveries before pickups: give the missing distances, or leave those stops out"
        )
    if not (unreached := _unreached(usable)):
        return None
    who = listed(instance, unreached)
    if not _unreached(usable_arcs(instance.with_rules(allow_pickup_only=True))):
        return (
            f"no route that starts with a delivery can reach {who} on open roads: "
            "that takes --allow-pickup-only, or a road from a delivery"
        )
    return (
        f"no route can reach {who} from the depot on open roads with deliveries before pickups: "
        "give the missing distances, or leave those stops out"
    )


def _unreached(arcs: Bools) -> list[int]:
    reached = np.zeros(len(arcs), dtype=np.bool_)
    reached[0] = True
    frontier = reached
    while frontier.any():
        frontier = arcs[frontier].any(axis=0) & ~reached
        reached |= frontier
    return np.flatnonzero(~reached).tolist()

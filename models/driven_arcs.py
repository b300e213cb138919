"""From the arcs that a solver drives to a plan, and whether that plan is valid. No Pyomo here."""

from collections.abc import Iterable

from vrpb.core.implications import route_range, usable_arcs
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan


def plan_along(driven: Iterable[tuple[int, ...]]) -> Plan:
    """The routes that these indices of x form. Subtours are left out."""
    indices = sorted(driven, key=lambda index: index[2:])
    following = {index[0]: index[1] for index in indices if index[0]}
    routes = []
    for stop in (index[1] for index in indices if not index[0]):
        route = []
        while stop:
            route.append(stop)
            stop = following.pop(stop, 0)
        routes.append(route)
    return Plan(routes)


def is_valid(instance: Instance, plan: Plan) -> bool:
    """Whether a solver's plan keeps every rule with no tolerance."""
    demands, capacity, _ = instance.loads
    fewest, most = route_range(instance)
    tails, heads = plan.arcs()
    return (
        sorted(filter(None, heads)) == list(range(1, instance.customers + 1))
        and fewest <= len(plan.routes) <= most
        and bool(usable_arcs(instance)[tails, heads].all())
        and all(
            sum(int(demands[stop]) for stop in route if instance.is_pickup[stop] == kind)
            <= capacity
            for route in plan.routes
            for kind in (False, True)
        )
    )

"""From the arcs that a solver drives to a plan. No Pyomo here."""

from collections.abc import Iterable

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

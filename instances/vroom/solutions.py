"""A VROOM solution as a plan."""

import logging
import re

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.opening import Source
from vrpb.instances.files.text import quoted
from vrpb.instances.plans.solutions import require_visits
from vrpb.instances.vroom.fleet import has_vehicle, lists_vehicles
from vrpb.instances.vroom.records import Record

_KEYS = re.compile(r'"steps"\s*+:\s*+\[|"code"\s*+:\s*+\d')

log = logging.getLogger(__name__)


def recognises(text: str) -> bool:
    return _KEYS.search(text) is not None and '"format_version"' not in text


def parse_solution(source: Source, instance: Instance) -> Plan:
    """Jobs are matched to stops by id. Jobs that VROOM left unassigned are on no route."""
    solution = Record(source.json(), "the solution")
    if solution.number("code"):
        raise InputError(f"VROOM found no plan ({quoted(solution.text('error'))}): run it again")
    stops, routes, types, visits = Labels(instance.ids, None), [], [], 0
    for route in solution.records("routes", "route"):
        visits += 1 + len(route.entries("steps"))
        require_visits(visits)
        if jobs := _jobs(route, stops, instance):
            routes.append(jobs)
            types.append(_type(route, instance))
    if unassigned := len(solution.entries("unassigned")):
        log.info("%s: VROOM left %d of the jobs unassigned", source.name, unassigned)
    summary = Record(solution.fields.get("summary", {}), "'summary'")
    named = None if None in types else [number for number in types if number]
    # Its cost means ours only for its own problem.
    is_own = instance.matrix is not None and all(map(lists_vehicles, instance.vehicle_types))
    if "cost" not in summary or not is_own or _asked_a_router(solution):
        return Plan(routes, types=named)
    # It rounds each route's seconds, whose price is up to 5 times that of the matrix's, and cost.
    rounding = 0.5 + 2.5 * max(kind.distance_cost for kind in instance.vehicle_types)
    tolerance = 0 if instance.has_integer_costs else rounding * len(routes)
    return Plan(routes, summary.number("cost"), tolerance, types=named)


def _asked_a_router(solution: Record) -> bool:
    """Then its cost is of travel times that the problem does not hold."""
    routes = solution.records("routes", "route")
    steps = (step for route in routes for step in route.records("steps", "job"))
    return any("location" in step and "location_index" not in step for step in steps)


def _jobs(route: Record, stops: Labels, instance: Instance) -> list[int]:
    customers = []
    for step in route.records("steps", "job"):
        kind = step.text("type")
        if kind in ("start", "end"):
            continue
        if kind != "job":
            what = {"break": "'breaks'", "pickup": "'shipments'", "delivery": "'shipments'"}
            raise route.unmodelled(what.get(kind, f"a step of type {quoted(kind)}"))
        job = step.whole("id" if "id" in step else "job")
        node = stops.find(str(job))
        if node is None or node in instance.depots:
            raise route.refusal(f"no stop has the id {job}: give the problem that VROOM solved")
        customers.append(node)
    return customers


def _type(route: Record, instance: Instance) -> int | None:
    """None where the types did not come from VROOM, and so know no vehicle by its id."""
    kinds = instance.vehicle_types
    if len(kinds) == 1:
        return 1
    vehicle = route.whole("vehicle")
    for number, kind in enumerate(kinds, 1):
        if has_vehicle(kind, vehicle):
            return number
    if all(map(lists_vehicles, kinds)):
        raise route.refusal(f"there is no vehicle {vehicle}: give the problem that VROOM solved")
    return None

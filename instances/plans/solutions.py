"""Plans as JSON, and how to tell that and .sol text from other files."""

import logging
import re
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.numbers import MAX_CUSTOMERS, MAX_NUMBER
from vrpb.core.result import FORMAT_VERSION
from vrpb.instances.files.opening import Source
from vrpb.instances.files.text import quoted
from vrpb.instances.plans.stated_costs import half_last_digit
from vrpb.instances.tsplib.keywords import SNIFFED_CHARACTERS

MAX_VISITS = 5 * MAX_CUSTOMERS  # an invalid plan may repeat customers
MAX_COST = MAX_NUMBER * MAX_VISITS

ROUTE_LINE = re.compile(
    r"^[^\S\n]*+route[^\S\n]*+#?[^\S\n]*+(\d*+)[^\S\n]*+:(.*)", re.I | re.MULTILINE
)
# The keys also tell JSON that something precedes, which deserves JSON's error and not CSV's.
_JSON = re.compile(r'\A\s*+(?:\{|\[\s*+[\[\]{])|"(?:routes|distances)"\s*+:\s*+\[')

log = logging.getLogger(__name__)


def is_sol(text: str) -> bool:
    return ROUTE_LINE.search(text, 0, SNIFFED_CHARACTERS) is not None


def is_json(text: str) -> bool:
    return _JSON.search(text, 0, SNIFFED_CHARACTERS) is not None


def require_visits(count: int) -> None:
    """Refuse a plan far longer than any instance."""
    if count > MAX_VISITS:
        raise InputError(f"more visits than the limit of {MAX_VISITS:,}: check that it is a plan")


def _without_depot_ends(route: list[int]) -> list[int]:
    """Some tools write the depot, 0, at the ends of each route."""
    start = 1 if route[:1] == [0] else 0
    return route[start:-1] if route[-1:] == [0] else route[start:]


def parse_json(source: Source, instance: Instance) -> Plan:
    """A result, any object with `routes` and perhaps `types` and `cost`, or a list of routes."""
    document = source.json()
    if isinstance(document, list):
        document = {"routes": document}
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"format_version is not {FORMAT_VERSION}: upgrade vrpb to read it")
    routes = _routes(document.get("routes"))
    types = _types(document.get("types"), len(routes), instance)
    solved = document.get("instance")
    fingerprint = solved.get("fingerprint") if isinstance(solved, dict) else None
    if fingerprint not in (None, instance.fingerprint):
        log.warning("%s: the plan was made for other data or under other rules", source.name)
    cost = document.get("cost")
    if cost is None:
        return Plan(routes, types=types)
    if type(cost) not in (int, float) or not abs(cost) <= MAX_COST:
        raise InputError(f"the cost {quoted(str(cost))} is not a number: correct it, or drop it")
    return Plan(routes, float(cost), half_last_digit(repr(cost)), types=types)


def _routes(routes: Any) -> list[list[int]]:
    if routes is None:
        raise InputError("it holds no 'routes': give a result in which a plan was found")
    if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
        raise InputError(
            "'routes' must be a list of lists of customer numbers, as in [[1, 2], [3]]"
        )
    require_visits(len(routes) + sum(map(len, routes)))
    for number, route in enumerate(routes, 1):
        for stop in route:
            if type(stop) not in (int, float) or not abs(stop) <= MAX_NUMBER or stop % 1:
                raise InputError(
                    f"route {number}: {quoted(str(stop))} is no customer number: count customers "
                    "from 1 in the instance's order, or use a route sheet for ids"
                )
    return [_without_depot_ends(list(map(int, route))) for route in routes]


def _types(types: Any, routes: int, instance: Instance) -> list[int] | None:
    if types is None:
        return None
    known = range(1, len(instance.vehicle_types) + 1)
    if not isinstance(types, list) or len(types) != routes:
        raise InputError("'types' must be a list with the vehicle type of each route")
    for number in (n for n in types if type(n) not in (int, float) or n not in known):
        raise InputError(
            f"{quoted(str(number))} is no vehicle type: the instance's run from 1 to {known[-1]}"
        )
    return list(map(int, types))

"""Plans as CVRPLIB .sol text and as JSON."""

import logging
import re
from decimal import Decimal
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.numbers import MAX_CUSTOMERS, MAX_NUMBER
from vrpb.core.result import FORMAT_VERSION
from vrpb.instances.files.numerals import parse_number, parse_whole, reading, written
from vrpb.instances.files.opening import Source, lines
from vrpb.instances.files.text import quoted
from vrpb.instances.tsplib.keywords import SNIFFED_CHARACTERS

MAX_VISITS = 5 * MAX_CUSTOMERS  # an invalid plan may repeat customers
MAX_COST = MAX_NUMBER * MAX_VISITS

_ROUTE = re.compile(r"^[^\S\n]*+route[^\S\n]*+#?[^\S\n]*+\d*+[^\S\n]*+:(.*)", re.I | re.MULTILINE)
_COST = re.compile(r"(?:total )?cost\b\s*+[:=]?\s*+(.*)", re.IGNORECASE)
# The keys also tell JSON that something precedes, which deserves JSON's error and not CSV's.
_JSON = re.compile(r'\A\s*+(?:\{|\[\s*+[\[\]{])|"(?:routes|distances)"\s*+:\s*+\[')

log = logging.getLogger(__name__)


def is_sol(text: str) -> bool:
    return _ROUTE.search(text, 0, SNIFFED_CHARACTERS) is not None


def is_json(text: str) -> bool:
    return _JSON.search(text, 0, SNIFFED_CHARACTERS) is not None


def require_visits(count: int) -> None:
    """Refuse a plan far longer than any instance."""
    if count > MAX_VISITS:
        raise InputError(f"more visits than the limit of {MAX_VISITS:,}: check that it is a plan")


def without_depot_ends(route: list[int]) -> list[int]:
    """Some tools write the depot, 0, at the ends of each route."""
    start = 1 if route[:1] == [0] else 0
    return route[start:-1] if route[-1:] == [0] else route[start:]


def parse_sol(text: str, decimal: str | None) -> Plan:
    """Lines of `Route #1: 3 1 2` and an optional `Cost 27`; other notes are skipped."""
    routes: list[list[int]] = []
    cost: tuple[float | None, float] = (None, 0.0)
    visits = 0
    for number, raw in lines(text):
        line = raw.strip()
        if route := _ROUTE.match(line):
            words = route[1].replace(",", " ").split()
            visits += 1 + len(words)
            require_visits(visits)
            routes.append(without_depot_ends([parse_whole(word, number) for word in words]))
        elif stated := _COST.match(line):
            cost = _stated_cost(stated[1], number, decimal)
        elif re.match(r"\d|route\s*+(#|\d)", line, re.IGNORECASE):
            raise InputError(
                f"line {number}: {quoted(line)} is no route: write it as 'Route #1: 3 1 2'"
            )
    return Plan(routes, *cost)


def sol_text(plan: Plan, cost: float) -> str:
    routes = (" ".join(map(str, route)) for route in plan.routes)
    numbered = (f"Route #{number}: {route}\n" for number, route in enumerate(routes, 1))
    return f"{''.join(numbered)}Cost {written(cost)}\n"


def parse_json(source: Source, instance: Instance) -> Plan:
    """A result, any object with `routes` and perhaps `cost`, or a bare list of routes."""
    document = source.json()
    if isinstance(document, list):
        document = {"routes": document}
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"format_version is not {FORMAT_VERSION}: upgrade vrpb to read it")
    routes = _routes(document.get("routes"))
    solved = document.get("instance")
    fingerprint = solved.get("fingerprint") if isinstance(solved, dict) else None
    if fingerprint not in (None, instance.fingerprint):
        log.warning("%s: the plan was made for other data or under other rules", source.name)
    cost = document.get("cost")
    if cost is None:
        return Plan(routes)
    if type(cost) not in (int, float) or not abs(cost) <= MAX_COST:
        raise InputError(f"the cost {quoted(str(cost))} is not a number: correct it, or drop it")
    return Plan(routes, float(cost), _half_last_digit(repr(cost)))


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
    return [without_depot_ends(list(map(int, route))) for route in routes]


def _stated_cost(text: str, line: int, decimal: str | None) -> tuple[float, float]:
    """The cost and its tolerance. Programs write .sol files, so a lone point is a decimal mark."""
    convention = "point" if "," not in text and text.count(".") == 1 else decimal
    try:
        cost = parse_number(text, convention)
    except InputError as error:
        raise InputError(f"line {line}: the cost: {error}") from None
    mark = "." if reading(text, "point") == cost else ","
    return cost, _half_last_digit(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))


def _half_last_digit(numeral: str) -> float:
    digits, _, exponent = numeral.lower().partition("e")
    places = len(digits.partition(".")[2]) - int(exponent or 0)
    return float(Decimal(f"5e{-1 - max(0, min(places, 400))}"))

"""Plans as the .sol text of CVRPLIB and PyVRP, in which `Route #k` is vehicle k's."""

import logging
import re
from collections import defaultdict
from dataclasses import dataclass, field

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.numbers import MAX_CUSTOMERS
from vrpb.instances.files.numerals import parse_whole, written
from vrpb.instances.files.opening import Source, lines
from vrpb.instances.files.text import quoted
from vrpb.instances.plans import stated_costs
from vrpb.instances.plans.solutions import ROUTE_LINE, require_visits
from vrpb.instances.tsplib.fleet import MAX_LISTED_VEHICLES, listed_vehicles

OWN_TYPES = "Vehicle types (from 1)"

_COST = re.compile(r"(?:total )?cost\b\s*+[:=]?\s*+(.*)", re.IGNORECASE)
_TYPES = re.compile(r"vehicle[ _]types?\s*+(\(from 1\))?\s*+[:=]?(.*)", re.IGNORECASE)

log = logging.getLogger(__name__)


@dataclass
class _Content:
    routes: list[list[int]] = field(default_factory=list)  # the empty ones too
    labels: list[int] = field(default_factory=list)  # the k of each, or 0
    cost: stated_costs.Stated | None = None
    types: tuple[int, re.Match[str]] | None = None  # the line that lists them


def parse_sol(source: Source, instance: Instance, decimal: str | None) -> Plan:
    """Lines of `Route #1: 3 1 2` and an optional `Cost 27`; other notes are skipped."""
    content = _content(source.text, decimal)
    content.routes = _customers(content.routes, instance, source.name)
    routes = [route for route in content.routes if route]
    types = None
    if len(instance.vehicle_types) > 1:
        types = (
            _listed_types(content, instance) if content.types else _by_vehicle(content, instance)
        )
        if types is None:
            log.info("%s: it does not say which vehicle drives which route", source.name)
    if content.cost is None:
        return Plan(routes, types=types)
    cost, scale = stated_costs.unscaled(content.cost, Plan(routes, types=types), instance)
    if scale != 1:
        log.info("%s: the stated cost is taken to be scaled by %g", source.name, scale)
    elif instance.distance == "round":
        _advise_on_rounding(content.cost, Plan(routes, types=types), instance, source.name)
    return Plan(routes, *cost, types=types)


def _advise_on_rounding(
    stated: stated_costs.Stated, plan: Plan, instance: Instance, name: str
) -> None:
    """Files that say EUC_2D are often solved with unrounded distances."""
    if not stated_costs.is_true(stated, plan, instance):
        for rule in ("exact", "dimacs"):
            if stated_costs.is_true(stated, plan, instance.with_rules(distance=rule)):
                log.info("%s: the stated cost is that under --distance %s", name, rule)
                return


def sol_text(instance: Instance, plan: Plan) -> str:
    """With several types, a line for each vehicle; or for each route, and a line of types."""
    routes, notes = list(plan.routes), []
    if len(instance.vehicle_types) > 1:
        seated = _seated(instance, plan)
        routes = seated or routes
        if not seated or (all(seated) and not instance.roster):
            types = listed_vehicles(instance) if seated else plan.type_numbers
            notes.append(f"{OWN_TYPES}: {' '.join(map(str, types))}")
    shift = instance.depot_count - 1
    rows = [
        " ".join([f"Route #{number}:", *(str(stop + shift) for stop in route)])
        for number, route in enumerate(routes or [()], start=1)
    ]
    return "\n".join([*rows, *notes, f"Cost {written(instance.cost(plan))}\n"])


def _seated(instance: Instance, plan: Plan) -> list[tuple[int, ...]]:
    """The route of each vehicle; none where vehicles are too few, or too many to list."""
    if (instance.vehicles or MAX_CUSTOMERS + 1) > MAX_CUSTOMERS:
        return []
    waiting = defaultdict(list)
    for route, kind in zip(plan.routes[::-1], plan.type_numbers[::-1], strict=True):
        waiting[kind].append(route)
    seated = [waiting[kind].pop() if waiting[kind] else () for kind in listed_vehicles(instance)]
    return [] if any(waiting.values()) else seated


def _content(text: str, decimal: str | None) -> _Content:
    content, visits = _Content(), 0
    for number, raw in lines(text):
        line = raw.strip()
        if route := ROUTE_LINE.match(line):
            words = route[2].replace(",", " ").split()
            visits += len(words)
            require_visits(max(visits, len(content.routes) - MAX_LISTED_VEHICLES))
            content.routes.append([parse_whole(word, number) for word in words])
            content.labels.append(parse_whole(route[1] or "0", number))
        elif stated := _COST.match(line):
            content.cost = stated_costs.parse_cost(stated[1], number, decimal)
        elif types := _TYPES.match(line):
            content.types = number, types
        elif re.match(r"\d|route\s*+(#|\d)", line, re.IGNORECASE):
            raise InputError(
                f"line {number}: {quoted(line)} is no route: write it as 'Route #1: 3 1 2'"
            )
    return content


def _customers(routes: list[list[int]], instance: Instance, name: str) -> list[list[int]]:
    """Stops count from 0 with the depots first. Some tools write the depot at both ends."""
    depots, stops = instance.depot_count, {stop for route in routes for stop in route}
    is_open = any(route[0] != route[-1] or len(route) == 1 for route in routes if route)
    if stops.intersection(range(1, depots)) and max(stops) <= instance.customers and is_open:
        log.info("%s: the stops are taken as customers from 1, with no numbers for depots", name)
        depots = 1
    shifted = []
    for route in routes:
        start = int(bool(route) and 0 <= route[0] < depots)
        end = len(route) - (route[-1:] in ([0], route[:start]))
        shifted.append(
            [max(0, stop - depots + 1) if stop > 0 else stop for stop in route[start:end]]
        )
    return shifted


def _by_vehicle(content: _Content, instance: Instance) -> list[int] | None:
    """Routes that are merely numbered are not tied to vehicles, unless the stated cost agrees."""
    vehicles, counting = listed_vehicles(instance), list(range(1, len(content.routes) + 1))
    labels = content.labels
    if len(set(labels) - {0}) < len(labels):
        labels = counting
    is_sure = not all(content.routes) or sorted(labels) != counting
    is_sure |= len(labels) == len(instance.roster)
    used = {label: route for label, route in zip(labels, content.routes, strict=True) if route}
    if max(used, default=0) > len(vehicles):
        if is_sure and vehicles:
            raise InputError(
                f"Route #{max(used)} is that vehicle's, and there are {len(vehicles):,} vehicles: "
                "move its stops to the line of an unused one"
            )
        return None
    types = [vehicles[label - 1] for label in used]
    plan = Plan(used.values(), types=types)
    agrees = content.cost and stated_costs.is_true(content.cost, plan, instance)
    return types if is_sure or agrees else None


def _listed_types(content: _Content, instance: Instance) -> list[int] | None:
    """Other tools count types from 0 or from 1; None where the numbers do not show which."""
    assert content.types is not None
    (line, found), kinds = content.types, len(instance.vehicle_types)
    types = [parse_whole(word, line) for word in re.findall(r"[^\s,\[\]]+", found[2])]
    if not found[1] and 0 in types:
        types = [number + 1 for number in types]
    elif not found[1] and kinds not in types:
        return None
    if not set(types) <= set(range(1, kinds + 1)):
        raise InputError(f"line {line}: the instance has only {kinds} vehicle types: correct it")
    if len(types) == len(content.routes):
        return [kind for kind, route in zip(types, content.routes, strict=True) if route]
    if len(types) != sum(map(bool, content.routes)):
        raise InputError(
            f"line {line}: {len(types):,} vehicle types for {len(content.routes):,} routes: "
            "give one for each"
        )
    return types

"""LKH-3 tours: one cycle through all nodes, in which copies of the depot part the routes."""

import itertools
import logging
import math
import re

from vrpb.core.errors import InputError
from vrpb.core.feasibility import route_fits
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import Feature
from vrpb.core.problem.rules import MIXED
from vrpb.instances.files.numerals import parse_whole
from vrpb.instances.files.opening import Source
from vrpb.instances.plans.solutions import require_visits
from vrpb.instances.plans.stated_costs import TENTHS, THOUSANDTHS
from vrpb.instances.tsplib.keywords import Document, Part, parse_document

SCALES = {"exact": THOUSANDTHS, "dimacs": TENTHS}  # LKH-3 rounds each arc to one of these

# "Length = 371", or "Cost = 0_229885643" with the penalty for broken constraints first.
_STATED = re.compile(r"(?:Length|Cost)\s*=\s*(?:\d+_)?(\d{1,18})")

log = logging.getLogger(__name__)


def node_numbers(instance: Instance) -> list[int]:
    """What an LKH-3 file calls each node: the ids if they count from 1 round the depot."""
    plain = list(range(1, instance.customers + 2))
    depot = next((number for number in plain if str(number) == instance.ids[0]), 1)
    own = [depot, *(number for number in plain if number != depot)]
    return own if tuple(map(str, own)) == instance.ids else plain


def parse_tour(source: Source, instance: Instance) -> Plan:
    """The routes of the tour, and its stated cost in the instance's units."""
    document = parse_document(source.text)
    if "TOUR_SECTION" not in document.sections:
        raise InputError("there is no TOUR_SECTION: give the instance first, and then the plan")
    if instance.depot_count > 1:
        raise InputError("a tour has one depot, and the instance several: give a .sol file")
    customers = {number: node for node, number in enumerate(node_numbers(instance))}
    tour = [customers.get(number, 0) for number in _numbers(document)]
    if 0 not in tour:
        raise document.sections["TOUR_SECTION"].refusal("never visits the depot: add it")
    start = tour.index(0)
    stretches = itertools.groupby(tour[start:] + tour[:start], key=bool)
    plan = Plan(route for is_route, route in stretches if is_route)
    backwards = Plan(route[::-1] for route in plan.routes[::-1])
    # A cycle has no direction where costs are symmetric; a single route is never turned.
    if _misordered(instance, plan) and not _misordered(instance, backwards):
        same_cost = math.isclose(
            _length(instance, plan), _length(instance, backwards), rel_tol=1e-12
        )
        if same_cost:
            log.info("%s: the tour is read backwards, so that it keeps the rules", source.name)
            plan = backwards
    return _with_stated_cost(plan, document, instance)


def _numbers(document: Document) -> list[int]:
    section = document.sections["TOUR_SECTION"]
    numbers: list[int] = []
    words = ((line, word) for line, row in section.rows() for word in row)
    for line, word in words:
        number = parse_whole(word, line)
        if number == -1:
            break
        _require_node(number, line, document.keys.get("DIMENSION"))
        numbers.append(number)
        require_visits(len(numbers))
    else:
        if not document.ended:
            raise section.refusal("stops short of its -1: get the whole file")
    if any(word != "-1" for _, word in words):
        raise section.refusal("holds more than one tour: keep one")
    return numbers


def _require_node(number: int, line: int, dimension: Part | None) -> None:
    if number < 1 or (dimension and number > parse_whole(dimension.text, dimension.line)):
        raise InputError(f"line {line}: node {number} is not from 1 to DIMENSION: correct it")


def _length(instance: Instance, plan: Plan) -> float:
    return math.fsum(instance.distances(*plan.arcs()))


def _misordered(instance: Instance, plan: Plan) -> bool:
    if instance.order == MIXED or not instance.is_pickup.any():
        types = range(1, len(instance.vehicle_types) + 1)
        return not all(any(route_fits(instance, k, route) for k in types) for route in plan.routes)
    kinds = (instance.is_pickup[list(route)].tolist() for route in plan.routes)
    return any(route != sorted(route) for route in kinds)


def _with_stated_cost(plan: Plan, document: Document, instance: Instance) -> Plan:
    stated = next(filter(None, (_STATED.fullmatch(part.text) for part in document.comments)), None)
    if stated is None or Feature.TYPES in instance.features:  # LKH-3 knows one kind of vehicle
        return plan
    scale = SCALES.get(instance.distance, 1)
    cost = int(stated[1]) / scale + instance.vehicle_cost * len(plan.routes)
    cost += math.fsum(instance.skip_costs[instance.skipped(plan)])
    rounded_arcs = 0 if instance.has_integer_costs or scale == TENTHS else len(plan.arcs()[0])
    return Plan(plan.routes, cost, rounded_arcs * 0.5 / scale)

"""The cost that a plan's file states, in the instance's units."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.instances.files.numerals import parse_number, reading

THOUSANDTHS = 1000  # what PyVRP and LKH-3 round an arc to, where distances are unrounded
TENTHS = 10
HUNDREDS = 0.01  # the literature on vehicle types has prices of a hundredth of those in its files
NEAR = 3  # a stated cost within this factor of a scaled cost was meant in that scale


class Stated(NamedTuple):
    cost: float
    tolerance: float


def parse_cost(text: str, line: int, decimal: str | None) -> Stated:
    """Programs write .sol files, so a lone point is a decimal mark."""
    convention = "point" if "," not in text and text.count(".") == 1 else decimal
    large = reading(text, "point") if "," not in text else None
    try:  # a sum may pass the limit on the numbers of an instance
        cost = large if large and MAX_NUMBER < large < math.inf else parse_number(text, convention)
    except InputError as error:
        raise InputError(f"line {line}: the cost: {error}") from None
    mark = "." if reading(text, "point") == cost else ","
    return Stated(cost, half_last_digit(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, ".")))


def half_last_digit(numeral: str) -> float:
    digits, _, exponent = numeral.lower().partition("e")
    places = len(digits.partition(".")[2]) - int(exponent or 0)
    return float(Decimal(f"5e{-1 - max(0, min(places, 400))}"))


def unscaled(stated: Stated, plan: Plan, instance: Instance) -> tuple[Stated, float]:
    """The claim in the instance's units, and the scale that the file has it in.

    Only a scale that a solver would need for this instance is considered. It is chosen by
    magnitude alone, so a cost that is wrong stays wrong.
    """
    cost, rounding, widest = _costs(plan, instance)
    is_whole = stated.tolerance == 0.5
    slack = abs(rounding) if plan.types is not None or len(instance.vehicle_types) == 1 else widest
    scales = {
        THOUSANDTHS: slack if is_whole and not instance.has_integer_costs else None,
        TENTHS: 0.0 if is_whole and instance.distance == "dimacs" else None,
        HUNDREDS: widest if any(k.distance_cost != 1 for k in instance.vehicle_types) else None,
    }
    for scale, tolerance in scales.items():
        if tolerance is not None and cost / NEAR < stated.cost / scale < cost * NEAR:
            return Stated(stated.cost / scale, stated.tolerance / scale + tolerance), scale
    return stated, 1


def is_true(stated: Stated, plan: Plan, instance: Instance) -> bool:
    claim, cost = unscaled(stated, plan, instance)[0], _costs(plan, instance)[0]
    return math.isclose(claim.cost, cost, abs_tol=claim.tolerance)


def _costs(plan: Plan, instance: Instance) -> tuple[float, float, float]:
    """The cost, what rounding its terms to thousandths adds, and the most that it could add.

    Stops that the instance lacks are passed over, and a route with no type takes the first.
    """
    routes = ([stop for stop in route if 0 < stop <= instance.customers] for route in plan.routes)
    plan = Plan(routes, types=plan.type_numbers)
    terms = instance.skip_costs[instance.skipped(plan)].tolist()
    prices = [1.0] * len(terms)
    for route, kind in zip(plan.routes, instance.types_of(plan), strict=True):
        legs = instance.distances(*Plan([route]).arcs(instance.depots[kind.depot])).tolist()
        terms += [kind.fixed_cost, *legs]
        prices += [1.0] + [kind.distance_cost] * len(legs)
    if math.inf in terms:
        return math.inf, 0.0, 0.0
    errors = np.round(np.multiply(terms, THOUSANDTHS)) / THOUSANDTHS - terms
    widest = float(np.dot(errors != 0, prices)) / 2 / THOUSANDTHS
    return float(np.dot(terms, prices)), float(np.dot(errors, prices)), widest

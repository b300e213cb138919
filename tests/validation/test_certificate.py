"""Both checks against the problem's definition, on sound and on damaged plans."""

import json
import math
import random

import numpy as np
import pytest

from support.oracle import brute_force, random_instance, true_cost
from vrpb.core.errors import ContradictionError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.validation import certificate
from vrpb.validation.certificate import check

IMPLIED = {3, 5, 9, 11}  # equations that may break along with the one that a violation names


def shop(**rules):
    matrix = np.ones((6, 6))
    matrix[2, 1] = math.inf
    return Instance.from_matrix(
        matrix,
        [0, 0.1, 0.2, 0.3, 0.2, 0.2],
        [0, 0, 0, 0, 1, 1],
        ids=["depot", "007", "b", "c", "d", "e"],
        names=["", "", "Bakery", "", "", "\x1b[2J"],
        **{"capacity": 0.3, "vehicles": 2, **rules},
    )


def damaged(routes, customers, rng):
    routes = [list(route) for route in routes]
    for _ in range(rng.randint(0, 3)):
        route = rng.choice(routes) if routes else []
        place = rng.randint(0, len(route))
        match rng.randrange(8):
            case 0:
                route.insert(place, rng.choice([0, -1, customers + 1, 10**30]))
            case 1:
                route.insert(place, rng.randint(1, customers))
            case 2:
                del route[place : place + 1]
            case 3:
                rng.shuffle(route)
            case 4:
                routes.append(route[place:])
                del route[place:]
            case 5 if routes:
                route += routes.pop()
            case 6:
                route *= 2
            case 7 if route:
                rng.choice(routes).append(route.pop())
    return routes


def test_both_checks_agree_with_the_definition_on_damaged_plans():
    rules, valid = set(), 0
    for seed in range(120):
        instance, rng = random_instance(seed), random.Random(seed)
        start = brute_force(instance)[1] or [range(1, instance.customers + 1)]
        for _ in range(6):
            plan = Plan(damaged(start, instance.customers, rng))
            cost = true_cost(instance, plan.routes)
            found = check(instance, plan)
            walked = found.violations
            broken = {row.number for row in found.equations if row.violated}
            named = {violation.equation for violation in walked}
            assert bool(walked) == bool(broken) == (cost == math.inf), (seed, plan)
            assert named <= broken, (seed, plan)
            if not any(0 in route for route in plan.routes):
                twice = "repeated-customer" in {violation.rule for violation in walked}
                # The model's capacity is cut back to the total load, which a repeat can exceed.
                assert broken - named <= IMPLIED | ({6, 7} if twice else set()), (seed, plan)
            json.dumps(found.to_dict(), allow_nan=False)
            if found.valid:
                assert found.cost == pytest.approx(cost)
            valid += found.valid
            rules |= {violation.rule for violation in walked}
    assert valid > 120
    assert len(rules) == 11


@pytest.mark.parametrize(
    ("routes", "rules", "expected", "words"),
    [
        ([[1, 2, 4], [3]], {}, ("missing-customer", 2, None, (5,), 1), r"'\x1b[2J'"),
        ([[1, 2, 4], [3, 5, 4]], {"capacity": 1}, ("repeated-customer", 2, 2, (4,), 1), "1, 2"),
        ([[1, 2, 0, 3, 4, 5]], {"capacity": 1}, ("depot-in-route", 4, 1, (), 1), "one trip"),
        ([[2, 4], [1, 3, 5]], {}, ("delivery-capacity", 6, 2, (1, 3), 0.1), "'007', 'c'"),
        ([[1, 2, 4, 5], [3]], {}, ("pickup-capacity", 7, 1, (4, 5), 0.1), "0.1 over"),
        ([[1, 4, 2], [3, 5]], {}, ("precedence", 10, 1, (4, 2), 1), "'Bakery' after"),
        ([[1, 2, 4], [3, 5, 6]], {}, ("unknown-customer", 11, 2, (), 1), "number 6"),
        ([[1, 2, 4], [], [3, 5]], {}, ("empty-route", 12, 2, (), 1), "no customer"),
        ([[1, 2, 4], [3], [5]], {"vehicles": 3}, ("pickup-only", 12, 3, (5,), 1), "only pickups"),
        ([[1, 4], [2], [3, 5]], {}, ("fleet-size", 13, None, (), 1), "at most 2"),
        (
            [[1, 2, 4], [3, 5]],
            {"vehicles": 4, "fleet": "exact"},
            ("fleet-size", 13, None, (), 2),
            "exactly 4",
        ),
        ([[2, 1, 4], [3, 5]], {}, ("closed-road", 14, 1, (2, 1), 1), "'Bakery' to '007'"),
    ],
)
def test_a_violation_gives_equation_route_customers_and_amount(routes, rules, expected, words):
    (found,) = check(shop(**rules), Plan(routes)).violations
    assert (found.rule, found.equation, found.route, found.customers, found.amount) == expected
    assert words in found.message


def test_a_valid_plan_has_its_cost_and_a_row_count_for_each_equation():
    found = check(shop(vehicle_cost=10), Plan([[1, 2, 4], [3, 5]]))  # 0.1 + 0.2 fits 0.3
    assert (found.valid, found.cost, found.violations) == (True, 27, ())
    assert [row.rows for row in found.equations] == [1, 5, 5, 2, 2, 2, 2, 7, 3, 1, 7, 1, 1, 1]
    assert [row.number for row in found.equations] == list(range(1, 15))


def test_a_plan_with_no_routes_misses_everyone():
    assert [v.customers for v in check(shop(), Plan([])).violations] == [(c,) for c in range(1, 6)]


@pytest.mark.parametrize("routes", [[[2, 1, 4], [3, 5]], [[1, 2, 4], [3, 5, -1]]])
def test_a_plan_that_cannot_be_driven_has_no_cost(routes):
    assert check(shop(), Plan(routes, stated_cost=7)).cost is None


@pytest.mark.parametrize(
    ("stated", "tolerance", "valid"),
    [(7, 0, True), (7.4, 0.5, True), (7.01, 0.005, False), (6, 0.5, False), (math.nan, 0, False)],
)
def test_a_stated_cost_must_be_the_true_one_to_its_digits(stated, tolerance, valid):
    found = check(shop(), Plan([[1, 2, 4], [3, 5]], stated, tolerance))
    assert [violation.rule for violation in found.violations] == ([] if valid else ["stated-cost"])
    assert (found.valid, found.cost, found.equations[0].violated) == (valid, 7, not valid)


@pytest.mark.parametrize(("capacity", "valid"), [(10**13 + 1, True), (10**13, False)])
def test_one_unit_decides_a_large_load(capacity, valid):
    demands = [0, 5 * 10**12, 5 * 10**12 + 1]
    instance = Instance.from_matrix(np.ones((3, 3)), demands, [0, 0, 0], capacity=capacity)
    assert check(instance, Plan([[1, 2]])).valid == valid


def test_the_model_grows_linearly_with_the_plan():
    n = 3000
    ones = np.arange(n + 1) > 0
    instance = Instance.from_coordinates(np.zeros((n + 1, 2)), ones, [0] * (n + 1), capacity=6)
    found = check(instance, Plan(range(first, first + 6) for first in range(1, n, 6)))
    assert found.valid
    assert sum(equation.rows for equation in found.equations) < 7 * n


@pytest.mark.parametrize(
    ("part", "faulty", "routes"),
    [
        ("route_violations", lambda *_: (), [[1, 2, 3, 4, 5]]),
        ("walked_cost", lambda *_: 6.0, [[1, 2, 4], [3, 5]]),
    ],
)
def test_a_defect_in_one_check_is_caught_by_the_other(part, faulty, routes, monkeypatch):
    monkeypatch.setattr(certificate, part, faulty)
    with pytest.raises(ContradictionError, match="disagree"):
        check(shop(), Plan(routes))

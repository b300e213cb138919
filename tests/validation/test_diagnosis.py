"""Reasons are proofs, and remedies work."""

import math

import numpy as np
import pytest

from support.oracle import brute_force, random_instance
from vrpb.core.instance import Instance
from vrpb.validation.diagnosis import diagnose

SKIP = "; or give some stops a skip cost and use --allow-skips"


def stops(deliveries, pickups=(), closed=(), **rules):
    nodes = 1 + len(deliveries) + len(pickups)
    matrix = np.ones((nodes, nodes))
    for arc in closed:
        matrix[arc] = math.inf
    is_pickup = [node > len(deliveries) for node in range(nodes)]
    demands, ids = [0, *deliveries, *pickups], list("-ABCDEFG")[:nodes]
    return Instance.from_matrix(matrix, demands, is_pickup, ids=ids, **{"capacity": 10, **rules})


def remedies(reason):
    """The rule changes of each alternative that the reason offers."""
    for alternative in reason.removesuffix(SKIP).split(": use ")[1].split(", or "):
        rules = {}
        for option in alternative.split("--")[1:]:
            name, *value = option.split()
            parse = {"capacity": float, "vehicles": int, "fleet": str}.get(name)
            rules[name.replace("-", "_")] = parse(*value) if parse else True
        yield rules


def test_reasons_are_never_false_and_on_open_roads_are_complete_with_working_remedies():
    options = set()
    for seed in range(700):
        instance = random_instance(seed, customers=1 + seed % 6)
        if seed % 3 == 0:
            instance = instance.with_rules(capacity=instance.capacity / 2)
        reason, feasible = diagnose(instance), brute_force(instance)[0] < math.inf
        assert not (reason and feasible), seed
        if np.isinf(instance.distance_matrix()).any() or feasible:
            continue
        assert reason, seed
        for rules in remedies(reason):
            assert brute_force(instance.with_rules(**rules))[0] < math.inf, seed
            if rules.get("vehicles", 0) > instance.vehicles:
                one_less = instance.with_rules(**{**rules, "vehicles": rules["vehicles"] - 1})
                assert brute_force(one_less)[0] == math.inf, seed
            options |= set(rules)
    assert options == {"capacity", "vehicles", "fleet", "allow_pickup_only"}


@pytest.mark.parametrize(
    ("instance", "cause", "remedy"),
    [
        (stops([3, 12.5]), "customer 'B' has a demand of 12.5", "use --capacity 12.5"),
        (stops([11, 12], vehicles=1), "'B', 'A'", "use --capacity 12 --vehicles 2"),
        (stops([7, 7, 7], vehicles=2), "total 21 and need at least 3", "use --vehicles 3"),
        (stops([1, 1, 1], [6, 6, 6], vehicles=2), "no load can be split", "use --vehicles 3"),
        (stops([1], [6, 6]), "must start with a delivery", "use --allow-pickup-only"),
        (stops([], [1]), "every customer is a pickup", "use --allow-pickup-only"),
        (
            stops([1, 1], [1], vehicles=3, fleet="exact"),
            "exactly 3 vehicles",
            "use --fleet at-most, or --vehicles 2",
        ),
        (stops([1, 1], closed=[(0, 2), (1, 2)]), "reach 'B' from the depot", "stops out"),
        (stops([1], [1], closed=[(2, 0)]), "return to the depot from 'B'", "stops out"),
        (stops([1], [1], closed=[(1, 2)]), "--allow-pickup-only", "a road from a delivery"),
        (stops([7, 7], closed=[(1, 2)], vehicles=1), "use --vehicles 2", "may call for more)"),
    ],
)
def test_the_message_gives_cause_and_remedy(instance, cause, remedy):
    reason = diagnose(instance)
    assert cause in reason
    assert reason.removesuffix(SKIP).endswith(remedy)


def test_decimal_loads_that_just_fit_are_no_reason():
    assert diagnose(stops([0.1, 0.2], capacity=0.3, vehicles=1)) is None

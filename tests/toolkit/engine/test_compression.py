import math

import pytest

import vrpb
from support import CASES
from support.family import family_instance, random_plan, true_cost
from support.oracle import random_instance, with_extreme_costs
from vrpb.core.runtime.run import Run
from vrpb.engine.certification import stored_statuses
from vrpb.engine.compression import compressed

SHORTEST = 292.0357  # km, with the four vehicles that the orders need


def orders(vehicle_cost):
    file = CASES / "false-claims" / "orders.csv"
    return vrpb.read(file, capacity=1200, vehicle_cost=vehicle_cost)


def test_ordinary_costs_are_left_alone():
    instance = orders(100)
    run = Run(instance)
    assert compressed(instance, run) == (instance, run)


def test_plans_keep_their_validity_their_order_and_their_bounds():
    pairs = 0
    for seed in range(150):
        usual = family_instance(seed) if seed % 3 else random_instance(seed)
        instance = with_extreme_costs(usual, seed)[0]
        lowered = compressed(instance, Run(instance))[0]
        plans = [random_plan(instance, attempt) for attempt in range(8 * (lowered is not instance))]
        costs = [(true_cost(lowered, plan), true_cost(instance, plan)) for plan in plans]
        assert all(math.isinf(low) == math.isinf(true) for low, true in costs), seed
        highest = 0.0
        for low, true in sorted({pair for pair in costs if pair[0] < math.inf}):
            pairs += highest > 0
            assert true >= highest * (1 - 1e-15), seed
            highest, run = true, Run(instance)
            compressed(instance, run)[1].offer_bound(low * (1 - 1e-15), "this plan")
            assert run.bound == pytest.approx(true, rel=1e-12), seed
    assert pairs > 30


@pytest.mark.parametrize("vehicle_cost", [1e5, 1e14])
@pytest.mark.parametrize("method", ["ils", "branch-price"])
def test_the_shortest_plan_is_found_behind_any_vehicle_cost(method, vehicle_cost):
    options = {"iterations": 20_000} if method == "ils" else {"strengthen": False}
    result = vrpb.solve(orders(vehicle_cost), method=method, time_limit=120, **options)
    assert len(result.plan.routes) == 4
    assert orders(0).cost(result.plan) == pytest.approx(SHORTEST, abs=1e-4)
    assert result.status == ("feasible" if method == "ils" else "optimal")


@pytest.mark.parametrize(
    ("bound", "statuses"),
    [
        (None, {"feasible"}),
        (4e9 - 1e3, {"feasible"}),
        (4e9 - 80, {"feasible", "optimal"}),
        (4e9, {"optimal"}),
    ],
)
def test_a_stored_status_may_rest_on_the_tolerance_of_any_release(bound, statuses):
    assert set(stored_statuses(4e9, bound)) == statuses

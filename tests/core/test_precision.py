import math
from fractions import Fraction

import numpy as np
import pytest

from support.family import brute_force, family_instance, random_plan, true_cost
from support.oracle import with_extreme_costs
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import Precision
from vrpb.core.problem.vehicles import VehicleType
from vrpb.core.runtime.run import Run

LENGTHS = np.array([[0, 3, 7, 4], [5, 0, 2, 9], [6, 8, 0, 1], [2, 4, 3, 0]], dtype=float)
POINTS = [(0, 0), (3, 1), (5, 8), (1, 9)]
STOPS = [0, 1, 1, 1], [False] * 4


def on(matrix, **rules):
    return Instance.from_matrix(matrix, *STOPS, capacity=3, **rules)


def at(distance, **rules):
    return Instance.from_coordinates(POINTS, *STOPS, distance=distance, **rules)


@pytest.mark.parametrize(
    ("instance", "step"),
    [
        (on(LENGTHS), 1),
        (on(LENGTHS * 50, vehicle_cost=75), 25),
        (on(LENGTHS / 10), "1/10"),
        (on(np.where(LENGTHS == 9, 1e14, LENGTHS / 100)), "1/100"),
        (on(LENGTHS, vehicle_cost=7.5), "1/2"),
        (on(LENGTHS / 7), 0),
        (at("exact", capacity=3), 0),
        (at("round", capacity=3), 1),
        (at("dimacs", capacity=3), "1/10"),
        (at("dimacs", vehicle_types=[VehicleType(capacity=3, distance_cost=1.5)]), "3/20"),
        (at("round", capacity=3, skip_costs=[math.inf, 0.25, 1, 1], allow_skips=True), "1/4"),
    ],
)
def test_the_step_divides_all_costs(instance, step):
    assert Precision(instance).step == Fraction(step)


def test_a_bound_is_rounded_up_to_the_step():
    precision = Precision(at("dimacs", capacity=3))
    assert [precision.sharpened(b) for b in (-3, 27.01, 27.1, 27.1 + 1e-9)] == [0, 27.1, 27.1, 27.1]


@pytest.mark.parametrize("cost", [10.0, 1e9, 2.0**51 + 1, 2.0**53 - 1, 2.0**53, 2.0**60])
def test_whole_costs_have_no_tolerance(cost):
    precision, below = Precision(on(LENGTHS)), min(cost - 1, math.nextafter(cost, 0))
    assert precision.sharpened(below) == below
    assert not precision.proves(below, cost)
    assert below < precision.cutoff(cost) <= cost
    assert precision.proves(precision.sharpened(precision.cutoff(cost)), cost)


@pytest.mark.parametrize(
    "instance",
    [
        on(LENGTHS / 7, vehicle_cost=1e9),
        on(LENGTHS / 7 + 1e9),
        on(LENGTHS / 7 + [0, 0, 1e9, 0]),
        on(LENGTHS / 7 + 1e9 * np.not_equal.outer([0, 0, 1, 1], [0, 0, 1, 1])),
    ],
    ids=["vehicle", "every arc", "one customer", "two islands"],
)
def test_what_every_plan_pays_widens_no_tolerance(instance):
    assert 0 < Precision(instance).tolerance(brute_force(instance)[0]) < 1e-4


def test_no_tolerance_spans_a_step():
    precision = Precision(on(LENGTHS * 1e8, vehicle_cost=0.1))
    assert not precision.proves(1e9, 1e9 + 0.1)


def test_no_plan_of_the_family_is_rounded_past():
    checked = 0
    for seed in range(200):
        instance = family_instance(seed)
        if seed % 2:
            instance = with_extreme_costs(instance, seed)[0]
        precision, cost = Precision(instance), true_cost(instance, random_plan(instance, seed))
        if cost < math.inf:
            checked += 1
            assert precision.fleet_cost <= cost * (1 + 1e-15), seed
            assert precision.sharpened(cost) <= cost + 4 * math.ulp(cost), seed
            assert precision.proves(precision.sharpened(precision.cutoff(cost)), cost), seed
    assert checked > 20


def test_a_run_tells_plans_apart_that_cost_the_same_float():
    run = Run(on(LENGTHS / 7e4, vehicle_cost=1e14))
    longer, shorter = Plan([[1, 3, 2]]), Plan([[3, 1, 2]])
    assert [run.offer_plan(plan) for plan in (longer, shorter, longer)] == [True, True, False]
    assert (run.plan, run.cost) == (shorter, 1e14)

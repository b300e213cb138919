"""The method as a whole, against brute force and known optima."""

import itertools
import math
import random

import numpy as np
import pytest

from support import CASES, data, expected_cases
from support.oracle import brute_force, random_instance, true_cost
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.heuristic.paper.driver import solve_paper
from vrpb.heuristic.paper.joining import join
from vrpb.heuristic.problem import MATRIX_NODES
from vrpb.instances.reading import read


class CheckedRun(Run):
    """Fails on any invalid plan, and can stop at the first one."""

    def __init__(self, instance, stop_at_first=False):
        super().__init__(instance, Budget())
        self.instance, self.stop_at_first = instance, stop_at_first

    def offer_plan(self, plan):
        assert math.isfinite(true_cost(self.instance, plan.routes))
        if self.stop_at_first:
            self.budget.stop()
        return super().offer_plan(plan)


def solve(instance, seed=1, **options):
    run = CheckedRun(instance)
    solve_paper(instance, run, seed=seed, **options)
    return run


def scattered(customers):
    rng = np.random.default_rng(customers)
    demands = [0, *rng.integers(1, 20, customers)]
    is_pickup = [False, *(rng.random(customers) < 0.4)]
    points = rng.random((customers + 1, 2)) * 100
    return Instance.from_coordinates(points, demands, is_pickup, capacity=100)


def test_tiny_instances_under_every_rule_nearly_always_reach_the_optimum():
    feasible = found = optimal = 0
    for seed in range(150):
        instance = random_instance(seed)
        optimum, _ = brute_force(instance)
        run = solve(instance, iterations=60)
        feasible += math.isfinite(optimum)
        found += run.plan is not None
        optimal += run.plan is not None and run.cost == pytest.approx(optimum)
    assert found >= 0.99 * feasible
    assert optimal >= 0.9 * feasible


@pytest.mark.parametrize(
    "case",
    [c for c in expected_cases() if c["file"].endswith(".vrpb") and c["optimum"] != "refused"],
    ids=lambda case: f"{case['file']} {case['options']}",
)
def test_the_awkward_cases_come_out_as_stated(case):
    run = solve(read(CASES / case["file"], fleet=case["options"].split()[1]))
    assert run.cost == (math.inf if case["optimum"] == "infeasible" else float(case["optimum"]))


def test_a_published_optimum_is_reached():
    run = solve(read(data("gjb/A1.vrpb"), fleet="exact"))
    assert run.cost == pytest.approx(229885.65, abs=0.02)


def test_it_stops_after_fifteen_restarts_of_eighty_idle_iterations():
    instance = Instance.from_coordinates([(0, 0), (3, 4)], [0, 1], [False, False], capacity=1)
    assert solve(instance).iterations == 15 * 80


def test_seed_and_iterations_decide_the_plan():
    instance = scattered(60)
    first, again, other = (solve(instance, seed, iterations=5) for seed in (1, 1, 2))
    assert first.plan == again.plan != other.plan
    assert first.iterations == 5


def test_any_initial_plan_is_repaired():
    repaired = 0
    for seed in range(60):
        rng = random.Random(seed)
        routes = [rng.choices(range(-1, 12), k=rng.randrange(6)) for _ in range(rng.randrange(9))]
        run = solve(random_instance(seed, 9), iterations=20, initial=Plan(routes))
        repaired += run.plan is not None
    assert repaired >= 35


def test_a_valid_initial_plan_is_never_lost():
    instance = scattered(60)
    good = solve(instance, iterations=200)
    assert solve(instance, iterations=0, initial=good.plan).cost <= good.cost


@pytest.mark.parametrize("customers", [300, MATRIX_NODES + 1])
def test_a_plan_is_posted_before_any_iteration_and_a_stop_is_obeyed(customers):
    instance = scattered(customers)
    run = CheckedRun(instance, stop_at_first=True)
    solve_paper(instance, run, seed=1)
    assert run.plan is not None
    assert run.iterations == 0


@pytest.mark.parametrize("seed", range(10))
def test_the_join_is_the_best_of_all_pairings_and_directions_on_one_way_streets(seed):
    matrix = np.random.default_rng(seed).integers(1, 100, (12, 12))
    instance = Instance.from_matrix(matrix, [0] * 12, [False] * 7 + [True] * 5, capacity=1)
    deliveries, pickups = [[1, 2, 3], [4, 5], [6]], [[7, 8], [9, 10, 11]]

    def cheapest(first, second):
        ways = itertools.product((first, first[::-1]), (second, second[::-1]))
        return min(instance.cost(Plan([a + b])) for a, b in ways)

    best = min(
        cheapest(a, pickups[0]) + cheapest(b, pickups[1]) + instance.cost(Plan([alone]))
        for a, b, alone in itertools.permutations(deliveries)
    )
    assert true_cost(instance, join(instance, deliveries, pickups, math.inf)) == best

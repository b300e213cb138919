"""The three exact methods against brute force and against each other.

A seeded sample runs by default; VRPB_AGREEMENT=full runs 5,000 tiny and 200 small instances.
"""

import math
import os

import pytest

from support.oracle import brute_force, random_instance, true_cost
from vrpb.core import gap
from vrpb.core.budget import Budget
from vrpb.core.plan import Plan
from vrpb.core.run import Run
from vrpb.heuristic.ils.driver import solve_ils
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.solving import solve_flow, solve_three_index

TINY, SMALL = (5_000, 200) if os.environ.get("VRPB_AGREEMENT") == "full" else (100, 4)
BATCH = 50
FIRST_SEED = 10_000  # past those of the other tests
SOLVERS = (solve_branch_price, solve_flow, solve_three_index)


def proven_cost(solver, instance, iterations):
    """From a search of so many iterations, or with 0 from no plan."""
    run = Run(instance, Budget(300))
    if iterations:
        solve_ils(instance, run, seed=1, iterations=iterations, initial=Plan([]))
    solver(instance, run)
    assert run.settled
    assert (run.plan is None) == (run.infeasible is not None)
    if run.plan is not None:
        assert true_cost(instance, run.plan.routes) == pytest.approx(run.cost)
        assert not gap.exceeds(run.bound, run.cost)
    return run.cost


@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + TINY, BATCH))
def test_each_agrees_with_brute_force(first):
    for seed in range(first, first + BATCH):
        instance = random_instance(seed)
        optimum = brute_force(instance)[0]
        for solver in SOLVERS:
            assert proven_cost(solver, instance, seed % 2) == pytest.approx(optimum), (seed, solver)


@pytest.mark.parametrize("number", range(SMALL))
def test_they_agree_with_each_other(number):
    instance = random_instance(FIRST_SEED + number, customers=12 + number % 14)
    # The three-index model needs a fair start at this size; the others get a poor one or none.
    starts = (number % 2, 30, 3_000)
    costs = [proven_cost(s, instance, start) for s, start in zip(SOLVERS, starts, strict=True)]
    assert all(math.isclose(cost, costs[0], rel_tol=1e-6) for cost in costs), costs

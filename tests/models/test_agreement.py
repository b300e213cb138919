"""The three exact methods against brute force and against each other.

A seeded sample runs by default; VRPB_AGREEMENT=full runs 5,000 tiny and 200 small instances.
"""

import math
import os

import pytest

from support.oracle import brute_force, random_instance, true_cost
from vrpb.core import gap
from vrpb.core.plan import Plan
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.heuristic.ils.driver import solve_ils
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.mip.driver import solve_flow, solve_three_index

TINY, SMALL = (5_000, 200) if os.environ.get("VRPB_AGREEMENT") == "full" else (100, 4)
BATCH = 50
FIRST_SEED = 10_000  # past those of the other tests
SOLVERS = (solve_branch_price, solve_flow, solve_three_index)


def solved(solver, instance, iterations):
    """From a search of so many iterations, or with 0 from no plan."""
    run = Run(instance, Budget(120))
    if iterations:
        solve_ils(instance, run, seed=1, iterations=iterations, initial=Plan([]))
    solver(instance, run)
    return run


def assert_consistent(instance, run, optimum):
    assert run.infeasible is None or optimum == math.inf
    assert not gap.exceeds(run.bound, optimum)
    if run.plan is not None:
        assert true_cost(instance, run.plan.routes) == pytest.approx(run.cost)
        assert not gap.exceeds(optimum * (1 - gap.TOLERANCE), run.cost)
    if run.settled:
        assert run.cost == pytest.approx(optimum)


@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + TINY, BATCH))
def test_each_agrees_with_brute_force(first):
    for seed in range(first, first + BATCH):
        instance = random_instance(seed)
        optimum = brute_force(instance)[0]
        for solver in SOLVERS:
            run = solved(solver, instance, seed % 2)
            assert run.settled, (seed, solver)
            assert_consistent(instance, run, optimum)


@pytest.mark.parametrize("number", range(SMALL))
def test_they_agree_with_each_other(number):
    instance = random_instance(FIRST_SEED + number, customers=12 + number % 14)
    # The three-index model is the slowest and gets a fair start; the others a poor one or none.
    starts = (number % 2, 30, 3_000)
    runs = [solved(solver, instance, start) for solver, start in zip(SOLVERS, starts, strict=True)]
    for run in runs:
        assert_consistent(instance, run, runs[0].cost)
    assert [run.settled for run in runs] == [True] * len(SOLVERS)

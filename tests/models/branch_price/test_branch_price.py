"""Proofs start from no plan or from a poor one, since an optimal start would hide wrong pruning."""

import math
from collections import Counter
from functools import cache

import numpy as np
import pytest

from support import data
from support.oracle import brute_force, optimum_by_subsets, random_instance, true_cost
from vrpb.core import gap
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.heuristic.ils.driver import solve_ils
from vrpb.instances.reading import read
from vrpb.models.branch_price import node_solver, separation
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.stopping import TooManyLabelsError

PLAIN = {"widest_reduction": 0.0, "slow_pricing": 0, "largest_memory": 1, "first_memory": 2}
BRANCHING = PLAIN | {"weak_rounds": 0}
# Each turns off what would close the gap first, so that the named step has to do the work.
VARIANTS = {
    "capacity_cuts": PLAIN,
    "longer_memory": PLAIN | {"largest_memory": 8},
    "subset_rows": PLAIN | {"slow_pricing": 1e9, "first_memory": 8},
    "branch": BRANCHING,
    "eliminated_arcs": BRANCHING | {"widest_reduction": 9.0, "enumeration_labels": 1},
    "pool": BRANCHING | {"widest_reduction": 9.0, "mip_columns": 0},
    "anneal": {"annealing_size": 0},
    "finish_by_mip": {"widest_reduction": 9.0, "mip_columns": 10_000},
}


@cache
def hard_instance(seed):
    """Twelve customers on short, tight routes, which give fractional LPs; and the optimum."""
    instance = random_instance(seed, customers=12)
    if seed % 2:
        rng = np.random.default_rng(seed)
        instance = Instance.from_coordinates(
            rng.integers(0, 100, (13, 2)),
            [0, *rng.integers(0, 60, 12)],
            np.arange(13) > rng.integers(7, 13),
            capacity=100,
            distance=rng.choice(["round", "exact"]),
        )
    return instance, optimum_by_subsets(instance)


def solve(instance, poor_start=False, **parameters):
    run = Run(instance, Budget(120))
    if poor_start:
        solve_ils(instance, run, seed=1, iterations=1, initial=Plan([]))
    solve_branch_price(instance, run, Parameters(**parameters))
    return run


def assert_proven(instance, run, optimum):
    assert (run.infeasible is not None) == (optimum == math.inf)
    if optimum < math.inf:
        assert true_cost(instance, run.plan.routes) == pytest.approx(optimum, rel=1e-7)
        assert gap.proves(run.bound, optimum)
        assert not gap.exceeds(run.bound, optimum)


def test_the_two_oracles_agree():
    for seed in range(60):
        instance = random_instance(seed)
        assert optimum_by_subsets(instance) == pytest.approx(brute_force(instance)[0])


@pytest.mark.parametrize("poor_start", [False, True])
def test_agrees_with_brute_force_under_every_rule(poor_start):
    for seed in range(250):
        instance = random_instance(seed)
        assert_proven(instance, solve(instance, poor_start), brute_force(instance)[0])


@pytest.fixture
def fired(monkeypatch):
    """Counts how often each step really changed something."""
    counts = Counter()

    def watch(module, name, took_effect):
        original = getattr(module, name)

        def watched(*arguments):
            outcome = original(*arguments)
            counts[name] += bool(took_effect(outcome, *arguments))
            return outcome

        monkeypatch.setattr(module, name, watched)

    def reduced(_, context, node, priced):
        counts["pool"] += all(pool is not None for pool in node.pools)
        counts["eliminated_arcs"] += node.allowed.sum() < priced.duals.allowed.sum()
        counts["lifted_rows"] += any(row not in node.rows for row in priced.duals.penalties)

    watch(separation, "capacity_cuts", lambda cuts, *_: cuts)
    watch(separation, "subset_rows", lambda rows, *_: rows)
    watch(separation, "longer_memory", lambda memory, *_: memory is not None)
    watch(node_solver, "branch", lambda children, *_: children)
    watch(node_solver, "finish_by_mip", lambda _, context, node, __: node.bound >= context.cutoff)
    watch(node_solver, "anneal", lambda priced, *_: priced)
    watch(node_solver, "reduce_node", reduced)
    return counts


@pytest.mark.parametrize("step", VARIANTS)
def test_each_step_fires_and_keeps_the_optimum(step, fired):
    for seed in range(40):
        instance, optimum = hard_instance(seed)
        assert_proven(instance, solve(instance, seed % 4 < 3, **VARIANTS[step]), optimum)
    assert fired[step] >= 2


def test_rows_lifted_at_enumeration_keep_the_optimum(fired, monkeypatch):
    reduce_node = node_solver.reduce_node

    def once_there_are_subset_rows(context, node, priced):
        if priced.duals.penalties:
            reduce_node(context, node, priced)

    monkeypatch.setattr(node_solver, "reduce_node", once_there_are_subset_rows)
    for seed in range(40):
        instance, optimum = hard_instance(seed)
        run = solve(instance, True, widest_reduction=9.0, reduction_share=9.0, mip_columns=0)
        assert_proven(instance, run, optimum)
    assert fired["lifted_rows"] >= 2


def test_a_cutoff_just_above_the_optimum_does_not_eliminate_it():
    for seed in range(40):
        instance, optimum = hard_instance(seed)
        run = Run(instance, Budget(120))
        run.cost = optimum + (1 if instance.has_integer_costs else 1e-4 * optimum)
        solve_branch_price(instance, run, Parameters(widest_reduction=9.0, mip_columns=0))
        assert_proven(instance, run, optimum)


@pytest.mark.parametrize("max_labels", [30, 150])
def test_a_label_cap_weakens_the_bound_and_never_falsifies_it(max_labels, monkeypatch):
    capped = []
    monkeypatch.setattr(TooManyLabelsError, "__init__", lambda _: capped.append(1))
    for seed in range(12):
        instance, optimum = hard_instance(seed)
        run = StopsAfter(instance, 300)
        solve_branch_price(instance, run, Parameters(max_labels=max_labels))
        assert not gap.exceeds(run.bound, optimum)
        assert run.infeasible is None or optimum == math.inf
    assert capped


class StopsAfter(Run):
    """Out of time after so many looks at the clock."""

    def __init__(self, instance, looks):
        super().__init__(instance)
        self.looks = looks

    @property
    def finished(self):
        self.looks -= 1
        return self.looks < 0 or self.settled


def test_the_bound_holds_wherever_time_runs_out():
    bounds = set()
    for seed in (1, 3, 5):
        instance, optimum = hard_instance(seed)
        for looks in range(0, 90, 3):
            run = StopsAfter(instance, looks)
            solve_branch_price(instance, run, Parameters(**BRANCHING))
            assert not gap.exceeds(run.bound, optimum)
            bounds.add(run.bound)
    assert len(bounds) > 6


def test_many_weightless_customers_cannot_make_pricing_cycle_for_ever():
    points = [(0, 0), *((100 + i % 4, i // 4) for i in range(12))]
    instance = Instance.from_coordinates(points, [0] * 12 + [1], [0] * 13, capacity=1)
    assert_proven(instance, solve(instance, first_memory=2), optimum_by_subsets(instance))


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_proofs_do_not_depend_on_the_unit_of_distance(unit):
    for seed in (1, 3, 5, 7):
        instance, optimum = hard_instance(seed)
        matrix = instance.distance_matrix() * unit
        scaled = Instance.from_matrix(matrix, instance.demands, instance.is_pickup, capacity=100)
        assert_proven(scaled, solve(scaled), optimum * unit)


@pytest.mark.parametrize(("name", "optimum"), [("gjb/E2", 212263.11), ("ftv/ftv33.66", 1899)])
def test_published_optima_are_proven_with_no_plan_to_start_from(name, optimum):
    run = solve(read(data(f"{name}.vrpb"), fleet="exact"))
    assert run.settled
    assert run.bound == pytest.approx(optimum, abs=0.03)

"""The root's bound, cuts and fixed arcs against every valid plan."""

import itertools
import math

import numpy as np
import pytest

from support.oracle import random_instance, true_cost
from vrpb.core.implications import arcs_that_fit, route_range, usable_arcs
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.arc_relaxation import RootRelaxation
from vrpb.models.bounds.load_levels import LoadLevels


def valid_plans(instance):
    """Every valid plan with its cost."""
    plans = [[]]
    for stop in range(1, instance.customers + 1):
        alone = [[*routes, (stop,)] for routes in plans]
        plans = alone + [
            [*routes[:k], (*route[:place], stop, *route[place:]), *routes[k + 1 :]]
            for routes in plans
            for k, route in enumerate(routes)
            for place in range(len(route) + 1)
        ]
    costs = ((true_cost(instance, routes), Plan(routes)) for routes in plans)
    return sorted((pair for pair in costs if pair[0] < math.inf), key=lambda pair: pair[0])


def test_no_cut_bound_or_fixing_loses_a_plan():
    cuts = fixed = 0
    for seed in range(50):
        instance = random_instance(seed, customers=5)
        plans, run = valid_plans(instance), Run(instance)
        root = RootRelaxation(instance, run)
        root.add_packing_cuts()
        root.tighten()
        for (cost, plan), (members, vehicles) in itertools.product(plans, root.cuts):
            arcs = zip(*plan.arcs(), strict=True)
            assert sum(j in members and i not in members for i, j in arcs) >= vehicles, (seed, cost)
        for cost, plan in plans:
            assert run.bound <= cost + 1e-9, seed
            assert root.arcs_within(cost)[plan.arcs()].all(), seed
        if plans:
            cuts += len(root.cuts)
            fixed += (usable_arcs(instance) & ~root.arcs_within(plans[0][0])).sum()
    assert cuts > 20
    assert fixed > 200


@pytest.mark.parametrize("levels", [1, 2, 3, 7, None], ids=lambda levels: levels or "exact")
def test_every_valid_plan_meets_the_rows_of_load_levels(levels):
    checked = 0
    for seed in range(25):
        instance = random_instance(seed, customers=4)
        tails, heads = np.nonzero(arcs_that_fit(instance))
        kept = np.ones(len(tails), bool)
        split = LoadLevels(instance, tails, heads, kept, levels or instance.loads.capacity)
        rows = split.balance_rows() + split.onward_rows()
        for _, plan in valid_plans(instance):
            driven = np.zeros((5, 5))
            driven[plan.arcs()] = 1
            values = np.concatenate([driven[tails, heads], split.used_by(plan)])
            for row in rows:
                assert row.lower <= values[row.plus].sum() - values[row.minus].sum() <= row.upper
            assert not split.onward_rows(values)
            checked += 1
    assert checked > 200


@pytest.mark.parametrize("rank", [0, 3])
def test_levels_and_the_limit_on_routes_lose_no_plan_as_good_as_the_start(rank):
    raised = fixed = limited = 0
    for seed in range(120):
        instance = random_instance(seed, customers=5)
        plans, run = valid_plans(instance)[: rank + 1], Run(instance)
        if not plans:
            continue
        root = RootRelaxation(instance, run)
        root.tighten()
        run.offer_plan(plans[-1][1])
        bound, arcs = run.bound, root.arcs_within(run.cost).sum()
        root.add_load_levels()
        root.tighten()
        for cost, plan in plans:
            assert run.bound <= cost + 1e-9, seed
            assert root.arcs_within(cost)[plan.arcs()].all(), seed
            assert len(plan.routes) <= root.most_routes(), seed
        raised += run.bound > bound + 1e-6
        fixed += arcs - root.arcs_within(run.cost).sum()
        limited += root.most_routes() < route_range(instance)[1]
    assert min(raised, fixed, limited) > 0

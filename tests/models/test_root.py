"""The root's bound, cuts and fixed arcs against every valid plan."""

import itertools
import math

from support.oracle import random_instance, true_cost
from vrpb.core.plan import Plan
from vrpb.core.rules import usable_arcs
from vrpb.core.run import Run
from vrpb.models.root import RootRelaxation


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

"""Orders at one place are served in the order of their numbers, and no optimum is lost."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import vrpb
from support.family import brute_force, family_instance
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.twins import in_twin_order


def with_shared_sites(instance, seed):
    """Customers move to another's place, and mostly take over its times too."""
    rng, site = random.Random(seed), np.arange(len(instance.ids))
    customers = range(1, instance.customers + 1)
    site[customers] = rng.choices(rng.sample(customers, 2), k=len(customers))

    def moved(values, chance=1.0):
        if values is None or rng.random() > chance:
            return values
        return values[np.ix_(site, site)] if values.shape == (len(site),) * 2 else values[site]

    if (times := instance.times) is not None:
        windows = moved(np.column_stack([times.earliest, times.latest]), 0.8).T.copy()
        times = replace(times, earliest=windows[0], latest=windows[1])
        times = replace(times, service=moved(times.service, 0.8), durations=moved(times.durations))
    places = {key: moved(getattr(instance, key)) for key in ("matrix", "coordinates")}
    return replace(instance, times=times, **places)


def test_the_tree_still_finds_and_proves_each_optimum():
    with_twins = 0
    for seed in range(60):
        drawn = family_instance(seed, None if seed % 3 else (), customers=5, badly_scaled=False)
        instance = with_shared_sites(drawn, seed)
        optimum, run = brute_force(instance)[0], Run(instance, Budget(300))
        solve_branch_price(instance, run)
        assert run.settled, seed
        assert run.cost == pytest.approx(optimum, rel=1e-7), seed
        with_twins += optimum < math.inf and not in_twin_order(instance).all()
    assert with_twins >= 15


@pytest.mark.parametrize(
    ("rules", "twins"),
    [
        ({}, True),
        ({"windows": [(0, 99), (9, 20), (0, 8)]}, False),
        ({"windows": [(0, 99), (0, 7), (0, 7)], "service_times": [0, 9, 1]}, False),
        ({"pickups": [0, 2, 0], "order": "mixed"}, False),
    ],
)
def test_only_stops_that_can_swap_are_twins(rules, twins):
    points = [(0, 0), (3, 4), (3, 4)]
    instance = vrpb.Instance.from_coordinates(points, [0, 1, 1], [0, 0, 0], capacity=2, **rules)
    assert in_twin_order(instance)[2, 1] != twins
    assert vrpb.solve(instance, "branch-price").cost == 10


def test_a_proof_holds_for_orders_at_few_sites():
    points = [(0, 0), *[(9, 2)] * 5, *[(7, 8)] * 4, *[(-3, 6)] * 4]
    demands, pickups = [0] + [1] * 13, [0] * 10 + [1] * 4
    instance = vrpb.Instance.from_coordinates(points, demands, pickups, capacity=3)
    assert vrpb.verify(instance, vrpb.solve(instance, proof=True).proof).optimal

import math

import numpy as np
import pytest

from support.ladder import QUICK_PHASES
from support.oracle import brute_force, random_instance
from vrpb.core import gap
from vrpb.core.instance import Instance
from vrpb.core.runtime.run import Run
from vrpb.heuristic.ils.driver import solve_ils
from vrpb.instances.generator.random_instances import generate
from vrpb.models.bounds import instant
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.bounds.q_routes import Ascent
from vrpb.models.bounds.spanning_trees import Forest, climb_forest
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.network import build_network


def ascent_bound(instance, **parameters):
    run = Run(instance)
    Ascent(instance, run, Ladder(ascent_phases=QUICK_PHASES, **parameters)).climb()
    return run.bound


def forest_bound(instance):
    run = Run(instance)
    climb_forest(instance, run, Ladder(forest_steps=30))
    return run.bound


def assignment_bound(instance):
    run = Run(instance)
    instant.offer_assignment_bound(build_network(instance), run)
    return run.bound


BOUNDS = {
    "forest": forest_bound,
    "radial": instant.radial_bound,
    "neighbours": instant.neighbour_bound,
    "assignment": assignment_bound,
    "ascent": ascent_bound,
    "ascent on coarse loads": lambda instance: ascent_bound(
        instance, ascent_fine_levels=4, ascent_cell=2
    ),
}


@pytest.mark.parametrize("name", BOUNDS)
def test_bounds_never_exceed_the_optimum_and_sometimes_meet_it(name):
    met = 0
    for seed in range(70 if "ascent" in name else 400):
        instance = random_instance(seed)
        optimum, _ = brute_force(instance)
        if optimum < math.inf:
            bound = BOUNDS[name](instance)
            assert not gap.exceeds(bound, optimum), seed
            met += bound > 0.99 * optimum
    assert met > 3


def test_the_forest_bound_holds_for_any_penalties_and_slopes():
    for seed in range(300):
        instance, rng = random_instance(seed), np.random.default_rng(seed)
        optimum, forest = brute_force(instance)[0], Forest(instance, 3)
        for scale in (0, 1e-2, 1, 1e2):
            penalties = np.r_[0, rng.normal(size=instance.customers)] * 20 * scale
            assert not gap.exceeds(forest.bound(penalties, rng.random(3) * scale)[0], optimum), seed


@pytest.mark.parametrize("distance", ["exact", "round", "haversine", "matrix"])
def test_the_forest_bound_is_tight_on_long_routes(distance):
    rng = np.random.default_rng(0)
    points = rng.random((301, 2)) * (1 if distance == "haversine" else 1000)
    data = {"demands": [0] + [1] * 300, "is_pickup": np.arange(301) > 200, "capacity": 70}
    instance = Instance.from_coordinates(
        points, distance=distance.replace("matrix", "exact"), **data
    )
    if distance == "matrix":
        instance = Instance.from_matrix(instance.distance_matrix(), **data)
    run = Run(instance)
    solve_ils(instance, run, seed=1, iterations=60_000)
    assert 0.88 * run.cost < forest_bound(instance) < run.cost


def test_an_instance_too_large_for_a_matrix_gets_the_forest_bound():
    instance = generate(250, route_size=50)
    run = Run(instance)
    solve_branch_price(instance, run, Parameters(Ladder(max_customers=249, ascent_customers=251)))
    assert "spanning trees" in run.bound_source


def test_the_radial_bound_allows_for_hops_that_round_down_to_nothing():
    line = [(0.4 * step, 0) for step in (0, 1, 3, 5, 6, 4, 2)]
    line += [(x + 0.4, 0) for x, _ in line[1:]]
    instance = Instance.from_coordinates(line, [0] * 13, [0] * 13, capacity=1, distance="round")
    run = Run(instance)
    solve_ils(instance, run, seed=1, iterations=5_000)
    assert run.cost < 2 * instance.distance_matrix()[0].max()
    assert instant.radial_bound(instance) <= run.cost


def test_the_ascent_comes_close_to_a_good_plan():
    instance = generate(100, seed=1)
    run = Run(instance)
    solve_ils(instance, run, seed=1, iterations=100_000)
    assert 0.93 * run.cost < ascent_bound(instance) <= run.cost

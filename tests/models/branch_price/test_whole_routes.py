"""Whole routes over resources, against brute force and against a listing of all routes."""

import itertools
import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

import vrpb
from support.family import brute_force, family_instance, random_features, random_plan, true_cost
from vrpb.core.feasibility import route_fits
from vrpb.core.instance import Instance
from vrpb.core.problem.features import Feature
from vrpb.core.problem.vehicles import VehicleType
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.instances.generator.random_instances import generate
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.branch_price import driver, node_solver
from vrpb.models.branch_price.column_generation import price
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.branch_price.fleet_branching import branch_on_fleet
from vrpb.models.branch_price.master import coefficients, rows, walks
from vrpb.models.branch_price.master.duals import read_duals
from vrpb.models.branch_price.master.smoothed_master import SmoothedMaster
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.pricer import Effort, Pricer
from vrpb.models.route_network import build_route_network
from vrpb.models.stopping import TooManyLabelsError

SHORT_MEMORY = {"first_memory": 1, "first_route_memory": 1}
VARIANTS = {
    "branching": SHORT_MEMORY | {"widest_reduction": 0.0, "weak_rounds": 0},
    "elimination": SHORT_MEMORY | {"widest_reduction": 9.0, "enumeration_labels": 1, "buckets": 3},
    "enumeration": {"widest_reduction": 9.0, "mip_columns": -1},
    "annealing": {"annealing_size": 0},
}


def ways_home(duals, nodes):
    return duals.costs(np.arange(nodes), np.zeros(nodes, int))


@cache
def solved_by_force(seed):
    instance = family_instance(seed, customers=6, badly_scaled=False)
    return instance, brute_force(instance)[0]


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_way_to_a_proof_keeps_the_optimum(variant):
    for seed in range(30):
        instance, optimum = solved_by_force(seed)
        run = Run(instance, Budget(300))
        starts = (random_plan(instance, draw) for draw in range(20 * (seed % 2)))
        for start in itertools.islice((p for p in starts if true_cost(instance, p) < math.inf), 1):
            run.offer_plan(start)
        solve_branch_price(instance, run, Parameters(**VARIANTS[variant]))
        assert run.settled, seed
        assert (run.infeasible is not None) == (optimum == math.inf), seed
        assert run.cost == pytest.approx(optimum, rel=1e-7), seed
        assert run.bound <= optimum * (1 + 1e-12), seed


@pytest.mark.parametrize("buckets", [2, 64])
def test_labelling_finds_the_cheapest_route_that_keeps_the_rules(buckets):
    every = [r for size in range(1, 6) for r in itertools.permutations(range(1, 6), size)]
    negative = 0
    for seed in range(25):
        instance = family_instance(seed, customers=5, badly_scaled=False)
        network, rng = build_route_network(instance), np.random.default_rng(seed)
        if not network.sides:
            continue
        prices = rng.uniform(0, 4 * network.near, rows.fixed_rows(network))
        duals = read_duals(network, np.isfinite(network.costs), network.fleets, [], prices)
        memory = np.zeros(network.costs.shape, bool)
        memory[1:6, 1:6] = True
        for side in (side for side in network.sides if side.vehicle_type):
            valid = [r for r in every if route_fits(instance, side.vehicle_type, r)]
            paths = np.array([r + (0,) * (5 - len(r)) for r in valid], np.int16).reshape(-1, 5)
            columns = walks.of_paths(side, paths)
            reduced = (
                walks.costs(network, columns) - coefficients.matrix(network, [], columns).T @ prices
            )
            pricer = Pricer(network, side, Run(instance), Parameters(buckets=buckets))
            pricer.prepare(memory, [])
            costs = pricer.cheapest_paths(duals, ways_home(duals, 6), None, Effort.EXACT)[1]
            assert costs.min(initial=0) == pytest.approx(reduced.min(initial=0)), seed
            negative += costs.min(initial=0) < 0
    assert negative > 10


def test_pooled_depots_bound_the_optimum_and_leave_the_proof_to_the_true_ones():
    parameters, pooled_sources = Parameters(Ladder(pooling_customers=0, ascent_customers=0)), 0
    for seed in range(20):
        features = {*random_features(seed), Feature.DEPOTS}
        drawn = family_instance(seed, features, customers=5, badly_scaled=False)
        kind = drawn.vehicle_types[0]
        kinds = tuple(replace(kind, depot=depot) for depot in range(drawn.depot_count))
        instance = replace(
            drawn, vehicle_types=kinds, fleet="free" if not kind.count else drawn.fleet
        )
        optimum, run, posts = brute_force(instance)[0], Run(instance, Budget(300)), []
        run.offer_bound = lambda *post, run=run, posts=posts: (
            posts.append(post),
            Run.offer_bound(run, *post),
        )
        solve_branch_price(instance, run, parameters)
        assert run.settled, seed
        assert run.cost == pytest.approx(optimum, rel=1e-7), seed
        assert all(bound <= optimum * (1 + 1e-12) for bound, _ in posts), seed
        pooled_sources += any("choose its depots" in source for _, source in posts)
    assert pooled_sources >= 5


def test_a_detour_that_is_faster_than_the_direct_way_is_kept():
    matrix = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    windows = [(0, 100), (0, 100), (0, 2)]
    instance = Instance.from_matrix(matrix, [0, 1, 1], [0, 0, 0], capacity=2, windows=windows)
    run = Run(instance)
    solve_branch_price(instance, run)
    assert (run.plan.routes, run.bound) == (((1, 2),), 3)


def test_labelling_backwards_takes_a_step_that_is_shorter_than_any_forwards():
    """From a pickup back to the delivery at the same place, which takes no time."""
    points, windows = [(0, 0), (21, 0), (21, 0)], [(0, 52)] * 3
    instance = Instance.from_coordinates(
        points, [0, 1, 1], [0, 0, 1], capacity=1, windows=windows, service_times=[0, 0, 10]
    )
    network = build_route_network(instance)
    prices = np.array([30.0, 30.0, 0.0])
    duals = read_duals(network, np.isfinite(network.costs), network.fleets, [], prices)
    pricer = Pricer(network, network.sides[0], Run(instance), Parameters())
    pricer.prepare(np.eye(4, dtype=bool), [])
    paths, costs = pricer.cheapest_paths(duals, ways_home(duals, 3), None, Effort.EXACT)
    assert (paths.tolist(), costs.tolist()) == ([[1, 2]], [-18])


def test_where_no_route_can_start_all_stops_are_left_out():
    instance = Instance.from_matrix(
        1 - np.eye(3), [0, 1, 1], [0, 1, 1], capacity=2, skip_costs=[5] * 3, allow_skips=True
    )
    run = Run(instance)
    solve_branch_price(instance, run, Parameters(ladder=Ladder(ascent_customers=0)))
    assert (run.plan.routes, run.bound) == ((), 10)


def test_a_day_with_every_rule_is_proven_from_no_plan():
    rules = {"windows": True, "vehicle_types": 2, "units": 2, "depots": 2, "skip_share": 0.2}
    instance = generate(18, seed=3, both_share=0.3, **rules)
    costs = set()
    for size in (0, math.inf):
        run = Run(instance, Budget(120))
        solve_branch_price(instance, run, Parameters(annealing_size=size))
        assert run.settled
        costs.add(true_cost(instance, run.plan))
    assert len(costs) == 1


def test_with_deliveries_first_the_main_load_alone_keeps_both_within_the_capacity():
    kinds = [VehicleType(capacity=[5]), VehicleType(capacity=[9], fixed_cost=1)]
    demands, is_pickup = [0, 3, 4, 0, 2, 4, 0], [0, 0, 0, 0, 1, 1, 1]
    instance = Instance.from_matrix(1 - np.eye(7), demands, is_pickup, vehicle_types=kinds)
    network = build_route_network(instance)
    memory = np.zeros(network.costs.shape, bool)
    memory[1:7, 1:7] = True
    prices = np.array([*(10.0 * np.array(demands[1:])), 0, 0])
    duals = read_duals(network, np.isfinite(network.costs), network.fleets, [], prices)
    cheapest = []
    for side in network.sides:
        pricer = Pricer(network, side, Run(instance), Parameters())
        pricer.prepare(memory, [], main_alone=True)
        cheapest.append(pricer.cheapest_paths(duals, ways_home(duals, 7), None, Effort.EXACT)[1][0])
    assert cheapest == [3 - 80, 1 + 5 - 130]


def hired_vans(fixed_cost):
    """Two own vans hold four of the five orders."""
    places = [(0, 0), (3, 4), (5, 1), (-2, 6), (-4, -1), (1, -5)]
    kinds = [VehicleType(capacity=[2], count=2), VehicleType(capacity=[2], fixed_cost=fixed_cost)]
    return Instance.from_coordinates(places, [0, 1, 1, 1, 1, 1], [0] * 6, vehicle_types=kinds)


@pytest.mark.parametrize("fixed_cost", [1e3, 1e7, 1e11])
def test_prices_that_have_far_to_go_get_there_at_a_higher_heat(fixed_cost, monkeypatch):
    heats, solve = [], SmoothedMaster.solve
    monkeypatch.setattr(SmoothedMaster, "solve", lambda m: (heats.append(m.heat), solve(m)))
    instance = hired_vans(fixed_cost)
    run = Run(instance, Budget(120))
    solve_branch_price(instance, run, Parameters(annealing_size=0))
    assert run.settled
    assert run.cost == pytest.approx(brute_force(instance)[0])
    assert max(heats) > fixed_cost / 1e5
    assert len(heats) < 5 * Parameters().most_rounds


def test_dear_vehicles_are_branched_on_before_the_cuts_and_the_proof_holds(monkeypatch):
    branches, early = [], node_solver.branch_early
    monkeypatch.setattr(
        node_solver, "branch_early", lambda *given: branches.append(early(*given)) or branches[-1]
    )
    monkeypatch.setattr(driver, "Parameters", partial(Parameters, annealing_size=0))
    for seed in range(6):
        rng = np.random.default_rng(seed)
        kinds = [
            VehicleType(capacity=[20], count=3, fixed_cost=1000),
            VehicleType(capacity=[11], count=4, fixed_cost=600),
        ]
        places, demands = rng.integers(0, 30, (8, 2)), [0, *rng.integers(3, 10, 7)]
        instance = Instance.from_coordinates(
            places, demands, np.arange(8) > 5, vehicle_types=kinds, distance="round"
        )
        result = vrpb.solve(instance, "branch-price", proof=True)
        found = vrpb.verify(instance, result.proof)
        assert found.optimal, seed
        assert found.lower_bound == brute_force(instance)[0], seed
    assert sum(map(bool, branches)) >= 3


@pytest.mark.parametrize(("heavy", "priced"), [(500_001, False), (700_000, True)])
def test_a_lack_of_room_is_priced_unless_it_is_tiny(heavy, priced):
    kinds = [VehicleType(capacity=[10**6], count=1), VehicleType(capacity=[10**6], fixed_cost=50)]
    instance = Instance.from_matrix(
        1 - np.eye(3), [0, 500_000, heavy], [0] * 3, vehicle_types=kinds
    )
    context = Context(build_route_network(instance), Run(instance), Parameters(), lambda: None)
    node, flow = replace(driver._root(context, None), centre=np.zeros(4)), np.zeros((5, 5))
    flow[3, 1], flow[4, 2] = 1, 0.5
    low, high = branch_on_fleet(context, node, flow)
    assert (low.fleets, high.fleets) == (((0, 1), (0, 0)), ((0, 1), (1, 2)))
    context.prepare(low)
    assert (price(context, low, low.centre, Effort.EXACT).bound >= context.cutoff) == priced


def test_a_temperature_below_the_rounding_of_the_prices_ends_the_smoothing(monkeypatch):
    solves, solve = [], SmoothedMaster.solve
    monkeypatch.setattr(SmoothedMaster, "solve", lambda master: solves.append(solve(master)))
    instance = hired_vans(1e13)
    instance = replace(instance, coordinates=instance.coordinates * 1e-7)
    run = Run(instance, Budget(120))
    solve_branch_price(instance, run, Parameters(annealing_size=0))
    assert run.settled
    assert len(solves) < 5 * Parameters().most_rounds


def test_where_all_resources_take_too_many_labels_the_main_one_still_gives_bounds(monkeypatch):
    exact, cheapest_paths = [], Pricer.cheapest_paths

    def only_with_the_main_one(pricer, duals, ends, pool, effort):
        if effort == Effort.EXACT and pool is None:
            exact.append(pricer._main_alone)
            if not pricer._main_alone:
                raise TooManyLabelsError
        return cheapest_paths(pricer, duals, ends, pool, effort)

    monkeypatch.setattr(Pricer, "cheapest_paths", only_with_the_main_one)
    resumed = 0
    for seed in range(12):
        features = {Feature.MIXED, Feature.UNITS, Feature.WINDOWS}
        instance = family_instance(seed, features, customers=6, badly_scaled=False)
        run = Run(instance, Budget(120))
        exact.clear()
        solve_branch_price(instance, run, Parameters(widest_reduction=0.0))
        assert run.bound <= brute_force(instance)[0] * (1 + 1e-12), seed
        resumed += (False, True) in itertools.pairwise(exact)
    assert resumed >= 2

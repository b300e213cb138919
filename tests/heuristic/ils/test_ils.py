import itertools
import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

from support import data
from support.oracle import brute_force, random_instance, true_cost
from support.search import search
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.heuristic import problem as problems
from vrpb.heuristic.ils import driver
from vrpb.heuristic.ils.chains import routes_of
from vrpb.heuristic.ils.classic.chain import Chain
from vrpb.heuristic.ils.classic.layout import lay_out
from vrpb.heuristic.ils.classic.search import new_search
from vrpb.heuristic.ils.classic.start import prepare
from vrpb.heuristic.ils.classic.two_opt_star import _or_opt
from vrpb.heuristic.ils.driver import solve_ils
from vrpb.heuristic.ils.neighbours import nearest_customers
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.ils.route_exchange import crossover
from vrpb.heuristic.randomness import new_stream
from vrpb.instances.generator.random_instances import generate
from vrpb.instances.reading import read


def test_tiny_instances_are_solved_to_optimality_under_every_rule():
    for seed in range(400):
        instance = random_instance(seed)
        run, (optimum, _) = search(instance, 8_000), brute_force(instance)
        assert run.cost == pytest.approx(optimum), seed
        assert run.plan is None or true_cost(instance, run.plan.routes) == pytest.approx(optimum)


@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("reconnect_share", [0.0, 1.0])
def test_every_iteration_keeps_the_rules_and_its_totals_equal_a_recomputation(
    reconnect_share, soft
):
    parameters = Parameters(
        reconnect_share=reconnect_share,
        penalty_period=9,
        soft_route=0,
        soft_visits=0,
        soft_customers=0 if soft else 19,
    )
    changes = softened = 0
    for seed in range(40):
        instance = random_instance(seed, customers=18)
        problem = problems.build_problem(instance)
        if problem.min_routes > problem.max_routes:
            continue
        near = nearest_customers(problem, parameters.ruin_neighbours)
        layout = lay_out(instance, problem, near, parameters.insert_neighbours)
        chain = Chain(layout, new_search(layout, parameters, 50.0, new_stream(seed)), Plan([]))
        before = None
        for _ in range(60):
            chain.anneal(np.arange(1, 19), 1, 100.0, 100.0)
            nodes, halves = chain.solution[:2]
            routes = [layout.old[route].tolist() for route in routes_of(nodes["next"], 19)]
            changes += routes != before
            before, totals = routes, chain.solution.totals[0]
            assert sorted(stop for route in routes for stop in route) == list(range(1, 19))
            assert problem.min_routes <= len(routes) == totals["routes"] <= problem.max_routes
            overloaded = 0
            for route in routes:
                kinds = problem.kind[route]
                assert list(kinds) == sorted(kinds)
                assert instance.allow_pickup_only or kinds[0] == 0
                for kind in (0, 1):
                    load = problem.demand[route][kinds == kind].sum()
                    half = halves[nodes["half"][layout.new[route[0]]] & -2 | kind]
                    assert half["excess"] == load - problem.capacity
                    assert half["room"] == max(0, problem.capacity - load)
                    overloaded += load > problem.capacity
            assert totals["overloaded"] == overloaded
            softened += totals["stiffness"] > 0
            if chain.best_cost < math.inf:
                assert true_cost(instance, chain.best_plan().routes) == pytest.approx(
                    chain.best_cost
                )
            driven = problem.matrix[Plan(routes).arcs()].sum()
            assert totals["cost"] == pytest.approx(driven + len(routes) * instance.vehicle_cost)
    assert changes > 500
    assert (softened > 500) if soft else not softened


def test_a_soft_capacity_is_hard_again_by_the_end_of_an_annealing():
    instance = generate(200, route_size=25, seed=1)
    start = prepare(instance, Parameters(), None)
    chain = start.chains(new_stream(1))(start.plan)
    everyone, arc = np.arange(1, 201), start.typical_arc
    chain.anneal(everyone, 2_000, 1.5 * arc, 0.3 * arc)
    assert chain.solution.totals[0]["stiffness"] == 0  # too fast to harden in time
    chain.anneal(everyone, 20_000, 1.5 * arc, 0.3 * arc)
    assert chain.solution.totals[0]["stiffness"] > 0
    assert not chain.solution.prices.any()
    warm = chain.best_cost
    chain.anneal(everyone, 40_000, 0.3 * arc, 0.03 * arc)
    assert chain.solution.totals[0]["stiffness"] == 0
    assert true_cost(instance, chain.best_plan().routes) == chain.best_cost < warm


def test_a_short_search_of_many_customers_ends_far_below_its_start():
    instance = generate(3_000, route_size=25, seed=1)
    assert search(instance, 60_000).cost < 0.9 * search(instance, 1).cost


def test_a_stretch_is_shifted_to_its_cheapest_place_and_keeps_its_direction():
    matrix = np.random.default_rng(1).uniform(1, 50, (10, 10)) * (1 - np.eye(10))
    instance = Instance.from_matrix(matrix, [0] + [1] * 9, [False] * 10, capacity=9)
    problem, stops = problems.build_problem(instance), list(range(1, 10))
    for low, end in itertools.combinations(range(1, 9), 2):
        rest = stops[:low] + stops[end:]
        moved = [rest[:at] + stops[low:end] + rest[at:] for at in range(1, len(rest)) if at != low]
        best = min(moved, key=lambda row: matrix[row[:-1], row[1:]].sum(), default=stops)
        scratch = SimpleNamespace(rows=np.array([stops]))
        _or_opt(problem, scratch, 9, low, end - 1)
        assert scratch.rows[0].tolist() == best


@pytest.mark.parametrize("rule", ["exact", "round", "haversine"])
def test_distances_computed_on_the_fly_are_the_instances_own(monkeypatch, rule):
    monkeypatch.setattr(problems, "MATRIX_NODES", 0)
    points = np.random.default_rng(1).uniform(-60, 60, (30, 2))
    pickups = np.arange(30) % 3 == 2
    instance = Instance.from_coordinates(points, [0] + [1] * 29, pickups, capacity=5, distance=rule)
    problem = problems.build_problem(instance)
    computed = [[problems.distance(problem, i, j) for j in range(30)] for i in range(30)]
    assert np.array(computed) == pytest.approx(instance.distance_matrix())
    run = search(instance, 5_000)
    assert true_cost(instance, run.plan.routes) == pytest.approx(run.cost)


def test_any_initial_plan_is_repaired():
    for seed in range(60):
        instance, rng = generate(15, seed=seed), random.Random(seed)
        junk = [rng.choices(range(-2, 20), k=rng.randrange(12)) for _ in range(rng.randrange(30))]
        run = search(instance, 3_000, initial=Plan(junk))
        assert true_cost(instance, run.plan.routes) < math.inf


def test_a_valid_initial_plan_is_never_made_worse():
    instance = generate(120, seed=3)
    good = search(instance, 150_000)
    assert search(instance, 10).cost > good.cost
    assert search(instance, 10, initial=good.plan).cost <= good.cost


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_and_iterations_fix_the_plan(workers):
    instance = generate(70, seed=2)
    first, second = (search(instance, 60_000, workers=workers) for _ in range(2))
    assert first.plan == second.plan
    assert first.iterations == 60_000 * workers
    assert search(instance, 50, seed=1).plan != search(instance, 50, seed=2).plan


def test_a_spent_budget_still_gives_a_first_plan():
    instance = generate(300, seed=1)
    run = Run(instance, Budget(0))
    solve_ils(instance, run, seed=1)
    assert true_cost(instance, run.plan.routes) < math.inf


def test_a_child_has_routes_of_both_parents():
    instance = generate(100, seed=1)
    parents = [search(instance, 3_000, seed).plan for seed in (1, 2)]
    near = nearest_customers(problems.build_problem(instance), 8).mixed
    child, region = crossover(*parents, near, 25, np.random.default_rng(1))
    base, donor, routes = (plan.routes for plan in (*parents, child))
    assert len(routes) == len(base)
    assert routes[0] in donor
    assert routes[-1] in base
    touched = {stop for route in base if route not in routes for stop in route} | set(routes[0])
    assert touched <= set(region.tolist())


@pytest.mark.parametrize(("name", "optimum"), [("gjb/G1", 306305.40), ("ftv/ftv33.50", 1841)])
def test_published_optima_are_reached(name, optimum):
    run = search(read(data(f"{name}.vrpb"), fleet="exact"), 600_000)
    assert run.cost == pytest.approx(optimum, abs=0.03)


def test_a_slow_start_does_not_use_up_a_short_search(monkeypatch):
    class Clock(Budget):
        elapsed = 0.0

    def slow_worker(*arguments):
        run.budget.elapsed += 5
        return worker(*arguments)

    instance, worker = generate(20), driver.Worker
    run = Run(instance, Clock(60))
    monkeypatch.setattr(driver, "Worker", slow_worker)
    solve_ils(instance, run, seed=1, iterations=500, seconds=1)
    assert run.iterations == 500

"""Each neighbourhood against a recomputation and against a plain enumeration of its moves."""

import itertools
import math
import random

import numpy as np
import pytest

from support.oracle import random_instance
from vrpb.heuristic.paper.arc_costs import build_network
from vrpb.heuristic.paper.insertion import complete
from vrpb.heuristic.paper.moves import record
from vrpb.heuristic.paper.moves.perturbations import PERTURBATIONS, perturb
from vrpb.heuristic.paper.rvnd import apply_move, descend, scan
from vrpb.heuristic.paper.solution import new_solution
from vrpb.heuristic.problem import build_problem
from vrpb.heuristic.randomness import new_stream

NAMES = {
    "2-opt": record.TWO_OPT,
    "Exchange": record.EXCHANGE,
    "Or-opt 1": record.OR_OPT_1,
    "Or-opt 2": record.OR_OPT_2,
    "Or-opt 3": record.OR_OPT_3,
    "Shift(1,0)": record.SHIFT_1_0,
    "Shift(2,0)": record.SHIFT_2_0,
    "Swap(1,1)": record.SWAP_1_1,
    "Swap(2,1)": record.SWAP_2_1,
    "Swap(2,2)": record.SWAP_2_2,
    "Crossover": record.CROSSOVER,
}


def random_solutions(count, customers=12):
    """Routes drawn at random under every rule option; many overload a vehicle."""
    for seed in range(count):
        instance = random_instance(seed, customers)
        problem = build_problem(instance)
        if problem.min_routes <= problem.max_routes:
            rng, network = random.Random(seed), build_network(problem)
            routes = [[] for _ in range(min(problem.max_routes, max(2, problem.min_routes)))]
            for customer in rng.sample(range(1, customers + 1), customers):
                rng.choice(routes).append(customer)
            yield instance, network, complete(network, routes, rng, lambda: False)


def measure(instance, network, routes):
    """Overload and cost from the definition; None where a rule that must hold is broken."""
    problem, overload, cost = network.problem, 0, 0.0
    for route in routes:
        kinds = [instance.is_pickup[stop] for stop in route]
        if not route:
            if problem.min_routes == problem.max_routes:
                return None
            continue
        if kinds != sorted(kinds) or (kinds[0] and not instance.allow_pickup_only):
            return None
        for kind in (False, True):
            load = sum(problem.demand[stop] for stop in route if instance.is_pickup[stop] == kind)
            overload += max(0, load - problem.capacity)
        legs = np.minimum(instance.distances([0, *route], [*route, 0]), problem.closed_road)
        cost += instance.vehicle_cost + legs.sum()
    return overload, cost


def trades(a, b, taken, given):
    for i, j in itertools.product(range(len(a) - taken + 1), range(len(b) - given + 1)):
        for one, other in itertools.product((1, -1), repeat=2):
            yield (
                a[:i] + b[j : j + given][::one] + a[i + taken :],
                b[:j] + a[i : i + taken][::other] + b[j + given :],
            )


def neighbours(name, a, b):
    """The neighbourhood spelt out on lists; for Swap(2,2), the part that keeps pairs adjacent."""
    spots = range(len(a))
    if name == "2-opt":
        for i, j in itertools.combinations(spots, 2):
            yield (a[:i] + a[i : j + 1][::-1] + a[j + 1 :],)
    elif name == "Exchange":
        for i, j in itertools.combinations(spots, 2):
            yield ([*a[:i], a[j], *a[i + 1 : j], a[i], *a[j + 1 :]],)
    elif name.startswith("Or-opt"):
        length = int(name[-1])
        for i, j in itertools.product(range(len(a) - length + 1), repeat=2):
            rest = a[:i] + a[i + length :]
            yield (rest[:j] + a[i : i + length] + rest[j:],)
    elif name == "Crossover":
        for i, j in itertools.product(range(len(a) + 1), range(len(b) + 1)):
            yield a[:i] + b[j:], b[:j] + a[i:]
    else:
        yield from trades(a, b, int(name[-4]), int(name[-2]))


def route_pairs(solution, neighbourhood):
    routes = solution.open_routes[: solution.totals[0]["open"]].tolist()
    if neighbourhood < record.INTRA_ROUTE:
        return [(route, route) for route in routes]
    return list(itertools.permutations(routes, 2))


def stops(solution, route):
    return solution.tour[solution.start[route] + 1 : solution.start[route + 1]].tolist()


def best_move(network, solution, neighbourhood, a, b):
    best = np.zeros(1, record.MOVE)[0]
    scan(network, solution, neighbourhood, a, b, best)
    return best


@pytest.mark.parametrize("name", NAMES)
def test_a_move_changes_cost_and_overload_by_what_it_states(name):
    applied = parted = 0
    for instance, network, solution in random_solutions(70):
        overload, cost = measure(instance, network, solution.routes())
        for a, b in route_pairs(solution, NAMES[name])[:6]:
            best = best_move(network, solution, NAMES[name], a, b)
            if best["overload"] or best["delta"]:
                moved = solution.copy()
                apply_move(network, moved, best)
                expected = (overload + best["overload"], pytest.approx(cost + best["delta"]))
                assert measure(instance, network, moved.routes()) == expected
                assert moved.score == expected
                assert sorted(itertools.chain(*moved.routes())) == list(range(1, 13))
                applied += 1
                parted += bool(best["out"]["parted"] or best["back"]["parted"])
    assert applied >= 10
    assert (parted > 0) == (name == "Swap(2,2)")


@pytest.mark.parametrize("name", NAMES)
def test_a_neighbourhood_finds_its_best_move(name):
    for instance, network, solution in random_solutions(30):
        for a, b in route_pairs(solution, NAMES[name])[:3]:
            routes = [stops(solution, route) for route in {a: 0, b: 0}]
            before = measure(instance, network, routes)
            options = neighbours(name, routes[0], routes[-1])
            scores = [measure(instance, network, option) for option in options]
            overload, cost = min([before, *filter(None, scores)])
            best = best_move(network, solution, NAMES[name], a, b)
            found = (before[0] + best["overload"], before[1] + best["delta"])
            if name == "Swap(2,2)":
                assert found <= (overload, cost + 1e-6)
            else:
                assert found == (overload, pytest.approx(cost))


def test_remembered_moves_never_hide_an_improvement():
    for _, network, solution in random_solutions(40, customers=25):
        stream = new_stream(1)
        for perturbation in [*PERTURBATIONS] * 3:
            perturb(network, solution, stream, perturbation, False)
            list(descend(network, solution, stream))
            fresh = new_solution(network, solution.routes())
            list(descend(network, fresh, stream))
            assert fresh.routes() == solution.routes()


@pytest.mark.parametrize("perturbation", PERTURBATIONS)
def test_a_perturbation_changes_the_routes_and_keeps_the_rules(perturbation):
    changed = 0
    for instance, network, solution in random_solutions(60):
        stream = new_stream(2)
        list(descend(network, solution, stream))
        if solution.score[0] == 0:
            before = solution.routes()
            perturb(network, solution, stream, perturbation, True)
            routes = solution.routes()
            assert measure(instance, network, routes) == (0, pytest.approx(solution.score[1]))
            assert sorted(itertools.chain(*routes)) == list(range(1, 13))
            assert network.problem.min_routes <= len(routes) <= network.problem.max_routes
            assert math.isfinite(solution.score[1])
            changed += routes != before
    assert changed >= 10

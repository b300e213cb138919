"""From a plan to a solution, and back."""

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import routes_of
from vrpb.heuristic.ils.family import annealing
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search
from vrpb.heuristic.ils.family.solution import Solution, empty_solution


def solution_of(problem: Problem, search: Search, plan: Plan, mend: bool = False) -> Solution:
    """From any routes of known types. With `mend`, what breaks a rule is inserted anew."""
    routes, kinds = _salvage(problem, plan)
    tour = np.array([stop for route in routes for stop in (*route, 0)], np.int64)
    missing = np.setdiff1d(np.arange(1, problem.customers + 1), tour)
    stops, rng = problem.stops[missing], np.random.default_rng(int(search.stream[0]))
    far = stops["remoteness"] * (1.0 if mend else rng.random(len(missing)))
    missing = missing[np.lexsort((-far, stops["phase"]))]
    solution = empty_solution(problem)
    annealing.load(problem, solution, search, tour, np.array(kinds, np.int64), missing, mend)
    return solution


def plan_on_some_types(problem: Problem, search: Search) -> Plan:
    """A first plan without some random types, where the others can carry everything.

    Insertion grows routes into large vehicles, and annealing seldom undoes that mix.
    """
    rng, vehicles = np.random.default_rng(int(search.stream[0])), problem.vehicles.copy()
    counts, needs = vehicles["count"], problem.quantities["peak"]
    for kind in rng.permutation(len(counts))[: rng.integers(len(counts))]:
        others = np.where(np.arange(len(counts)) == kind, 0.0, counts)
        enough = others @ problem.capacities > search.state[0]["spare_room"] * needs.sum(axis=0)
        if enough.all() and (problem.capacities[others > 0].max(axis=0) >= needs).all():
            counts[kind] = 0
    return present_plan(problem, solution_of(problem._replace(vehicles=vehicles), search, Plan([])))


def present_plan(problem: Problem, solution: Solution) -> Plan:
    """It need not be valid."""
    return plan_of(problem, solution.nodes["next"], solution.routes["kind"])


def plan_of(problem: Problem, successors: Ints, kinds: Ints) -> Plan:
    places = problem.customers + 1
    driven = successors[places:] < places
    return Plan(routes_of(successors, places), types=(kinds[driven] + 1).tolist())


def _salvage(problem: Problem, plan: Plan) -> tuple[list[list[int]], list[int]]:
    """The first routes that the fleet allows, in order and without repeats, and their kinds.

    The idle vehicles of an exact fleet follow, with empty routes.
    """
    phases, spare = problem.stops["phase"].tolist(), problem.vehicles["count"].tolist()
    waiting = set(range(1, problem.customers + 1))
    routes: list[list[int]] = []
    kinds = []
    for route, number in zip(plan.routes, plan.type_numbers, strict=True):
        stops = [stop for stop in dict.fromkeys(route) if stop in waiting]
        if stops and spare[number - 1] and len(routes) < problem.max_routes:
            waiting.difference_update(stops)
            spare[number - 1] -= 1
            routes.append(sorted(stops, key=phases.__getitem__))
            kinds.append(number - 1)
    if problem.exact_fleet:
        kinds += [kind for kind, count in enumerate(spare) for _ in range(count)]
    return routes + [[] for _ in kinds[len(routes) :]], kinds

"""One solution under annealing, as Python sees it."""

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import routes_of
from vrpb.heuristic.ils.family import annealing
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search
from vrpb.heuristic.ils.family.solution import empty_solution


class Chain:
    """Starts from any routes of known types. With `mend`, what breaks a rule is inserted anew."""

    def __init__(self, problem: Problem, search: Search, plan: Plan, mend: bool = False) -> None:
        self.problem, self.search = problem, search
        self.solution = empty_solution(problem)
        search.best[:] = np.arange(len(search.best))
        routes, kinds = _salvage(problem, plan)
        tour = np.array([stop for route in routes for stop in (*route, 0)], np.int64)
        missing = np.setdiff1d(np.arange(1, problem.customers + 1), tour)
        stops = problem.stops[missing]
        missing = missing[np.lexsort((-stops["remoteness"], stops["phase"]))]
        vehicles = np.array(kinds, np.int64)
        annealing.load(problem, self.solution, search, tour, vehicles, missing, mend)

    def anneal(self, region: Ints, iterations: int, hot: float, cold: float) -> None:
        annealing.anneal(self.problem, self.solution, self.search, region, iterations, hot, cold)

    @property
    def best_cost(self) -> float:
        return float(self.search.state["best_cost"][0])

    def best_plan(self) -> Plan:
        return self._plan(self.search.best, self.search.best_kinds)

    def present_plan(self) -> Plan:
        """It need not be valid."""
        return self._plan(self.solution.nodes["next"], self.solution.routes["kind"])

    def _plan(self, successors: Ints, kinds: Ints) -> Plan:
        places = self.problem.customers + 1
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

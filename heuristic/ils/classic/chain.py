"""One solution under annealing, as Python sees it."""

from collections.abc import Iterable, Sequence

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import routes_of
from vrpb.heuristic.ils.classic import annealing
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import empty_solution
from vrpb.heuristic.problem import Problem


class Chain:
    """Starts from any routes at all: what breaks a rule is taken out and inserted anew."""

    def __init__(self, problem: Problem, search: Search, plan: Plan) -> None:
        self.problem, self.search = problem, search
        self.solution = empty_solution(problem)
        search.state["best_cost"] = problem.closed_road
        search.best[:] = np.arange(len(search.best))
        kept = _salvage(problem, plan.routes)
        tour = np.array([stop for route in kept for stop in (*route, 0)], np.int64)
        missing = np.setdiff1d(np.arange(1, len(problem.demand)), tour)
        missing = missing[np.argsort(-problem.demand[missing], kind="stable")]
        annealing.load(problem, self.solution, search, tour, missing)

    def anneal(self, region: Ints, iterations: int, hot: float, cold: float) -> None:
        annealing.anneal(self.problem, self.solution, self.search, region, iterations, hot, cold)

    @property
    def best_cost(self) -> float:
        cost = float(self.search.state["best_cost"][0])
        return cost if cost < self.problem.closed_road else np.inf

    def best_plan(self) -> Plan:
        return Plan(routes_of(self.search.best, len(self.problem.demand)))


def _salvage(problem: Problem, routes: Iterable[Sequence[int]]) -> list[list[int]]:
    """The heaviest routes that the fleet allows, without repeats or overload, deliveries first."""
    demand, kind = problem.demand.tolist(), problem.kind.tolist()
    waiting = set(range(1, len(demand)))
    kept = []
    for route in routes:
        halves: tuple[list[int], list[int]] = ([], [])
        loads = [0, 0]
        for stop in route:
            if stop in waiting and loads[kind[stop]] + demand[stop] <= problem.capacity:
                waiting.remove(stop)
                halves[kind[stop]].append(stop)
                loads[kind[stop]] += demand[stop]
        if any(halves):
            kept.append((sum(loads), halves[0] + halves[1]))
    if len(kept) > problem.max_routes:
        kept.sort(key=lambda entry: -entry[0])
    return [route for _, route in kept[: problem.max_routes]]

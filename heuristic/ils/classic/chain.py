"""One solution under annealing, as Python sees it."""

from collections.abc import Iterable, Sequence

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import routes_of
from vrpb.heuristic.ils.classic import annealing
from vrpb.heuristic.ils.classic.layout import Layout
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import empty_solution

NOBODY = np.zeros(0, np.int64)


class Chain:
    """Starts from any routes at all: what breaks a rule is taken out and inserted anew."""

    def __init__(self, layout: Layout, search: Search, plan: Plan) -> None:
        problem = layout.problem
        self.layout, self.problem, self.search = layout, problem, search
        self.solution = empty_solution(problem, search.prices)
        search.state["best_cost"] = problem.closed_road
        kept = _salvage(layout, plan.routes)
        tour = np.array([stop for route in kept for stop in (*route, 0)], np.int64)
        missing = 1 + np.flatnonzero(np.bincount(tour, minlength=len(layout.old))[1:] == 0)
        missing = missing[np.argsort(-problem.demand[missing], kind="stable")]
        tour = np.concatenate([tour, -missing])
        annealing.anneal(problem, self.solution, search, tour, NOBODY, 0, 1.0, 1.0)

    def anneal(self, region: Ints, iterations: int, hot: float, cold: float) -> None:
        seeds = np.sort(self.layout.new[region])
        annealing.anneal(
            self.problem, self.solution, self.search, NOBODY, seeds, iterations, hot, cold
        )

    @property
    def best_cost(self) -> float:
        cost = float(self.search.state["best_cost"][0])
        return cost if cost < self.problem.closed_road else np.inf

    def best_plan(self) -> Plan:
        old = self.layout.old.tolist()
        routes = routes_of(self.solution.best, len(old))
        return Plan(map(old.__getitem__, route) for route in routes)


def _salvage(layout: Layout, routes: Iterable[Sequence[int]]) -> list[list[int]]:
    """The heaviest routes that the fleet allows, without repeats or overload, deliveries first."""
    problem = layout.problem
    demand, kind = problem.demand.tolist(), problem.kind.tolist()
    waiting = dict(enumerate(layout.new[1:].tolist(), 1))
    kept = []
    for route in routes:
        halves: tuple[list[int], list[int]] = ([], [])
        loads = [0, 0]
        for customer in route:
            stop = waiting.get(customer)
            if stop and loads[kind[stop]] + demand[stop] <= problem.capacity:
                del waiting[customer]
                halves[kind[stop]].append(stop)
                loads[kind[stop]] += demand[stop]
        if any(halves):
            kept.append((sum(loads), halves[0] + halves[1]))
    if len(kept) > problem.max_routes:
        kept.sort(key=lambda entry: -entry[0])
    return [route for _, route in kept[: problem.max_routes]]

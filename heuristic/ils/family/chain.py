"""One solution under annealing, as Python sees it."""

import math

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.family import annealing
from vrpb.heuristic.ils.family.ejection import Ejection
from vrpb.heuristic.ils.family.plans import plan_of, plan_on_some_types, present_plan, solution_of
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search


class Chain:
    """Where annealing has long been without a valid plan, ejection takes over to find one."""

    def __init__(self, problem: Problem, search: Search, plan: Plan) -> None:
        self.problem, self.search = problem, search
        if not plan.routes and problem.shared_bases and not problem.exact_fleet:
            plan = plan_on_some_types(problem, search)
        search.state["best_cost"] = math.inf
        self.solution = solution_of(problem, search, plan)
        self._ejection: Ejection | None = None

    def anneal(self, region: Ints, iterations: int, hot: float, cold: float) -> None:
        state = self.search.state[0]
        stuck = (
            state["streak"] * state["penalty_period"]
            >= state["stuck_after"] * self.problem.customers
        )
        if self._ejection is None and (stuck & (self.solution.totals[0]["broken"] > 0)).any():
            plan = present_plan(self.problem, self.solution)
            self._ejection = Ejection(self.problem, self.search, plan)
            state["penalty"][stuck] *= state["stuck_factor"]
            state["streak"][stuck] = 0
        if self._ejection is not None:
            iterations -= self._ejection.iterate(iterations, hot)
            if self._ejection.over:
                self.solution = solution_of(self.problem, self.search, self._ejection.plan())
                self._ejection = None
        annealing.anneal(self.problem, self.solution, self.search, region, iterations, hot, cold)

    @property
    def best_cost(self) -> float:
        return float(self.search.state["best_cost"][0])

    def best_plan(self) -> Plan:
        return plan_of(self.problem, self.search.best, self.search.best_kinds)

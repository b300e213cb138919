"""Finds a valid plan for a tight fleet, as Christiaens and Vanden Berghe (2020) minimise one.

No rule may be broken, but any customer may be absent, at a price that grows while it is. So those
that are hard to place push out those that are easy.
"""

import math

import numpy as np

from vrpb.core.plan import Plan
from vrpb.heuristic.ils.family import annealing
from vrpb.heuristic.ils.family.plans import present_plan, solution_of
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search
from vrpb.heuristic.ils.family.solution import NONE


class Ejection:
    def __init__(self, problem: Problem, search: Search, plan: Plan) -> None:
        """It leaves the search's prices and its best plan alone."""
        self._search = search._replace(state=search.state.copy(), stamps=search.stamps.copy())
        self._state = state = self._search.state[0]
        self._problem = problem._replace(stops=problem.stops.copy())
        self._prices = self._problem.stops["skip_cost"]
        self._due = 1 + np.flatnonzero(np.isinf(self._prices[1 : problem.customers + 1]))
        self._prices[self._due] = state["dearest"]
        state["penalty"] = state["scale"] * (state["dearest"] / state["typical_arc"] * 1e9)
        state["penalty_period"], state["best_cost"], state["serve_share"] = -1, -math.inf, 0.0
        self._solution = solution_of(self._problem, self._search, plan, mend=True)
        self._left = int(state["ejection_iterations"] * problem.customers)
        self.over = False

    def iterate(self, iterations: int, temperature: float) -> int:
        """Tells how many of the iterations it has used."""
        state, solution, done = self._state, self._solution, 0
        temperature = max(temperature, state["ejection_temperature"] * state["typical_arc"])
        while True:
            absent = self._due[solution.nodes["route"][self._due] == NONE]
            self.over = not len(absent) or done == self._left
            if self.over or done == iterations:
                self._left -= done
                return done
            self._prices[absent] += state["dearest"]
            near = self._search.neighbours[absent, : state["ejection_neighbours"]]
            region = np.append(near[near > 0], absent)
            steps = int(min(state["ejection_slice"], iterations - done, self._left - done))
            annealing.anneal(
                self._problem, solution, self._search, region, steps, temperature, temperature
            )
            done += steps

    def plan(self) -> Plan:
        return present_plan(self._problem, self._solution)

"""One core's share of the search: it anneals chains and posts what they find."""

import math

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.heuristic.ils.chain import Chain
from vrpb.heuristic.ils.moves.savings import Routes
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.ils.search import Search
from vrpb.heuristic.problem import Problem

SAME_COST = 1e-11  # relative


class Worker:
    def __init__(
        self, problem: Problem, search: Search, parameters: Parameters, run: Run, start: Routes
    ) -> None:
        self.problem, self.search, self.parameters, self.run = problem, search, parameters, run
        self.everyone = np.arange(1, len(problem.demand))
        self.best_cost, self.best_routes = math.inf, start
        # No iteration is run here, but the kernel is loaded before the pace is measured.
        self.chain(start).anneal(self.everyone, 0, 1.0, 1.0)

    def chain(self, routes: Routes) -> Chain:
        """A chain from any routes. It takes the place of the one before."""
        chain = Chain(self.problem, self.search, routes)
        self._post(chain)
        return chain

    def cool(
        self,
        chain: Chain,
        schedule: Schedule,
        hottest: float,
        length: float,
        region: Ints | None = None,
    ) -> None:
        """Anneal for `length` iterations, or faster if the search ends sooner."""
        parameters, seeds = self.parameters, self.everyone if region is None else region
        arc = float(self.search.state["typical_arc"][0])
        temperature, coldest = arc * hottest, arc * parameters.last_temperature
        while length > 0 and not schedule.over:
            left = max(1.0, min(length, schedule.iterations_left))
            steps = math.ceil(min(parameters.slice_iterations, left))
            reached = temperature * (coldest / temperature) ** min(1.0, steps / left)
            chain.anneal(seeds, steps, temperature, reached)
            schedule.count(steps)
            self._post(chain)
            temperature, length = reached, length - steps

    def _post(self, chain: Chain) -> None:
        if chain.best_cost < self.best_cost * (1 - SAME_COST):
            self.best_cost, self.best_routes = chain.best_cost, chain.best_routes()
            self.run.offer_plan(Plan(self.best_routes))

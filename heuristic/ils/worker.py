"""One core's share of the search: it anneals chains and posts what they find."""

import math

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.feasibility import route_fits
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.heuristic.ils.chains import Chain, Start
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.randomness import Stream

SAME_COST = 1e-11, 1e-6  # within both this share of the cost, and this share of a typical arc


class Worker:
    def __init__(
        self, instance: Instance, start: Start, parameters: Parameters, run: Run, stream: Stream
    ) -> None:
        self.start, self.parameters, self.run, self.stream = start, parameters, run, stream
        self.everyone = np.arange(1, instance.customers + 1)
        self.best_cost, self.best_plan = math.inf, start.plan
        self._instance, self._chains = instance, start.chains(stream)
        self._checked: set[tuple[int, tuple[int, ...]]] = set()
        # No iteration is run here, but the kernel is loaded before the pace is measured.
        self.chain(start.plan).anneal(self.everyone, 0, 1.0, 1.0)

    def chain(self, plan: Plan) -> Chain:
        """A chain from any plan. It takes the place of the one before."""
        chain = self._chains(plan)
        self._post(chain)
        return chain

    def undercuts(self, cost: float, other: float) -> bool:
        """Whether a cost is below another by more than rounding."""
        return cost < other - min(SAME_COST[0] * other, SAME_COST[1] * self.start.typical_arc)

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
        arc = self.start.typical_arc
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
        if not self.undercuts(chain.best_cost, self.best_cost):
            return
        if self._fits(plan := chain.best_plan()):
            self.best_cost, self.best_plan = chain.best_cost, plan
            self.run.offer_plan(plan)

    def _fits(self, plan: Plan) -> bool:
        """Summaries round times and lengths in their own way, so new routes are gone through."""
        if not self._instance.features:
            return True
        routes = set(zip(plan.type_numbers, plan.routes, strict=True))
        if not all(route_fits(self._instance, *route) for route in routes - self._checked):
            return False
        self._checked = routes
        return True

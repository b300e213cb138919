"""Several short annealings, crossed with each other.

Annealing fixes the layout of the routes early and by chance, region by region. Where there is time
for several, picking each region from the best of them beats one long annealing.
"""

import math
from typing import NamedTuple

import numpy as np

from vrpb.heuristic.ils.chain import Chain
from vrpb.heuristic.ils.construction import Routes
from vrpb.heuristic.ils.crossover import crossover
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.ils.worker import SAME_COST, Worker


class Member(NamedTuple):
    cost: float
    routes: Routes


class Population:
    """Members are valid plans of different costs, the cheapest first."""

    def __init__(self, worker: Worker, schedule: Schedule) -> None:
        self._worker, self._schedule, self._parameters = worker, schedule, worker.parameters
        self._rng = np.random.default_rng(int(worker.search.stream[0]))
        self._members: list[Member] = []

    def admit(self, chain: Chain, in_place_of: int | None = None) -> None:
        """Take the chain's best plan, if it is new and better than the member it would replace."""
        cost, members = chain.best_cost, self._members
        if cost == math.inf:
            return
        if any(abs(cost - member.cost) <= SAME_COST * cost for member in members):
            return
        if in_place_of is None:
            members.append(Member(cost, chain.best_routes()))
        elif cost < members[in_place_of].cost:
            members[in_place_of] = Member(cost, chain.best_routes())
        members.sort()

    def found(self, start: Routes, count: int, length: float) -> None:
        """Anneal `count` members for `length` iterations each."""
        worker, hottest = self._worker, self._parameters.first_temperature
        for _ in range(count):
            if self._schedule.over:
                return
            chain = worker.chain(start)
            worker.cool(chain, self._schedule, hottest, length)
            self.admit(chain)

    def breed(self, end: float) -> None:
        """Until the search's iteration `end`. As that nears, only the best have children."""
        schedule = self._schedule
        began, founders = schedule.done, len(self._members)
        while self._members and not schedule.over and schedule.done < end:
            done, left = schedule.done - began, min(end - schedule.done, schedule.iterations_left)
            self._cross(2 + round((founders - 1) * left / (left + done + 1)))

    def _cross(self, parents: int) -> None:
        parameters, worker, members, rng = self._parameters, self._worker, self._members, self._rng
        base = int(rng.integers(min(parents, len(members))))
        donor = (base + int(rng.integers(1, max(2, len(members))))) % len(members)
        size = int(rng.integers(min(parameters.region_customers, len(worker.everyone) // 2) + 1))
        routes, region = crossover(
            members[base].routes, members[donor].routes, worker.search.neighbours, size, rng
        )
        chain = worker.chain(routes)
        hottest, length = parameters.child_temperature, parameters.child_iterations * len(region)
        worker.cool(chain, self._schedule, hottest, length, region)
        self.admit(chain, in_place_of=base)

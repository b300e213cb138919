"""Several short annealings, crossed with each other.

Annealing fixes the layout of the routes early and by chance, region by region. Where there is time
for several, picking each region from the best of them beats one long annealing.
"""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import Chain
from vrpb.heuristic.ils.route_exchange import crossover
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.ils.worker import Worker


class Member(NamedTuple):
    cost: float
    plan: Plan
    after: Ints  # the next stop of each customer


class Population:
    """Members are valid plans, the cheapest first."""

    def __init__(self, worker: Worker, schedule: Schedule) -> None:
        self._worker, self._schedule, self._parameters = worker, schedule, worker.parameters
        self._rng = np.random.default_rng(int(worker.stream[0]))
        self._members: list[Member] = []

    def admit(self, chain: Chain, apart: float = 0.0) -> None:
        """Take the chain's best plan, unless a member within `apart` arcs of it is as good.

        It takes the place of all members within that distance, so no layout crowds out the others.
        """
        if chain.best_cost == math.inf:
            return
        plan = chain.best_plan()
        tails, heads = plan.arcs()
        after, before = np.zeros((2, len(self._worker.everyone) + 1), np.int64)
        after[tails], before[heads] = heads, tails
        kept = [Member(chain.best_cost, plan, after[1:])]
        for member in self._members:
            if np.count_nonzero((member.after != after[1:]) & (member.after != before[1:])) > apart:
                kept.append(member)
            elif not self._worker.undercuts(chain.best_cost, member.cost):
                return
        self._members = sorted(kept, key=lambda member: member.cost)

    def found(self, start: Plan, count: int, length: float) -> None:
        """Spend `count` annealings of `length` iterations on new members."""
        worker, parameters = self._worker, self._parameters
        while count > 0 and not self._schedule.over:
            chain = worker.chain(start)
            for _ in range(min(count, 1 + parameters.second_chances)):
                spread = parameters.founding_spread ** (count % 3 - 1)
                worker.cool(chain, self._schedule, spread * parameters.first_temperature, length)
                count -= 1
                if chain.best_cost < math.inf:
                    break
            self.admit(chain)

    def breed(self, end: float) -> None:
        """Until the search's iteration `end`. As that nears, niches shrink and the worst die."""
        schedule = self._schedule
        began, room = schedule.done, max(len(self._members), self._parameters.least_room)
        while self._members and not schedule.over and schedule.done < end:
            done, left = schedule.done - began, min(end - schedule.done, schedule.iterations_left)
            young = left / (left + done + 1)
            apart = young * self._parameters.niche * len(self._worker.everyone)
            self.admit(self._child(), apart)
            del self._members[2 + round((room - 1) * young) :]

    def _child(self) -> Chain:
        parameters, worker, members, rng = self._parameters, self._worker, self._members, self._rng
        base = int(rng.integers(len(members)))
        donor = (base + int(rng.integers(1, max(2, len(members))))) % len(members)
        size = int(rng.integers(min(parameters.region_customers, len(worker.everyone) // 2) + 1))
        child, region = crossover(
            members[base].plan, members[donor].plan, worker.start.neighbours, size, rng
        )
        chain = worker.chain(child)
        hottest = parameters.child_temperature * 2 ** rng.uniform(-1, 1)
        length = parameters.child_iterations * len(region)
        worker.cool(chain, self._schedule, hottest, length, region)
        return chain

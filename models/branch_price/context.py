"""What all nodes of one search share."""

from collections.abc import Callable

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import fixed_rows
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.pricer import Pricer
from vrpb.models.network import Network


class Context:
    def __init__(
        self,
        network: Network,
        run: Run,
        parameters: Parameters,
        between_pricings: Callable[[], None],
    ) -> None:
        self.between_pricings = between_pricings
        self.network, self.run, self.parameters = network, run, parameters
        self.pricers = [Pricer(network, side, run, parameters) for side in network.sides]
        self._cost = self._cutoff = network.ceiling

    @property
    def cutoff(self) -> float:
        """Plans that cost this much or more are of no interest. It never rises.

        A bound at the cutoff proves the best plan optimal or, with no plan, that none exists.
        """
        cost = self.run.cost
        if cost < self._cost:
            self._cost, self._cutoff = cost, min(self._cutoff, self.run.precision.cutoff(cost))
        return self._cutoff

    @property
    def steps(self) -> int:
        """The work of the latest exact pricing."""
        return sum(pricer.steps for pricer in self.pricers)

    def kept_columns(self, node: Node) -> int:
        """How many an LP is thinned out to."""
        return int(self.parameters.kept_columns * (fixed_rows(self.network) + len(node.rows)))

    def gap_above(self, bound: float) -> float:
        """The gap by which progress is judged. It is positive, and no wider for a poor plan."""
        widest = self.parameters.widest_gap * abs(bound)
        return max(min(self.cutoff - bound, widest), 1e-6 * self.network.near)

    def crowded(self) -> Bools:
        """By node: whether it had so many labels that paths should remember no more there."""
        crowded = np.zeros(len(self.network.costs), np.bool_)
        for pricer in self.pricers:
            crowded[pricer.side.nodes] |= pricer.crowded
        return crowded

    def prepare(self, node: Node) -> None:
        for pricer in self.pricers:
            pricer.prepare(node.memory, node.rows, node.main_alone)

    def offer_flow(self, flow: Floats) -> None:
        plan = walks.plan_of(self.network, flow)
        if plan is not None:
            self.run.offer_plan(plan)

"""Finds cheap paths on one side: by labelling, or by inspection once all useful ones are listed."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master.duals import Duals
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.enumeration import Paths
from vrpb.models.branch_price.pricing.graphs import Arcs, GraphMaker, Graphs
from vrpb.models.branch_price.pricing.labeller import Labeller, Limits
from vrpb.models.branch_price.pricing.pools import Inspector, last_nodes, pool_costs
from vrpb.models.network import Network, Side

GUIDED_SHARE = 0.5  # of the labels of an exact search, about


class Effort(IntEnum):
    QUICK = 0  # on few arcs, with only ever cheaper labels
    GUIDED = 1  # on few arcs, with the labels that a quick pricing would complete cheaply
    EXACT = 2


@dataclass(frozen=True)
class Reach:
    """What is left of a side when only paths below some reduced cost matter."""

    to_end: Floats  # by last node: at most the reduced cost of any such path, its end not counted
    arcs: Bools  # outward arcs on such a path
    pool: Paths | None  # all such paths, where they are few enough


class Pricer:
    def __init__(self, network: Network, side: Side, run: Run, parameters: Parameters) -> None:
        self.side, self._parameters = side, parameters
        self.steps = 0  # the work of the latest exact pricing
        self._maker = GraphMaker(side, parameters)
        self._labeller = Labeller(side, self._maker.buckets, run, parameters)
        self._inspector = Inspector(network, side, run, parameters)
        self._crowds = np.zeros((2, len(side.nodes)))  # guided, and exact
        self._main_alone = False
        self._guide: Limits = None, None
        self._guided_at, self._guide_uses = np.zeros(len(network.costs)), 0

    @property
    def crowded(self) -> Bools:
        """By node: whether it has so many labels that paths should remember no more there."""
        crowded: Bools = self._crowds.max(axis=0) > self._parameters.crowd
        return crowded

    def prepare(self, memory: Bools, rows: Sequence[Row], main_alone: bool = False) -> None:
        """Take over a node's ng-neighbourhoods, its subset rows and which resources count."""
        self._maker.prepare(memory, rows)
        self._main_alone, self._guide_uses = main_alone, 0

    def cheapest_paths(
        self, duals: Duals, ends: Floats, pool: Paths | None, effort: Effort
    ) -> tuple[Paths, Floats]:
        """Paths of negative reduced cost, cheapest first. If exact, none is cheaper than that."""
        maker, labeller, exact = self._maker, self._labeller, effort == Effort.EXACT
        count = max(self._parameters.columns_at_once, len(ends))
        arcs = maker.every_arc(duals) if exact or pool is not None else maker.promising(duals, ends)
        graphs = maker.graphs(duals, ends, arcs)
        if pool is not None:
            return self._inspector.cheapest(graphs, pool, count, exact)
        graphs = self._relaxed(graphs)
        limits = self._guiding(graphs, duals) if effort == Effort.GUIDED else (None, None)
        paths, costs = labeller.cheapest(graphs, count, effort > Effort.QUICK, limits)
        if effort == Effort.GUIDED:
            self._crowds[0] = labeller.crowds / GUIDED_SHARE
        if exact:
            self._crowds[1], self.steps = labeller.crowds, labeller.steps
            labeller.balance()
            maker.want(paths)
        return paths, costs

    def fits(self, duals: Duals, paths: Paths) -> Bools:
        """Which paths keep every resource."""
        ends, arcs = np.zeros(len(self.side.nodes)), self._maker.every_arc(duals)
        return np.isfinite(pool_costs(self._maker.graphs(duals, ends, arcs), paths)[0])

    def reach(
        self, duals: Duals, ends: Floats, pool: Paths | None, limit: float, listing: bool
    ) -> Reach:
        """Keep what lies on a path of reduced cost below `limit`; with `listing`, try to list."""
        graphs = self._maker.graphs(duals, ends, self._maker.every_arc(duals))
        if pool is None:
            to_end, arcs, backward = self._labeller.reach(self._relaxed(graphs), limit)
            if listing:
                graphs = self._maker.graphs(duals, ends, Arcs(self.side, arcs))
                pool = self._inspector.list_paths(graphs, backward, limit)
            if pool is None:
                return Reach(to_end, arcs, None)
        costs, totals = pool_costs(graphs, pool)
        useful = totals < limit
        pool = pool[useful]
        to_end, arcs = np.full(len(ends), np.inf), np.zeros((len(ends),) * 2, np.bool_)
        np.minimum.at(to_end, last_nodes(pool), costs[useful])
        to_end[0] = 0.0
        arcs[0, pool[:, 0]] = arcs[pool[:, :-1], pool[:, 1:]] = True
        return Reach(to_end, arcs, pool)

    def _relaxed(self, graphs: Graphs) -> Graphs:
        return graphs.with_main_alone() if self._main_alone else graphs

    def _guiding(self, graphs: Graphs, duals: Duals) -> Limits:
        """One guide serves for as long as the prices move little."""
        margin = self._parameters.guide_margin * duals.network.near
        if not self._guide_uses or np.abs(duals.visits - self._guided_at).max() > margin / 2:
            self._guide = self._labeller.guide(graphs, margin)
            self._guided_at, self._guide_uses = duals.visits, self._parameters.reuses
        self._guide_uses -= 1
        return self._guide

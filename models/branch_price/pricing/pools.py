"""Lists the useful paths of one side, and prices them by inspection."""

from functools import cached_property, partial

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing import enumeration
from vrpb.models.branch_price.pricing.enumeration import PATH, Listing, Paths
from vrpb.models.branch_price.pricing.graphs import Graphs
from vrpb.models.branch_price.pricing.labeller import complete, most_negative
from vrpb.models.branch_price.pricing.labels import WORD_BITS, Labels, record_type
from vrpb.models.network import Network, Side


class Inspector:
    def __init__(self, network: Network, side: Side, run: Run, parameters: Parameters) -> None:
        self._side, self._run, self._parameters = side, run, parameters
        self.true_costs = side.outward(network.costs) if side.own_costs is None else side.own_costs
        self._shortlisted: Paths | None = None  # the pool that the shortlist was drawn from
        self._shortlist, self._uses_left = walks.NO_WALKS, 0

    def cheapest(
        self, graphs: Graphs, pool: Paths, count: int, exact: bool
    ) -> tuple[Paths, Floats]:
        """Unless `exact`, only among the paths that were cheap at a recent full inspection."""
        parameters, self._uses_left = self._parameters, self._uses_left - 1
        if not exact and pool is self._shortlisted and self._uses_left >= 0:
            pool = self._shortlist
        costs = pool_costs(graphs, pool)[1]
        if len(pool) > (size := parameters.shortlist):
            self._shortlisted, self._uses_left = pool, parameters.reuses
            self._shortlist = pool[np.argpartition(costs, size)[:size]]
        chosen = most_negative(costs, count)
        return pool[chosen], costs[chosen]

    @cached_property
    def _order_of_paths(self) -> tuple[Ints, Ints]:
        lots = np.random.default_rng(0).integers(2**48, size=self.true_costs.shape)
        return enumeration.whole_lengths(self.true_costs), lots

    def list_paths(self, graphs: Graphs, backward: Labels, limit: float) -> Paths | None:
        """Every elementary path that can be completed below `limit`, or None if too many."""
        room, every_order = self._parameters.enumeration_labels, self._run.notes is not None
        listing = Listing(
            np.zeros(room, record_type(self._side.resources, *PATH)),
            np.zeros((room, len(self._side.nodes) // WORD_BITS + 1), np.int64),
            np.zeros(0 if every_order else 2 * room + 1, np.int32),
            np.array([0, 1]),
            *self._order_of_paths,
        )
        onward = graphs.backward._replace(resources=self._side.resources)
        if not complete(self._run, partial(enumeration.list_on, onward, backward, listing, limit)):
            return None
        paths = listing.paths[: listing.progress[1]]
        index = np.flatnonzero(paths["cost"] + graphs.matrix()[paths["node"], 0] < limit)
        stops, at = [np.zeros(len(index), np.int16)] * 2, index
        while at.any():
            stops.append(paths["node"][at].astype(np.int16))
            at = paths["parent"][at]
        pool = walks.packed(np.column_stack(stops[::-1]), 0)
        if self._side.own_costs is None:
            return pool
        closes = np.isfinite(pool_costs(graphs, pool)[0])
        if every_order:
            return pool[closes]
        return pool[closes][enumeration.shortest_routes(listing, index[closes])]


def pool_costs(graphs: Graphs, pool: Paths) -> tuple[Floats, Floats]:
    """Without the cost of each path's end, and with it; inf for a path that breaks a resource."""
    costs, arcs = np.zeros(len(pool)), graphs.matrix()
    scratch = np.zeros(2, record_type(graphs.forward.resources))
    enumeration.price_paths(graphs.forward, arcs, pool, scratch, costs)
    return costs, costs + arcs[last_nodes(pool), 0]


def last_nodes(paths: Paths) -> Ints:
    lasts = paths[np.arange(len(paths)), np.einsum("ij->i", paths > 0, dtype=np.int16) - 1]
    return np.asarray(lasts, np.int64)

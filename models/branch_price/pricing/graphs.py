"""Builds the graphs that the labelling kernels read."""

from collections.abc import Sequence

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.problem.features import TIMED
from vrpb.models.branch_price.master.duals import Duals
from vrpb.models.branch_price.master.rows import Row, SubsetRow
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.labels import CUT_WORDS, MAX_SUBSET_ROWS, WORD_BITS, Graph
from vrpb.models.network import Network, Side, arcs_into, cheapest_arcs
from vrpb.models.resources import backwards

LIGHT_SHARE = 1_000  # a customer is light if the capacity holds more than this many like it


def first_memory(network: Network, size: int) -> Bools:
    """[i, j]: whether a path at customer i remembers a visit to j, as it does for the nearest."""
    memory = np.eye(len(network.costs), dtype=np.bool_)
    for customers in network.groups:
        costs = network.costs[np.ix_(customers, customers)]
        # Where time closes arcs, only customers that can be visited either way round make cycles.
        timed = network.instance.features & TIMED
        apart = (np.maximum if timed else np.minimum)(costs, costs.T)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, : size - 1]
        useful = np.take_along_axis(apart, nearest, axis=1) < np.inf if timed else True
        memory[customers[:, None], customers[nearest]] |= useful
    return memory


class GraphMaker:
    """Keeps the tables that change only when a node's rows or neighbourhoods do."""

    def __init__(self, side: Side, parameters: Parameters) -> None:
        self._side, self._sparse_arcs = side, parameters.heuristic_arcs
        self._width = side.capacity // parameters.buckets + 1
        self.buckets = side.capacity // self._width + 1
        self.wanted = np.zeros((len(side.nodes),) * 2, np.bool_)  # sparse graphs have these too
        steps = back = side.resources.demand
        if side.own_costs is not None and side.resources.travel.size:
            driven = np.isfinite(side.own_costs)
            travel = np.where(driven, side.resources.travel, side.capacity)
            steps, back = steps + travel.min(axis=0), back + travel.min(axis=1)
        self._least_step = int(np.minimum(steps, back)[1:].min(initial=side.capacity))
        self._is_light = (steps <= side.capacity // LIGHT_SHARE).astype(np.int64)
        self._is_light[0] = 0

    def prepare(self, memory: Bools, rows: Sequence[Row]) -> None:
        nodes = self._side.nodes
        local = np.ix_(nodes, nodes)
        others = memory[local] & ~np.eye(len(nodes), dtype=np.bool_)
        bits = np.cumsum(others, axis=1)
        self._bit_of = np.where(others, bits, -1).astype(np.int8)
        self._bit_of[range(1, len(nodes)), range(1, len(nodes))] = 0
        self._neighbours = np.zeros((len(nodes), 1 + bits.max()), np.int64)
        at, neighbour = np.nonzero(self._bit_of >= 0)
        self._neighbours[at, self._bit_of[at, neighbour]] = neighbour

        self._rows = [row for row in rows if isinstance(row, SubsetRow) and row.members[0] in nodes]
        self._members = np.zeros((len(nodes), CUT_WORDS), np.int64)
        self._remembered = np.zeros((len(nodes), len(nodes), CUT_WORDS), np.int64)
        for number, row in enumerate(self._rows):
            word, bit = divmod(number, WORD_BITS)
            self._members[1 + np.searchsorted(nodes[1:], row.members), word] |= 1 << bit
            self._remembered[row.memory[local], word] |= 1 << bit

    def graph(self, duals: Duals, ends: Floats, sparse: bool, within: Bools | None = None) -> Graph:
        side = self._side
        costs = side.graph(duals.costs, ends)
        if sparse:
            # Evening out the prices of the two ends ranks arcs alike in both directions.
            cheapest = costs[1:].min(axis=0, initial=np.inf)
            shift = np.where(np.isfinite(cheapest), cheapest, 0.0) / 2
            within = cheapest_arcs(costs + shift[:, None] - shift, self._sparse_arcs) | self.wanted
        if within is not None:
            costs[~within] = np.inf
        penalties = np.zeros(MAX_SUBSET_ROWS)
        penalties[: len(self._rows)] = [duals.penalties.get(row, 0.0) for row in self._rows]
        priced = (penalties > 0).reshape(CUT_WORDS, WORD_BITS) << np.arange(WORD_BITS)
        return Graph(
            costs,
            *arcs_into(costs),
            resources=side.resources,
            least_step=self._least_step,
            width=self._width,
            is_light=self._is_light,
            light_limit=int(self._is_light.sum()),
            neighbours=self._neighbours,
            bit_of=self._bit_of,
            members=self._members & priced.sum(axis=1),
            remembered=self._remembered,
            penalties=penalties,
        )


def reversed_graph(graph: Graph) -> Graph:
    costs = np.ascontiguousarray(graph.costs.T)
    first, tails = arcs_into(costs)
    return graph._replace(
        costs=costs, first=first, tails=tails, resources=backwards(graph.resources)
    )

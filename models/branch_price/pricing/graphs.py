"""Builds the graphs that the labelling kernels read."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.problem.features import TIMED
from vrpb.models.branch_price.master.duals import Duals
from vrpb.models.branch_price.master.rows import Row, SubsetRow
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.enumeration import Paths
from vrpb.models.branch_price.pricing.labels import CUT_BITS, CUT_WORDS, WORD_BITS, Graph
from vrpb.models.network import Network, Side, cheapest_arcs
from vrpb.models.resources import backwards, main_alone

NODES_FOR_A_REUSE = 15  # of a choice of cheap arcs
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


class Graphs(NamedTuple):
    """One side under some prices."""

    forward: Graph
    backward: Graph

    def matrix(self) -> Floats:
        """The forward costs, [tail, head]."""
        size = len(self.forward.members)
        costs = np.full((size, size), np.inf)
        costs[self.forward.tails, heads_of(self.forward)] = self.forward.costs
        return costs

    def with_main_alone(self) -> "Graphs":
        return Graphs(*(graph._replace(resources=main_alone(graph.resources)) for graph in self))


def heads_of(graph: Graph) -> Ints:
    return np.repeat(np.arange(len(graph.members)), np.diff(graph.first))


class Arcs:
    """Some outward arcs of a side, in its own numbers, and those that end a path."""

    def __init__(self, side: Side, mask: Bools) -> None:
        size = len(side.nodes)
        by_head = mask.T.copy()
        by_head[0], by_head[0, 0] = True, False
        self.heads, self.tails = np.divmod(np.flatnonzero(by_head), size)
        self.first = np.searchsorted(self.heads, np.arange(size + 1))
        self.by_tail = np.argsort(self.tails.astype(np.int16), kind="stable")
        self.turned = (
            np.searchsorted(self.tails[self.by_tail], np.arange(size + 1)),
            self.heads[self.by_tail],
        )
        ends = side.nodes[self.tails[size - 1 :]], side.nodes[self.heads[size - 1 :]]
        self._driven = ends[::-1] if side.pickups else ends
        self._own = 0.0 if side.own_costs is None else side.own_costs[self.tails, self.heads]

    def costs(self, duals: Duals, ends: Floats) -> Floats:
        return np.concatenate([ends[1:], duals.costs(*self._driven)]) + self._own


@lru_cache(maxsize=2)  # vehicle types have the same rows, and so do many pricings in turn
def _row_bits(customers: tuple[int, ...], rows: tuple[SubsetRow, ...]) -> tuple[Ints, Ints, Ints]:
    """Which row has each bit at each node; `Graph.members`; and `Graph.remembered`.

    Each row gets the lowest bit that is free at its nodes. One with none costs no path anything.
    """
    size, local = len(customers) + 1, np.zeros(max(customers, default=0) + 1, np.int64)
    local[list(customers)] = np.arange(1, size)
    row_at, members = np.full((size, CUT_BITS), -1), np.zeros((size, CUT_WORDS), np.int64)
    remembered, everywhere = np.zeros((size, size, CUT_WORDS), np.int64), members[0].copy()
    for number, row in enumerate(rows):
        nodes = slice(1, None) if row.memory is None else local[row.reach]
        highest = row_at[nodes].max(axis=0)
        if highest[free := int(highest.argmin())] < 0:
            row_at[nodes, free], (word, bit) = number, divmod(free, WORD_BITS)
            members[local[row.members], word] |= 1 << bit
            if row.memory is None:
                everywhere[word] |= 1 << bit
            else:
                ends = local[row.memory]
                remembered[ends, ends[:, ::-1], word] |= 1 << bit
    if everywhere.any():
        remembered[1:, 1:] |= everywhere
    return row_at, members, remembered


class GraphMaker:
    """Keeps the tables that change only when a node's rows, arcs or neighbourhoods do."""

    def __init__(self, side: Side, parameters: Parameters) -> None:
        self._side, self._parameters = side, parameters
        self._backwards = backwards(side.resources)
        self._shift = (side.capacity // parameters.buckets).bit_length()
        self.buckets = (side.capacity >> self._shift) + 1
        self._wanted = np.zeros((len(side.nodes),) * 2, np.bool_)
        steps = back = side.resources.demand
        if side.own_costs is not None and side.resources.travel.size:
            driven = np.isfinite(side.own_costs)
            travel = np.where(driven, side.resources.travel, side.capacity)
            steps, back = steps + travel.min(axis=0), back + travel.min(axis=1)
        self._least_step = int(np.minimum(steps, back)[1:].min(initial=side.capacity))
        self._is_light = (steps <= side.capacity // LIGHT_SHARE).astype(np.int64)
        self._is_light[0] = 0
        self._allowed: Bools | None = None
        self._memory: Bools | None = None
        self._sparse: Arcs | None = None
        self._uses_left = 0  # of the choice of cheap arcs

    def prepare(self, memory: Bools, rows: Sequence[Row]) -> None:
        if memory is not self._memory:
            self._number_neighbours(memory)
        customers = tuple(self._side.nodes[1:].tolist())
        own = set(customers)
        self._rows = tuple(r for r in rows if isinstance(r, SubsetRow) and r.members[0] in own)
        self._row_at, self._members, self._remembered = _row_bits(customers, self._rows)

    def _number_neighbours(self, memory: Bools) -> None:
        self._memory, nodes = memory, self._side.nodes
        others = memory[nodes][:, nodes] & ~np.eye(len(nodes), dtype=np.bool_)
        at, neighbour = np.nonzero(others)
        bits = 1 + np.arange(len(at)) - np.searchsorted(at, at)
        self._bit_of = np.full(others.shape, -1, np.int8)
        self._bit_of[at, neighbour] = bits
        self._bit_of[range(1, len(nodes)), range(1, len(nodes))] = 0
        self._neighbours = np.zeros((len(nodes), 1 + bits.max(initial=0)), np.int64)
        self._neighbours[:, 0], self._neighbours[at, bits] = np.arange(len(nodes)), neighbour

    def every_arc(self, duals: Duals) -> Arcs:
        if duals.allowed is not self._allowed:
            self._allowed, self._uses_left, side = duals.allowed, 0, self._side
            mask = duals.allowed[side.nodes][:, side.nodes]
            if side.own_costs is not None:
                mask &= side.own_costs < np.inf
            self._every = Arcs(side, mask.T if side.pickups else mask)
        return self._every

    def promising(self, duals: Duals, ends: Floats) -> Arcs:
        """The cheapest few at each node. Among many nodes, one choice serves several pricings."""
        every = self.every_arc(duals)
        if self._uses_left <= 0:
            costs = self.graphs(duals, ends, every).matrix()
            # Evening out the prices of the two ends ranks arcs alike in both directions.
            cheapest = costs[1:].min(axis=0, initial=np.inf)
            shift = np.where(np.isfinite(cheapest), cheapest, 0.0) / 2
            self._cheap = cheapest_arcs(
                costs + shift[:, None] - shift, self._parameters.heuristic_arcs
            )
            self._cheap &= np.isfinite(costs)
            self._sparse, self._uses_left = None, 2 + len(costs) // NODES_FOR_A_REUSE
        if self._sparse is None:
            self._sparse = Arcs(self._side, self._cheap | self._wanted)
        self._uses_left -= 1
        return self._sparse

    def want(self, paths: Paths) -> None:
        """Make the arcs of these paths promising for good."""
        self._wanted[paths[:, :-1], paths[:, 1:]] = True
        self._sparse = None

    def graphs(self, duals: Duals, ends: Floats, arcs: Arcs) -> Graphs:
        costs = arcs.costs(duals, ends)
        penalties = np.array([*(duals.penalties.get(row, 0.0) for row in self._rows), 0.0])
        penalties = penalties[self._row_at if self._rows else self._row_at[:, :0]]
        priced = np.zeros((len(penalties), CUT_WORDS, WORD_BITS + 1), np.bool_)
        if self._rows:
            priced[:, :, :-1] = penalties.reshape(-1, CUT_WORDS, WORD_BITS) > 0
        forward = Graph(
            arcs.first,
            arcs.tails,
            costs,
            resources=self._side.resources,
            least_step=self._least_step,
            shift=self._shift,
            is_light=self._is_light,
            light_limit=int(self._is_light.sum()),
            neighbours=self._neighbours,
            bit_of=self._bit_of,
            members=self._members & np.packbits(priced, -1, "little").view("<i8")[:, :, 0],
            remembered=self._remembered,
            penalties=penalties,
        )
        first, tails = arcs.turned
        backward = forward._replace(first=first, tails=tails, costs=costs[arcs.by_tail])
        return Graphs(forward, backward._replace(resources=self._backwards))

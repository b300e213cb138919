"""Finds cheap paths on one side: by labelling, or by inspection once all useful ones are listed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.duals import Duals
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing import enumeration, labelling
from vrpb.models.branch_price.pricing.enumeration import PATH, Listing, Paths
from vrpb.models.branch_price.pricing.graphs import GraphMaker, reversed_graph
from vrpb.models.branch_price.pricing.labelling import CURSOR, DONE, PAUSED, Joins, Sweep
from vrpb.models.branch_price.pricing.labels import LABEL, WORD_BITS, Graph, Labels, record_type
from vrpb.models.network import Network, Side
from vrpb.models.resources import main_alone
from vrpb.models.stopping import TooManyLabelsError, stop_if_finished

FIRST_ROOM = 256  # labels at each node
BATCH = 4_000
MIDDLE_STEP = 0.025  # of the capacity, where one direction has twice the labels


class Effort(IntEnum):
    QUICK = 0  # on few arcs, with only ever cheaper labels
    THOROUGH = 1  # on few arcs
    EXACT = 2


@dataclass(frozen=True)
class Reach:
    """What is left of a side when only paths below some reduced cost matter."""

    to_end: Floats  # by last node: at most the reduced cost of any such path, its end not counted
    arcs: Bools  # outward arcs on such a path
    pool: Paths | None  # all such paths, where they are few enough


class Pricer:
    def __init__(self, network: Network, side: Side, run: Run, parameters: Parameters) -> None:
        self.side, self._run, self._parameters = side, run, parameters
        self.steps = 0  # the work of the latest exact pricing
        self._work = 0  # labelling steps since the latest pricing began
        self._maker = GraphMaker(side, parameters)
        self._true_costs = side.outward(network.costs) if side.own_costs is None else side.own_costs
        self._label_type = record_type(side.resources, *LABEL)
        self._main_alone = False
        self._middle = 0.4  # the share of the capacity that forward labels go up to
        self._stores = [self._new_store(FIRST_ROOM), self._new_store(FIRST_ROOM)]
        self._batch, self._order = np.zeros(BATCH, self._label_type), np.zeros(BATCH, np.int64)

    def prepare(self, memory: Bools, rows: Sequence[Row], main_alone: bool = False) -> None:
        """Take over a node's ng-neighbourhoods, its subset rows and which resources count."""
        self._maker.prepare(memory, rows)
        self._main_alone = main_alone

    def cheapest_paths(
        self, duals: Duals, ends: Floats, pool: Paths | None, effort: Effort
    ) -> tuple[Paths, Floats]:
        """Paths of negative reduced cost, cheapest first. If exact, none is cheaper than that."""
        graph = self._maker.graph(duals, ends, sparse=effort < Effort.EXACT and pool is None)
        if pool is not None:
            costs = self._pool_costs(graph, pool) + graph.costs[last_nodes(pool), 0]
            chosen = self._best(costs)
            return pool[chosen], costs[chosen]
        paths, costs = self._by_labels(self._relaxed(graph), effort)
        if effort == Effort.EXACT:
            self._maker.wanted[paths[:, :-1], paths[:, 1:]] = True
        return paths, costs

    def fits(self, duals: Duals, paths: Paths) -> Bools:
        """Which paths keep every resource."""
        graph = self._maker.graph(duals, np.zeros(len(self.side.nodes)), sparse=False)
        return np.isfinite(self._pool_costs(graph, paths))

    def _relaxed(self, graph: Graph) -> Graph:
        return graph._replace(resources=main_alone(graph.resources)) if self._main_alone else graph

    def _by_labels(self, graph: Graph, effort: Effort) -> tuple[Paths, Floats]:
        middle, exact = int(self._middle * self.side.capacity), effort > Effort.QUICK
        self._work = 0
        forward = self._label(0, graph, exact, np.full(len(graph.costs), middle))
        backward = self._label_to_middle(graph, exact, middle)
        joins = self._join(graph, forward, backward, middle, 0.0)
        if effort == Effort.EXACT:
            self.steps = self._work
        if exact:
            heavier = np.clip(np.log2(backward.stored.sum() / forward.stored.sum()), -3, 3)
            self._middle = min(0.85, max(0.15, self._middle + MIDDLE_STEP * float(heavier)))
        arcs = self._best(joins.cost)
        heads = np.searchsorted(graph.first, arcs, side="right") - 1
        inner = _trace(forward, graph.tails[arcs], joins.forward[arcs])[:, ::-1]
        outer = _trace(backward, heads, joins.backward[arcs])
        return walks.packed(np.hstack([inner, outer]), 0), joins.cost[arcs]

    def reach(
        self, duals: Duals, ends: Floats, pool: Paths | None, limit: float, listing: bool
    ) -> Reach:
        """Keep what lies on a path of reduced cost below `limit`; with `listing`, try to list."""
        graph = self._maker.graph(duals, ends, sparse=False)
        if pool is None:
            reach, backward = self._reach_by_labels(self._relaxed(graph), limit)
            if not listing:
                return reach
            graph = self._maker.graph(duals, ends, sparse=False, within=reach.arcs)
            pool = self._list_paths(graph, backward, limit)
            if pool is None:
                return reach
        costs = self._pool_costs(graph, pool)
        useful = costs + graph.costs[last_nodes(pool), 0] < limit
        pool = pool[useful]
        to_end, arcs = np.full(len(ends), np.inf), np.zeros(graph.costs.shape, np.bool_)
        np.minimum.at(to_end, last_nodes(pool), costs[useful])
        to_end[0] = 0.0
        arcs[0, pool[:, 0]] = arcs[pool[:, :-1], pool[:, 1:]] = True
        return Reach(to_end, arcs, pool)

    def _reach_by_labels(self, graph: Graph, limit: float) -> tuple[Reach, Labels]:
        """Label to the full load in both directions, each pruned by what the other has shown."""
        reverse, full = reversed_graph(graph), np.full(len(graph.costs), self.side.capacity)
        middle = int(self._middle * self.side.capacity)
        backward = self._label_to_middle(graph, True, middle)
        known = self.side.capacity - middle - 1
        forward = self._label(0, graph, True, full, limit - _to_go(reverse, backward, known))
        to_go = _to_go(graph, forward, self.side.capacity)
        backward = self._label(1, reverse, True, full, limit - to_go)

        used = np.isfinite(self._join(graph, forward, backward, -1, limit).cost)
        heads = np.repeat(np.arange(len(full)), np.diff(graph.first))
        arcs = np.zeros(graph.costs.shape, np.bool_)
        arcs[graph.tails[used], heads[used]] = True
        return Reach(_least_costs(forward)[:, -1], arcs, None), backward

    def _label_to_middle(self, graph: Graph, exact: bool, middle: int) -> Labels:
        """The backward labels that can follow the arc on which the load passes `middle`."""
        limits = np.minimum(self.side.capacity, self.side.capacity - middle - 1 + self.side.demand)
        return self._label(1, reversed_graph(graph), exact, limits)

    def _label(
        self, store: int, graph: Graph, exact: bool, loads: Ints, costs: Floats | None = None
    ) -> Labels:
        loads = np.minimum(loads, graph.resources.ceiling)
        while True:
            labels = self._stores[store]
            labels.stored[:], labels.stored[0] = 0, 1  # the empty path at the depot
            cursor = np.zeros(1, CURSOR)
            sweep = Sweep(
                exact,
                np.full((len(loads), 1 if exact else self._parameters.grades), np.inf),
                loads,
                int(loads.max()),
                np.full(labels.cheapest.shape, np.inf) if costs is None else costs,
                cursor,
                np.zeros(len(graph.tails), np.int64),
                self._batch,
                self._order,
            )
            if self._complete(lambda: labelling.sweep_on(graph, labels, sweep)):  # noqa: B023
                self._work += int(cursor["steps"][0])
                return labels
            most = self._parameters.max_labels // len(loads)
            if labels.at.shape[1] >= most:
                raise TooManyLabelsError
            self._stores[store] = self._new_store(min(most, 4 * labels.at.shape[1]))

    def _complete(self, carry_on: Callable[[], int]) -> bool:
        """Run a kernel slice by slice; False if it ran out of room."""
        while (state := carry_on()) == PAUSED:
            stop_if_finished(self._run)
        return state == DONE

    def _join(
        self, graph: Graph, forward: Labels, backward: Labels, middle: int, limit: float
    ) -> Joins:
        arcs, nodes = len(graph.tails), len(graph.costs)
        indices = np.zeros((2, arcs), np.int64)
        joins = Joins(np.full(arcs, np.inf), indices[0], indices[1], np.full(nodes, np.inf))
        arc = 0
        while (
            arc := labelling.join_on(graph, forward, backward, joins, middle, limit, arc)
        ) < arcs:
            stop_if_finished(self._run)
        return joins

    @cached_property
    def _order_of_paths(self) -> tuple[Ints, Ints]:
        lots = np.random.default_rng(0).integers(2**48, size=self._true_costs.shape)
        return enumeration.whole_lengths(self._true_costs), lots

    def _list_paths(self, graph: Graph, backward: Labels, limit: float) -> Paths | None:
        """Every elementary path that can be completed below `limit`, or None if too many."""
        room, every_order = self._parameters.enumeration_labels, self._run.notes is not None
        listing = Listing(
            np.zeros(room, record_type(graph.resources, *PATH)),
            np.zeros((room, len(graph.costs) // WORD_BITS + 1), np.int64),
            np.zeros(0 if every_order else 2 * room + 1, np.int32),
            np.array([0, 1]),
            *self._order_of_paths,
        )
        reverse = reversed_graph(graph)
        if not self._complete(
            lambda: enumeration.list_on(graph, reverse, backward, listing, limit)
        ):
            return None
        paths = listing.paths[: listing.progress[1]]
        index = np.flatnonzero(paths["cost"] + graph.costs[paths["node"], 0] < limit)
        stops, at = [np.zeros(len(index), np.int16)] * 2, index
        while at.any():
            stops.append(paths["node"][at].astype(np.int16))
            at = paths["parent"][at]
        pool = walks.packed(np.column_stack(stops[::-1]), 0)
        if self.side.own_costs is None:
            return pool
        closes = np.isfinite(self._pool_costs(graph, pool))
        if every_order:
            return pool[closes]
        return pool[closes][enumeration.shortest_routes(listing, index[closes])]

    def _pool_costs(self, graph: Graph, pool: Paths) -> Floats:
        costs = np.zeros(len(pool))
        enumeration.price_paths(graph, pool, np.zeros(2, self._label_type), costs)
        return costs

    def _best(self, costs: Floats) -> Ints:
        negative = np.flatnonzero(costs < 0)
        count = max(self._parameters.columns_at_once, len(self.side.nodes) // 3)
        return negative[np.argsort(costs[negative])[:count]]

    def _new_store(self, room: int) -> Labels:
        nodes = len(self.side.nodes)
        room = max(1, min(room, self._parameters.max_labels // nodes))
        return Labels(
            np.zeros((nodes, room), self._label_type),
            np.zeros(nodes, np.int64),
            np.zeros((nodes, room), np.int32),
            np.zeros((nodes, self._maker.buckets), np.int64),
        )


def last_nodes(paths: Paths) -> Ints:
    lasts = paths[np.arange(len(paths)), np.einsum("ij->i", paths > 0, dtype=np.int16) - 1]
    return np.asarray(lasts, np.int64)


def _trace(labels: Labels, nodes: Ints, indices: Ints) -> Paths:
    """The customers on each label's path, the last one first."""
    stops = [nodes]
    while nodes.any():
        found = labels.at[nodes, indices]
        nodes, indices = found["parent_node"], found["parent"]
        stops.append(nodes)
    return np.column_stack(stops).astype(np.int16)


def _least_costs(labels: Labels) -> Floats:
    """[node, bucket]: the cheapest label with a load in or below the bucket."""
    nodes = np.arange(len(labels.stored))[:, None]
    indices = labels.ranking[nodes, np.maximum(labels.cheapest, 0)]
    return np.where(labels.cheapest >= 0, labels.at["cost"][nodes, indices], np.inf)


def _to_go(opposite: Graph, labels: Labels, known: int) -> Floats:
    """[node, bucket]: at most what completing a path costs, by the labels of the opposite graph.

    Those labels are all there up to the load `known`; with more room left, nothing is known.
    """
    room = opposite.resources.capacity - np.arange(labels.cheapest.shape[1]) * opposite.width
    least, travel = _least_costs(labels), opposite.resources.travel
    to_go = np.empty(least.shape)
    for node in range(len(least)):
        others = opposite.tails[opposite.first[node] : opposite.first[node + 1]]
        left = room - travel[others, node, None] if travel.size else room
        through = least[others[:, None], np.maximum(left, 0) // opposite.width]
        through += opposite.costs[others, node, None]
        to_go[node] = through.min(axis=0, initial=np.inf)
    to_go[:, room > known] = -np.inf
    return to_go

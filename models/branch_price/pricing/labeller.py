"""Runs the labelling kernels on one side, in both directions."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing import labelling
from vrpb.models.branch_price.pricing.enumeration import Paths
from vrpb.models.branch_price.pricing.graphs import Graphs, heads_of
from vrpb.models.branch_price.pricing.labelling import CURSOR, DONE, PAUSED, Joins, Sweep
from vrpb.models.branch_price.pricing.labels import LABEL, Graph, Labels, record_type
from vrpb.models.network import Side
from vrpb.models.stopping import TooManyLabelsError, stop_if_finished

FIRST_ROOM = 251  # labels at each node; with a power of two, all nodes would share cache lines
CROWDED_NODES = 150  # in a larger graph only some nodes fill their room
BATCH, RIVALS = 4_000, 1_024
MIDDLE_STEP = 0.025  # of the capacity, where one direction has twice the labels
FORWARD, BACKWARD = 0, 1

Limits = tuple[Floats | None, Floats | None]  # by direction: see `Sweep.cost_limit`


class Labeller:
    """It has one store of labels for each direction, which every search overwrites."""

    def __init__(self, side: Side, buckets: int, run: Run, parameters: Parameters) -> None:
        self._side, self._buckets, self._run, self._parameters = side, buckets, run, parameters
        self.steps = 0  # the work of the latest `cheapest`
        self._label_type = record_type(side.resources, *LABEL)
        self._middle = 0.4  # the share of the capacity that forward labels go up to
        self._full = np.full(len(side.nodes), side.capacity)
        self._most_room = max(1, parameters.max_labels // min(len(side.nodes), CROWDED_NODES))
        self._stores = [self._new_store(FIRST_ROOM), self._new_store(FIRST_ROOM)]
        self._scratch = np.zeros(BATCH, self._label_type), np.zeros(BATCH, np.int64)
        self._rivals = np.zeros(RIVALS, np.int64)

    @property
    def crowds(self) -> Ints:
        """By node: the labels of the latest search."""
        return self._stores[FORWARD].stored + self._stores[BACKWARD].stored

    def cheapest(
        self, graphs: Graphs, count: int, exact: bool, limits: Limits = (None, None)
    ) -> tuple[Paths, Floats]:
        """Up to `count` paths of negative cost, cheapest first."""
        middle, graph, self.steps = int(self._middle * self._side.capacity), graphs.forward, 0
        forward = self._label(graphs, FORWARD, exact, 0 * self._full + middle, limits[FORWARD])
        backward = self._label_to_middle(graphs, exact, middle, limits[BACKWARD])
        joins = self._join(graph, forward, backward, middle, 0.0)
        arcs = most_negative(joins.cost, count)
        heads = np.searchsorted(graph.first, arcs, side="right") - 1
        inner = _trace(forward, graph.tails[arcs], joins.forward[arcs])[:, ::-1]
        outer = _trace(backward, heads, joins.backward[arcs])
        return walks.packed(np.hstack([inner, outer]), 0), joins.cost[arcs]

    def balance(self) -> None:
        """Move the middle, so that the two directions of the next search have as many labels."""
        forward, backward = (labels.stored.sum() for labels in self._stores)
        heavier = float(np.clip(np.log2(backward / forward), -3, 3))
        self._middle = min(0.85, max(0.15, self._middle + MIDDLE_STEP * heavier))

    def guide(self, graphs: Graphs, margin: float) -> Limits:
        """Limits that keep a label if a quick labelling from the other end completes it cheaply.

        That is for less than `margin` above half of the cheapest path.
        """
        side, (graph, reverse) = self._side, graphs
        room = side.capacity - (np.arange(self._buckets) << graph.shift)[:, None] + side.demand
        left = np.minimum(room, side.capacity) >> graph.shift, np.arange(len(side.nodes))
        onward = self._label(graphs, BACKWARD, False, self._full).least[left]
        back = self._label(graphs, FORWARD, False, self._full).least[left]
        starts = slice(reverse.first[1])
        margin += (reverse.costs[starts] + onward[0, reverse.tails[starts]]).min(initial=0.0) / 2
        return margin - onward, margin - back

    def reach(self, graphs: Graphs, limit: float) -> tuple[Floats, Bools, Labels]:
        """Of the paths below the limit: the least cost to each node, the arcs, and the ways on.

        It labels to the full load in both directions, each pruned by what the other has shown.
        """
        (graph, reverse), capacity = graphs, self._side.capacity
        middle = int(self._middle * capacity)
        backward = self._label_to_middle(graphs, True, middle)
        to_go = _to_go(reverse, backward, capacity - middle - 1)
        forward = self._label(graphs, FORWARD, True, self._full, limit - to_go)
        to_go = _to_go(graph, forward, capacity)
        backward = self._label(graphs, BACKWARD, True, self._full, limit - to_go)

        used = np.isfinite(self._join(graph, forward, backward, -1, limit).cost)
        arcs = np.zeros((len(self._full),) * 2, np.bool_)
        arcs[graph.tails[used], heads_of(graph)[used]] = True
        return forward.least[-1].copy(), arcs, backward

    def _label_to_middle(
        self, graphs: Graphs, exact: bool, middle: int, costs: Floats | None = None
    ) -> Labels:
        """The backward labels that can follow the arc on which the load passes `middle`."""
        loads = np.minimum(self._full, self._full - middle - 1 + self._side.demand)
        return self._label(graphs, BACKWARD, exact, loads, costs)

    def _label(
        self, graphs: Graphs, way: int, exact: bool, loads: Ints, costs: Floats | None = None
    ) -> Labels:
        graph = graphs[way]
        loads = np.minimum(loads, graph.resources.ceiling)
        while True:
            labels = self._stores[way]
            labels.stored[:], labels.stored[0] = 0, 1  # the empty path at the depot
            labels.up_to[0], labels.least[0] = labels.stored, np.where(labels.stored, 0.0, np.inf)
            cursor = np.zeros(1, CURSOR)
            sweep = Sweep(
                exact,
                np.full((len(loads), 1 if exact else self._parameters.grades), np.inf),
                np.full(len(loads), np.inf),
                loads,
                int(loads.max()),
                np.full(labels.least.shape, np.inf) if costs is None else costs,
                cursor,
                np.zeros(len(graph.tails), np.int64),
                *self._scratch,
                self._rivals,
            )
            if complete(self._run, partial(labelling.sweep_on, graph, labels, sweep)):
                self.steps += int(cursor["steps"][0])
                return labels
            if labels.at.shape[1] >= self._most_room:
                raise TooManyLabelsError
            self._stores[way] = self._new_store(4 * labels.at.shape[1] + 1)

    def _join(
        self, graph: Graph, forward: Labels, backward: Labels, middle: int, limit: float
    ) -> Joins:
        arcs, nodes = len(graph.tails), len(self._side.nodes)
        indices = np.zeros((2, arcs), np.int64)
        joins = Joins(np.full(arcs, np.inf), indices[0], indices[1], np.full(nodes, np.inf))
        arc = 0
        while (
            arc := labelling.join_on(graph, forward, backward, joins, middle, limit, arc)
        ) < arcs:
            stop_if_finished(self._run)
        return joins

    def _new_store(self, room: int) -> Labels:
        nodes = len(self._side.nodes)
        room = min(room, self._most_room)
        return Labels(
            np.zeros((nodes, room), self._label_type),
            np.zeros(nodes, np.int64),
            np.zeros((self._buckets, nodes), np.int64),
            np.zeros((self._buckets, nodes)),
            np.zeros((nodes, room), np.int32),
            np.zeros((nodes, room), np.uint32),
            np.zeros((nodes, self._buckets), np.int64),
        )


def complete(run: Run, carry_on: Callable[[], int]) -> bool:
    """Run a kernel slice by slice; False if it ran out of room."""
    while (state := carry_on()) == PAUSED:
        stop_if_finished(run)
    return state == DONE


def most_negative(costs: Floats, count: int) -> Ints:
    negative = np.flatnonzero(costs < 0)
    return negative[np.argsort(costs[negative])[:count]]


def _trace(labels: Labels, nodes: Ints, indices: Ints) -> Paths:
    """The customers on each label's path, the last one first."""
    stops = [nodes]
    while nodes.any():
        found = labels.at[nodes, indices]
        nodes, indices = found["parent_node"], found["parent"]
        stops.append(nodes)
    return np.column_stack(stops).astype(np.int16)


def _to_go(opposite: Graph, labels: Labels, known: int) -> Floats:
    """[bucket, node]: at most what completing a path costs, by the labels of the opposite graph.

    Those labels are all there up to the load `known`; with more room left, nothing is known.
    """
    room = opposite.resources.capacity - (np.arange(len(labels.least)) << opposite.shift)
    travel, to_go = opposite.resources.travel, np.empty(labels.least.shape)
    for node in range(len(labels.stored)):
        arcs = slice(opposite.first[node], opposite.first[node + 1])
        others = opposite.tails[arcs]
        left = room[:, None] - (travel[others, node] if travel.size else 0)
        through = labels.least[np.maximum(left, 0) >> opposite.shift, others] + opposite.costs[arcs]
        to_go[:, node] = through.min(axis=1, initial=np.inf)
    to_go[room > known] = -np.inf
    return to_go

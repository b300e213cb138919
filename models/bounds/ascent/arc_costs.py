"""The costs from some nodes to some others: a matrix, or straight lines that are never stored."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel

X, Y, Z, RANK = range(4)  # the rows of a table of points
NO_TABLE = np.zeros((0, 0))
STRETCH = 128  # heads whose costs are written at once


class ArcCosts(NamedTuple):
    """At one place, no arc leads to the same rank, or if `ranked` to a lower one."""

    matrix: Floats  # [tail, head]; empty where there are points
    tails: Floats = NO_TABLE  # a column for each point
    heads: Floats = NO_TABLE
    steps: float = 0.0  # with `offset`, as in ROUNDINGS; at 0 the offset is just added
    offset: float = 0.0
    ranked: bool = True

    def part(self, tails: Ints, heads: Ints) -> "ArcCosts":
        if self.tails.size:
            return self._replace(tails=self.tails.take(tails, 1), heads=self.heads.take(heads, 1))
        return ArcCosts(np.ascontiguousarray(self.matrix[np.ix_(tails, heads)]))

    def turned(self) -> "ArcCosts":
        """With each arc the other way round."""
        if self.tails.size:
            signs = np.array([[1], [1], [1], [-1]])
            return self._replace(tails=signs * self.heads, heads=signs * self.tails)
        return ArcCosts(np.ascontiguousarray(self.matrix.T))

    def between(self, tails: Ints, heads: Ints) -> Floats:
        """The two broadcast."""
        if not self.tails.size:
            return self.matrix[tails, heads]
        x, y, z, rank = (self.heads[row][heads] - self.tails[row][tails] for row in range(4))
        straight = np.sqrt(x * x + y * y + z * z)
        costs = (self.steps or 1.0) * straight + self.offset
        costs = np.floor(costs) / self.steps if self.steps else costs
        closed = rank <= 0 if self.ranked else rank == 0
        return np.where((x == 0) & (y == 0) & (z == 0) & closed, np.inf, costs)


@inlined
def write_costs(arcs: ArcCosts, tail: int, start: int, stop: int, costs: Floats) -> None:
    """`between` one tail and a range of heads."""
    if not arcs.tails.size:
        row = arcs.matrix[tail][start:stop]
        for place in range(stop - start):
            costs[place] = row[place]
        return
    own, heads, steps, offset = arcs.tails[:, tail], arcs.heads, arcs.steps, arcs.offset
    xs, ys, zs = heads[X][start:stop], heads[Y][start:stop], heads[Z][start:stop]
    x, y, z, rank, ranks = own[X], own[Y], own[Z], own[RANK], heads[RANK][start:stop]
    for place in range(stop - start):
        dx, dy, dz = xs[place] - x, ys[place] - y, zs[place] - z
        cost = math.sqrt(dx * dx + dy * dy + dz * dz)
        if steps > 1:
            cost = np.floor(steps * cost + offset) / steps
        else:
            cost = np.floor(cost + offset) if steps else cost + offset
        closed = (ranks[place] == rank) | (arcs.ranked & (ranks[place] < rank))
        costs[place] = math.inf if (dx == 0) & (dy == 0) & (dz == 0) & closed else cost


def cheapest_heads(arcs: ArcCosts, tails: int, extra: Floats, count: int, tie: float = 0.0) -> Ints:
    """[place, tail]: the heads with the least cost plus `extra`, in that order; then head 0.

    Each arc gets a scrambled share of `tie` on top, so that tails at one place choose apart.
    """
    heads, keys = np.zeros((tails, count), np.int64), np.full((tails, count), np.inf)
    _keep_cheapest(arcs, extra, tie, heads, keys, np.empty(STRETCH))
    return np.ascontiguousarray(heads.T)


@kernel
def _keep_cheapest(
    arcs: ArcCosts, extra: Floats, tie: float, heads: Ints, keys: Floats, costs: Floats
) -> None:
    last, stretches = heads.shape[1] - 1, -(-len(extra) // STRETCH)
    for tail in range(len(heads)):
        own = tail * stretches // len(heads)  # near numbers tend to be near places
        for turn in range(stretches):
            start = (own + turn) % stretches * STRETCH
            part, found, limit = extra[start : start + STRETCH], 0, keys[tail, last]
            write_costs(arcs, tail, start, start + len(part), costs)
            for place in range(len(part)):
                found += costs[place] + part[place] < limit
            for place in range(len(part) if found else 0):
                scrambled = (tail + 977) * (start + place + 389) * 7_919 % 1_009 / 1_009
                key, at = costs[place] + part[place] + tie * scrambled, last
                if key < keys[tail, last]:
                    while at and key < keys[tail, at - 1]:
                        keys[tail, at], heads[tail, at] = keys[tail, at - 1], heads[tail, at - 1]
                        at -= 1
                    keys[tail, at], heads[tail, at] = key, start + place


def cell_order(arcs: ArcCosts, nodes: Ints, cell: int) -> Ints:
    """The nodes, so that each `cell` in a row lie close: halved between two far ones, and again."""
    if len(nodes) <= cell:
        return nodes

    def away(place: np.intp) -> Floats:
        costs = np.minimum(arcs.between(nodes[place], nodes), arcs.between(nodes, nodes[place]))
        costs[place] = 0.0
        return np.minimum(costs, 1e300)

    one = away(away(np.intp(0)).argmax())
    halves = np.split(
        nodes[np.argsort(one - away(one.argmax()), kind="stable")],
        [-(-len(nodes) // (2 * cell)) * cell],
    )
    return np.concatenate([cell_order(arcs, half, cell) for half in halves])

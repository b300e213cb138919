"""The cheapest paths by load over all arcs. They may revisit a customer, but not after one step.

The load rises level by level. A node passes its value on only where more load has made it cheaper,
and only to those cells of heads in which its cheapest arc could improve on something.
"""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel, subroutine
from vrpb.models.bounds.ascent.arc_costs import ArcCosts, write_costs

BEST, SECOND, LEADER = range(3)  # the fields of an arrival
DEPOT = -1
REMEMBERED = 6  # of the arcs into each node that are missing from the sparse graph


class Graph(NamedTuple):
    """Over customers alone. A cell is `cell` of them in a row."""

    arcs: ArcCosts
    cell: int
    floors: Floats  # [cell, tail]: no arc into the cell costs less
    cell_floors: Floats  # [tail's cell, head's cell]: the same
    weight: Ints  # at least 1
    capacity: int
    prize: Floats  # taken off the cost at each visit
    first: Ints  # the arcs from i with a surcharge are first[i] to first[i + 1]
    heads: Ints
    surcharges: Floats  # none is negative


class Paths(NamedTuple):
    """The state at one level: of the paths that weigh no more than that before their last node."""

    arrivals: Floats  # by last node: the least cost, that by another tail, and the first one's tail
    lines: Floats  # [place, field]: each node's arrivals of the last levels, as many as it weighs
    turns: Ints  # by node: the place in its line that is written next
    ready: Floats  # [node, field]: what has come out of the line at this level
    sent: Floats  # what has done so before
    ceilings: Floats  # by cell: only a cheaper arrival changes anything
    near: Ints  # scratch, for cells
    costs: Floats  # for the arcs into a cell
    extra: Floats  # for surcharges by head; 0 between two tails


class Missing(NamedTuple):
    """The arcs that led somewhere best, by how much in all, among those that are not `known`."""

    known: Ints  # [head, place]: tails
    tails: Ints
    gains: Floats


def new_paths(graph: Graph, starts: Floats) -> Paths:
    cells, size = graph.floors.shape
    starts = np.where(graph.weight > graph.capacity, np.inf, starts)
    # The second arrival counts only once a better one has pushed the depot's down to its place.
    arrivals = np.array([starts, starts, np.full(size, DEPOT)])
    lines, ready, sent = (np.full((rows, 3), np.inf) for rows in (graph.weight.sum(), size, size))
    scratch = np.empty(cells), np.empty(cells, np.int64), np.empty(graph.cell), np.zeros(size)
    return Paths(arrivals, lines, np.zeros(size, np.int64), ready, sent, *scratch)


def none_missing(known: Ints) -> Missing:
    shape = len(known), REMEMBERED
    return Missing(known, np.zeros(shape, np.int64), np.zeros(shape))


@kernel
def write_floors(arcs: ArcCosts, cell: int, floors: Floats, costs: Floats) -> None:
    for tail in range(len(costs)):
        write_costs(arcs, tail, 0, len(costs), costs)
        for at in range(len(floors)):
            least = math.inf
            for cost in costs[at * cell : (at + 1) * cell]:
                least = cost if cost < least else least
            floors[at, tail] = least


@kernel
def fill(graph: Graph, paths: Paths, missing: Missing, start: int, stop: int) -> None:
    """Go through the levels from `start` up to `stop`. The first call starts at 1."""
    ready, sent, ceilings, near = paths.ready, paths.sent, paths.ceilings, paths.near
    for level in range(start, stop):
        _advance(graph, paths, level)
        for own in range(len(ceilings)):
            first, least, count = own * graph.cell, math.inf, 0
            last = min(first + graph.cell, len(ready))
            for tail in range(first, last):
                if ready[tail, BEST] < sent[tail, BEST]:
                    least = min(least, ready[tail, BEST] - graph.prize[tail])
            for cell in range(len(ceilings) if least < math.inf else 0):
                near[count] = cell
                count += least + graph.cell_floors[own, cell] < ceilings[cell]
            for tail in range(first, last):
                best, second = ready[tail, BEST], ready[tail, SECOND]
                if best < sent[tail, BEST] or second < sent[tail, SECOND]:
                    cheaper, leader = best < sent[tail, BEST], int(ready[tail, LEADER])
                    _send(graph, paths, tail, count if cheaper else 0)
                    if cheaper and leader != DEPOT:
                        _remember(missing, leader, tail, second - best)
                    sent[tail, BEST], sent[tail, SECOND] = best, second


@inlined
def _advance(graph: Graph, paths: Paths, level: int) -> None:
    """Put the arrivals of the level before into the lines, and take out those that are served."""
    arrivals, lines, line = paths.arrivals, paths.lines, 0
    for cell in range(len(paths.ceilings)):
        ceiling = -math.inf
        for node in range(cell * graph.cell, min((cell + 1) * graph.cell, len(graph.weight))):
            weight, newest = graph.weight[node], paths.turns[node]
            oldest = paths.turns[node] = newest + 1 if newest + 1 < weight else 0
            for field in range(3):
                lines[line + newest, field] = arrivals[field, node]
                paths.ready[node, field] = lines[line + oldest, field]
            line += weight
            if level + weight > graph.capacity:
                arrivals[SECOND, node] = -math.inf  # nothing improves on this
            ceiling = max(ceiling, arrivals[SECOND, node])
        paths.ceilings[cell] = ceiling


@inlined
def _send(graph: Graph, paths: Paths, tail: int, cells: int) -> None:
    """Go on from the tail: to its leader, and to all others in so many of the `near` cells."""
    arrivals, costs, extra = paths.arrivals, paths.costs, paths.extra
    value, leader = paths.ready[tail, BEST] - graph.prize[tail], int(paths.ready[tail, LEADER])
    for arc in range(graph.first[tail], graph.first[tail + 1]):
        extra[graph.heads[arc]] = graph.surcharges[arc]
    if leader != DEPOT:
        write_costs(graph.arcs, tail, leader, leader + 1, costs)
        rest = paths.ready[tail, SECOND] - graph.prize[tail]
        _arrive(arrivals, tail, leader, rest + costs[0] + extra[leader])
    for at in range(cells):
        cell = paths.near[at]
        if value + graph.floors[np.uint64(cell), np.uint64(tail)] < paths.ceilings[np.uint64(cell)]:
            first, found = cell * graph.cell, 0
            seconds = arrivals[SECOND][first : first + graph.cell]
            write_costs(graph.arcs, tail, first, first + len(seconds), costs)
            for place in range(len(seconds)):
                found += value + costs[place] < seconds[place]
            for place in range(len(seconds) if found else 0):
                if value + costs[place] < seconds[place] and first + place != leader:
                    _arrive(
                        arrivals, tail, first + place, value + costs[place] + extra[first + place]
                    )
    for arc in range(graph.first[tail], graph.first[tail + 1]):
        extra[graph.heads[arc]] = 0.0


@inlined
def _arrive(arrivals: Floats, tail: int, head: int, cost: float) -> None:
    best = arrivals[BEST, head]
    if cost < arrivals[SECOND, head]:
        if arrivals[LEADER, head] != tail:
            arrivals[SECOND, head] = max(best, cost)
        if cost < best:
            arrivals[BEST, head], arrivals[LEADER, head] = cost, tail


@subroutine
def _remember(missing: Missing, tail: int, head: int, gain: float) -> None:
    for known in missing.known[head]:
        if known == tail:
            return
    tails, gains, weakest = missing.tails[head], missing.gains[head], 0
    for place in range(len(tails)):
        if tails[place] == tail:
            gains[place] += gain
            return
        weakest = place if gains[place] < gains[weakest] else weakest
    if gain > gains[weakest]:
        tails[weakest], gains[weakest] = tail, gain

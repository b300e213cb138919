"""Dynamic programming over load: paths that may revisit a customer, but not after one step.

At a temperature T above 0, the minimum of costs gives way to -T log(sum(exp(-cost / T))).
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel

Index: TypeAlias = int | np.uint64  # unsigned, it spares Numba the test for a negative one

NEGLIGIBLE = 8.0  # temperatures; a path that costs this much more carries no weight
LIGHT = 1e-5  # a state with less probability is not traced back

# Smoothed values only steer the prizes, so tables are exact enough, and several times as fast.
ENTRIES = 2_048
_WEIGHTS = np.append(np.exp(-np.arange(ENTRIES) * NEGLIGIBLE / ENTRIES), 0.0)
_LOG_SUMS = np.log1p(_WEIGHTS)


class LoadGraph(NamedTuple):
    first: Ints  # the arcs into j are first[j] to first[j + 1]
    tails: Ints
    costs: Floats  # by arc
    weight: Ints  # by node; at least 1 for a customer
    prize: Floats  # by node; taken off the cost at each visit


class LoadTable(NamedTuple):
    """Each has a row for each load and a column for each last node."""

    value: Floats  # of the paths from the depot that end so
    leader: Ints  # the node before the last on the cheapest of them
    rest: Floats  # the value of those that do not come from `leader`


def new_table(capacity: int, nodes: int) -> LoadTable:
    value = np.full((capacity + 1, nodes), np.inf)
    value[0, 0] = 0.0
    return LoadTable(value, np.zeros(value.shape, np.int64), value.copy())


@inlined
def _arrival(graph: LoadGraph, table: LoadTable, row: Index, arc: Index, head: int) -> float:
    tail = np.uint64(graph.tails[arc])
    rest, value = table.rest[row, tail], table.value[row, tail]
    cost: float = (rest if table.leader[row, tail] == head else value) + graph.costs[arc]
    return cost


@inlined
def _entry(above: float, per_cost: float) -> Index:
    """Where the tables hold a path that costs so much more than another."""
    entry = abs(above) * per_cost + 0.5
    return np.uint64(np.int64(entry if entry < ENTRIES else ENTRIES))  # in range even for NaN


@kernel
def fill(graph: LoadGraph, table: LoadTable, start: int, stop: int) -> None:
    """Compute the rows for loads from `start` up to `stop`; the earlier ones must be done."""
    for load in range(start, stop):
        for head in range(1, len(graph.weight)):
            if load < graph.weight[head]:
                continue
            before = np.uint64(load - graph.weight[head])
            values, best, second, leader = table.value[before], math.inf, math.inf, 0
            for arc in range(np.uint64(graph.first[head]), np.uint64(graph.first[head + 1])):
                # No arrival costs less than this sum, which rules out nearly all arcs at once.
                if values[np.uint64(graph.tails[arc])] + graph.costs[arc] < second:
                    cost = _arrival(graph, table, before, arc, head)
                    second = min(second, max(best, cost))
                    if cost < best:
                        best, leader = cost, graph.tails[arc]
            table.value[load, head] = best - graph.prize[head]
            table.rest[load, head] = second - graph.prize[head]
            table.leader[load, head] = leader


@kernel
def fill_smoothly(
    graph: LoadGraph, table: LoadTable, temperature: float, start: int, stop: int
) -> None:
    """`fill`, at a temperature above 0."""
    per_cost = ENTRIES / (NEGLIGIBLE * temperature)
    arrivals = np.empty(len(graph.weight))
    for load in range(start, stop):
        for head in range(1, len(graph.weight)):
            if load < graph.weight[head]:
                continue
            before = np.uint64(load - graph.weight[head])
            first = np.uint64(graph.first[head])
            count = np.uint64(graph.first[head + 1] - graph.first[head])
            best, second = math.inf, math.inf
            leading: Index = np.uint64(0)
            for place in range(count):
                cost = arrivals[place] = _arrival(graph, table, before, first + place, head)
                leading = place if cost < best else leading
                dearer = best if best > cost else cost
                second = dearer if dearer < second else second
                best = cost if cost < best else best
            if second < math.inf:
                arrivals[leading], total = math.inf, 0.0
                for place in range(count):
                    total += _WEIGHTS[_entry(arrivals[place] - second, per_cost)]
                second -= temperature * math.log(total)
                best = min(best, second) - temperature * _LOG_SUMS[_entry(best - second, per_cost)]
            table.value[load, head] = best - graph.prize[head]
            table.rest[load, head] = second - graph.prize[head]
            table.leader[load, head] = graph.tails[first + leading] if best < math.inf else 0


@kernel
def trace(
    graph: LoadGraph, table: LoadTable, temperature: float, mass: Floats, flow: Floats
) -> None:
    """Add to `flow` how often each arc is driven, given how often paths end in each state.

    That is `mass[:, :, 0]`. `mass[:, :, 1]` must be zero, and collects what comes through `rest`.
    """
    per_cost = ENTRIES / (NEGLIGIBLE * temperature)
    for load in range(len(mass) - 1, 0, -1):
        for head in range(1, len(graph.weight)):
            whole, spare = mass[load, head, 0], mass[load, head, 1]
            if whole + spare < LIGHT or load < graph.weight[head]:
                continue
            before, leader = np.uint64(load - graph.weight[head]), table.leader[load, head]
            value = table.value[load, head] + graph.prize[head]
            rest = min(table.rest[load, head] + graph.prize[head], 1e300)
            others = whole * _WEIGHTS[_entry(rest - value, per_cost)]
            for arc in range(np.uint64(graph.first[head]), np.uint64(graph.first[head + 1])):
                tail = np.uint64(graph.tails[arc])
                above = _arrival(graph, table, before, arc, head) - rest
                share = (others + spare) * _WEIGHTS[_entry(above, per_cost)]
                share = whole - others if graph.tails[arc] == leader else share
                flow[arc] += share
                mass[before, tail, np.uint64(table.leader[before, tail] == head)] += share


@kernel
def join(lasts: Floats, links: Floats, firsts: Floats, temperature: float, shares: Floats) -> float:
    """The smoothed minimum of `lasts[i] + links[i, j] + firsts[j]`, or inf.

    `shares` must be zero. It gets the share of each i in the minimum, followed by that of each j.
    """
    least, total = math.inf, 0.0
    for last in range(len(lasts)):
        for first in range(len(firsts)):
            cost = lasts[last] + links[last, first] + firsts[first]
            least = cost if cost < least else least
    for last in range(len(lasts)):
        for first in range(len(firsts)):
            above = lasts[last] + links[last, first] + firsts[first] - least
            if above < 2 * NEGLIGIBLE * temperature:
                weight = math.exp(-above / temperature)
                shares[last] += weight
                shares[len(lasts) + first] += weight
                total += weight
    for place in range(len(shares)):
        shares[place] /= total
    return least - temperature * math.log(total)

"""Dynamic programming over load: paths that may revisit a customer, but not after one step.

At a temperature T above 0, the minimum of costs gives way to -T log(sum(exp(-cost / T))).
"""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.compiled import inlined, kernel

NEGLIGIBLE = 8.0  # temperatures; a path that costs this much more carries no weight
LIGHT = 1e-6  # a state with less probability is not traced back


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
def _arrival(graph: LoadGraph, table: LoadTable, load: int, arc: int, head: int) -> float:
    row, tail = np.uint64(load), np.uint64(graph.tails[np.uint64(arc)])
    source = table.rest[row, tail] if table.leader[row, tail] == head else table.value[row, tail]
    cost: float = source + graph.costs[np.uint64(arc)]
    return cost


@kernel
def fill(graph: LoadGraph, table: LoadTable, temperature: float, start: int, stop: int) -> None:
    """Compute the rows for loads from `start` up to `stop`; the earlier ones must be done."""
    for load in range(start, stop):
        for head in range(1, len(graph.weight)):
            before = load - graph.weight[head]
            if before < 0:
                continue
            best, second, leading = math.inf, math.inf, graph.first[head]
            for arc in range(graph.first[head], graph.first[head + 1]):
                cost = _arrival(graph, table, before, arc, head)
                second = min(second, max(best, cost))
                leading = arc if cost < best else leading
                best = min(best, cost)
            if temperature > 0 and second < math.inf:
                total = 0.0
                for arc in range(graph.first[head], graph.first[head + 1]):
                    above = _arrival(graph, table, before, arc, head) - second
                    if above < NEGLIGIBLE * temperature and arc != leading:
                        total += math.exp(-above / temperature) if above else 1.0
                if total > 1.0:
                    second -= temperature * math.log(total)
                apart = abs(best - second)
                best = min(best, second)
                if apart < NEGLIGIBLE * temperature:
                    best -= temperature * math.log(1.0 + math.exp(-apart / temperature))
            table.value[load, head] = best - graph.prize[head]
            table.rest[load, head] = second - graph.prize[head]
            table.leader[load, head] = graph.tails[leading] if best < math.inf else 0


@kernel
def trace(
    graph: LoadGraph,
    table: LoadTable,
    temperature: float,
    mass: Floats,
    spare: Floats,
    flow: Floats,
) -> None:
    """Add to `flow` how often each arc is driven, where `mass` says how often paths end so.

    `spare` must be zero: it collects the mass that reaches a state through its `rest`.
    """
    for load in range(len(mass) - 1, 0, -1):
        for head in range(1, len(graph.weight)):
            if mass[load, head] + spare[load, head] < LIGHT:
                continue
            before = load - graph.weight[head]
            for arc in range(graph.first[head], graph.first[head + 1]):
                tail = graph.tails[arc]
                cost = _arrival(graph, table, before, arc, head) - graph.prize[head]
                share = 0.0
                above = (cost - table.value[load, head]) / temperature
                if above < NEGLIGIBLE:
                    share += mass[load, head] * math.exp(-above)
                above = (cost - table.rest[load, head]) / temperature
                if above < NEGLIGIBLE and tail != table.leader[load, head]:
                    share += spare[load, head] * math.exp(-above)
                flow[arc] += share
                if table.leader[before, tail] == head:
                    spare[before, tail] += share
                else:
                    mass[before, tail] += share

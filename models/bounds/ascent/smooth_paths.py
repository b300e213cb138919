"""The paths of `exact_paths.py` on few arcs, with -log(sum(exp(-cost))) in place of the minimum.

Costs count temperatures. These values only steer the prizes, so they are short floats, with short
series for exp and log. Every node has equally many arcs, so that loops over nodes are vectorised.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import float32 as short
from numpy.typing import NDArray

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel, subroutine

Shorts: TypeAlias = NDArray[np.float32]

FAR = short(1e30)  # stands for inf, so that differences are numbers
NEGLIGIBLE = short(16)  # a path that costs this much more carries no weight
LIGHT = short(1e-24)  # a state with less probability is not traced back
VALUE, REST, LEADER = range(3)  # of all paths to a state; those not by its best arc; its place
WHOLE, SPARE = range(2)  # the probability that comes back through VALUE, and through REST


class Graph(NamedTuple):
    """Over customers alone."""

    tails: NDArray[np.uint32]  # by arc, which is its place times the nodes, plus its head
    opposite: NDArray[np.uint32]  # by arc: the one the other way, or the number after the last
    costs: Shorts
    starts: Shorts  # from the depot
    weight: Ints  # at least 1
    prize: Shorts


@inlined
def _decay(above: short) -> short:
    """exp(-above), but at most 1."""
    x = (above if above > 0 else short(0)) * short(1 / 32)
    y = short(1) - x * (short(1) - x * (short(1 / 2) - x * short(1 / 6)))
    y = y if above < NEGLIGIBLE else short(0)
    for _ in range(5):
        y = y * y
    return y


@inlined
def _log(total: short) -> short:
    """For a total from 1 to some thousands."""
    root = np.sqrt(np.sqrt(np.sqrt(total)))
    z = (root - short(1)) / (root + short(1))
    found: short = z * (short(16) + z * z * (short(16 / 3) + z * z * short(16 / 5)))
    return found


def new_table(capacity: int, nodes: int) -> Shorts:
    """[1 + the load before the node, node, field]. Row 0 stands for all negative loads."""
    table = np.zeros((1 + max(1, capacity), nodes, 3), short)
    table[0, :, :LEADER] = table[1, :, REST] = FAR
    return table


@subroutine
def _gather(
    graph: Graph, table: Shorts, level: int, row: Shorts, turns: Ints, arcs: Shorts
) -> None:
    """Write what each arc's tail costs at this load, and by tail the arc that would turn back."""
    size, values, rests, tails = len(turns), row[VALUE], row[REST], graph.tails
    for node in range(size):
        at, prize = np.uint64(max(1 + level - graph.weight[node], 0)), graph.prize[node]
        value, rest, leader = table[at, node, VALUE], table[at, node, REST], table[at, node, LEADER]
        values[node], rests[node] = value - prize, rest - prize
        turns[node] = np.int32(leader) * size + node
    for node in range(size):
        # A path straight from the depot has no leader, and may go anywhere.
        turn = graph.opposite[np.uint64(turns[node])]
        turns[node] = len(tails) if graph.weight[node] == level else turn
    for arc in range(len(tails)):
        arcs[arc] = values[tails[arc]]
    for node in range(size):
        arcs[np.uint64(turns[node])] = rests[node]


@kernel
def fill(graph: Graph, table: Shorts, ends: Shorts) -> None:
    """Write the table of arrivals, and by node their soft minimum."""
    levels, size = len(table) - 1, len(ends)
    arcs, turns = np.empty(len(graph.tails) + 1, short), np.empty(size, np.int64)
    row = np.empty((5, size), short)
    best, second, leaders, total, shares = row[VALUE], row[REST], row[LEADER], row[3], row[4]
    for node in range(size):
        ends[node] = table[1, node, VALUE] = graph.starts[node]
        shares[node] = 1
    for level in range(1, levels):
        _gather(graph, table, level, row, turns, arcs)
        for at in range(size):
            best[at], second[at], leaders[at], total[at] = FAR, FAR, 0, -1
        for place in range(len(graph.tails) // max(1, size)):
            own, costs = arcs[place * size :], graph.costs[place * size :]
            for at in range(size):
                cost, one, two, leader = own[at] + costs[at], best[at], second[at], leaders[at]
                dearer = one if one > cost else cost
                leaders[at] = short(place) if cost < one else leader
                second[at] = dearer if dearer < two else two
                best[at] = cost if cost < one else one
        for place in range(len(graph.tails) // max(1, size)):
            own, costs = arcs[place * size :], graph.costs[place * size :]
            for at in range(size):
                total[at] += _decay(own[at] + costs[at] - second[at])  # the leader adds 1
        for at in range(size):
            barred = FAR if level + graph.weight[at] > levels else short(0)
            rest = second[at] - _log(total[at] if total[at] > 1 else short(1)) + barred
            one, second[at] = best[at] + barred, rest
            best[at] = (one if one < rest else rest) - _log(short(1) + _decay(abs(one - rest)))
        for at in range(size):
            value, low = best[at], ends[at]
            lower = value if value < low else low
            shares[at] = shares[at] * _decay(low - lower) + _decay(value - lower)
            ends[at] = lower
        states = table[1 + level]
        for at in range(size):
            value, rest, leader = best[at], second[at], leaders[at]
            states[at, VALUE], states[at, REST], states[at, LEADER] = value, rest, leader
    for node in range(size):
        ends[node] -= _log(shares[node])


@kernel
def trace(
    graph: Graph, table: Shorts, ends: Shorts, ending: Shorts, mass: Shorts, flow: Shorts
) -> None:
    """Add to `flow` how often each arc is driven, given how often paths are `ending` at each node.

    After the arcs come those from the depot. `mass` must be zero; its rows serve the levels in
    turn, so it needs no more of them than the heaviest node weighs.
    """
    size, tails = len(ends), graph.tails
    arcs, turns = np.zeros(len(tails) + 1, short), np.empty(size, np.int64)
    row = np.empty((7, size), short)
    value, rest, leaders, whole, others = row[2], row[3], row[4], row[5], row[6]
    for level in range(len(table) - 2, -1, -1):
        turn = level % len(mass)
        states, masses = table[1 + level], mass[turn]
        for at in range(size):
            one, two, leader = states[at, VALUE], states[at, REST], states[at, LEADER]
            led, spare = masses[at, WHOLE], masses[at, SPARE]
            value[at], rest[at], leaders[at], whole[at], others[at] = one, two, leader, led, spare
        for at in range(size):
            here = whole[at] + ending[at] * _decay(value[at] - ends[at])
            aside = here * _decay(rest[at] - value[at])
            led, spare = here - aside, others[at] + aside
            whole[at] = led if led > LIGHT else short(0)
            others[at] = spare if spare > LIGHT else short(0)
        if level == 0:
            break
        _gather(graph, table, level, row, turns, arcs)
        for place in range(len(tails) // size):
            own, costs = arcs[place * size :], graph.costs[place * size :]
            for at in range(size):
                share, led = others[at] * _decay(own[at] + costs[at] - rest[at]), whole[at]
                own[at] = led if leaders[at] == short(place) else share
        for arc in range(len(tails)):
            flow[arc] += arcs[arc]
        arcs[-1] = 0
        for node in range(size):
            back = np.uint64(turns[node])
            others[node], whole[node] = arcs[back], 0
        for arc in range(len(tails)):
            whole[tails[arc]] += arcs[arc]
        for node in range(size):
            before = turn - min(graph.weight[node], len(mass))
            passed, turned = whole[node], others[node]
            mass[before, node, WHOLE], mass[before, node, SPARE] = passed - turned, turned
    for node in range(size):
        flow[len(tails) + node] = whole[node]

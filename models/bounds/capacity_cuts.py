"""Separation of rounded capacity cuts.

For a set S of customers of one kind, at least max(1, ⌈demand(S) / Q⌉) vehicles enter S. The search
shrinks arcs driven in full, grows a set greedily from every node, and improves the most promising
sets by a short tabu search. Growth ends at a connected component of the support, so on an integer
solution every subtour and every overloaded route is a candidate, and some cut is always found.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.runtime.compiled import inlined, kernel

SUPPORT = 1e-7  # smaller arc values are noise
MIN_VIOLATION = 1e-3
PROMISING = -0.5  # a grown set with more violation than this is worth improving
DEMAND_PULLS = (1e-3, 0.7)  # how much growth favours heavy customers; one pass for each
SETS_PER_SEED = 2  # kept from each growth: this many of the smallest, and of the most violated
MAX_STARTS = 600  # tabu searches for each kind and pull
TABU_STEPS = 16
TABU_TENURE = 5
MAX_OVERLAP = 0.8  # of two returned sets: the size of their intersection over that of their union
MEMORY = 1 << 16  # slots for the hashes of sets grown so far; a power of two


class _Support(NamedTuple):
    """The undirected support graph of one kind of customer, after shrinking."""

    first: Ints  # node v has the edges first[v] to first[v + 1]
    neighbour: Ints
    weight: Floats  # the arc values of both directions together
    inflow: Floats  # what enters each node
    demand: Ints
    capacity: int


def violated_sets(instance: Instance, flow: Floats, limit: int) -> list[tuple[Ints, int]]:
    """Up to `limit` sets that too little of `flow` enters, most violated first.

    `flow[i, j]` is the value of the arc from i to j. Each set holds customers of one kind, in
    rising order, and comes with the number of vehicles that must enter it.
    """
    found: list[tuple[float, Ints]] = []
    customers = np.arange(1, instance.customers + 1)
    for pickups in (False, True):
        members = customers[instance.is_pickup[1:] == pickups]
        if members.size:
            support, group = _shrunk_support(instance, flow, members)
            sets, violations = _search(support)
            sets = sets[:, group]
            found += [(violations[k], members[sets[k]]) for k in _diverse(sets, violations, limit)]
    found.sort(key=lambda cut: -cut[0])
    return [(members, vehicles_needed(instance, members)) for _, members in found[:limit]]


def vehicles_needed(instance: Instance, members: Ints) -> int:
    """The right-hand side of the cut on these customers, which are of one kind."""
    demands, capacity, _ = instance.loads
    return _vehicles(int(demands[members].sum()), max(capacity, 1))


def _shrunk_support(instance: Instance, flow: Floats, members: Ints) -> tuple[_Support, Ints]:
    """The support, and each member's node in it.

    A set loses no violation by taking in a customer joined to it by a whole unit of flow.
    """
    block = flow[np.ix_(members, members)]
    tails, heads = np.nonzero(block > SUPPORT)
    values = block[tails, heads]
    whole = values + block[heads, tails] >= 1 - SUPPORT
    joins = sparse.csr_array((values[whole], (tails[whole], heads[whole])), shape=block.shape)
    size, labels = connected_components(joins, directed=False)
    group = labels.astype(np.int64)
    tails, heads = group[tails], group[heads]
    within = tails == heads
    inflow = np.bincount(group, flow.sum(axis=0)[members], size).astype(np.float64)
    inflow -= np.bincount(heads[within], values[within], size)
    demand = np.zeros(size, dtype=np.int64)
    np.add.at(demand, group, instance.loads.demands[members])
    arcs = sparse.csr_array((values[~within], (tails[~within], heads[~within])), shape=(size, size))
    edges = sparse.csr_array(arcs + arcs.T)
    first, neighbour = edges.indptr.astype(np.int64), edges.indices.astype(np.int64)
    capacity = max(instance.loads.capacity, 1)
    return _Support(
        first, neighbour, edges.data.astype(np.float64), inflow, demand, capacity
    ), group


def _search(support: _Support) -> tuple[Bools, Floats]:
    """Violated sets, as rows of a mask over the support's nodes, with their violations."""
    size = len(support.demand)
    starts = [np.ones((1, size), dtype=np.bool_)]
    starts += [_grown_sets(support, pull) for pull in DEMAND_PULLS]
    sets = np.concatenate(starts)
    violations = np.empty(len(sets))
    link, barred = np.empty(size), np.empty(size, dtype=np.int64)
    _improve(support, sets, violations, np.empty(size, dtype=np.bool_), link, barred)
    violated = violations > MIN_VIOLATION
    return sets[violated], violations[violated]


def _grown_sets(support: _Support, pull: float) -> Bools:
    size = len(support.demand)
    step = np.full((size, size), size, dtype=np.int64)
    violation = np.full((size, size), -np.inf)
    keys = np.random.default_rng(0).integers(1, 1 << 62, size)
    appeal = pull * support.demand / support.capacity - support.inflow
    seen, frontier = np.zeros(MEMORY, dtype=np.int64), np.empty(size, dtype=np.int64)
    _grow(support, appeal, keys, seen, frontier, np.empty(size), step, violation)

    seeds, lasts = np.nonzero(violation > PROMISING)
    scores = violation[seeds, lasts]
    rank = np.arange(len(seeds)) - np.searchsorted(seeds, seeds)
    kept = rank < SETS_PER_SEED
    kept[np.lexsort((-scores, seeds))[rank < SETS_PER_SEED]] = True
    best = np.flatnonzero(kept)[np.argsort(-scores[kept], kind="stable")[:MAX_STARTS]]
    sets: Bools = step[seeds[best]] <= lasts[best, None]
    return sets


def _diverse(sets: Bools, violations: Floats, limit: int) -> list[int]:
    """The most violated sets, the smaller of equals first, without near copies."""
    sizes = sets.sum(axis=1)
    packed = np.packbits(sets, axis=1)
    waiting = np.lexsort((sizes, -violations.round(6)))
    chosen: list[int] = []
    while waiting.size and len(chosen) < limit:
        best = int(waiting[0])
        chosen.append(best)
        shared = np.bitwise_count(packed[waiting] & packed[best]).sum(axis=1, dtype=np.int64)
        waiting = waiting[shared <= MAX_OVERLAP * (sizes[waiting] + sizes[best] - shared)]
    return chosen


@inlined
def _vehicles(demand: int, capacity: int) -> int:
    return (demand + capacity - 1) // capacity if demand > 0 else 1


@kernel
def _grow(
    support: _Support,
    appeal: Floats,
    keys: Ints,
    seen: Ints,
    frontier: Ints,
    link: Floats,
    step: Ints,
    violation: Floats,
) -> None:
    """Grow a set from each seed, always by the neighbour that adds least to its inflow.

    `step[seed, v]` becomes the step at which v joined. `violation[seed, t]` is set where the set
    after step t is the best of that growth for its number of vehicles.
    """
    size = len(appeal)
    for seed in range(size):
        for node in range(size):
            link[node] = 0.0
        frontier[0] = seed
        waiting, key, demand, inflow, level, best = 1, 0, 0, 0.0, 0, 0
        for now in range(size):
            pick, most = -1, -np.inf
            for place in range(waiting):
                gain = link[frontier[place]] + appeal[frontier[place]]
                if gain > most:
                    pick, most = place, gain
            if pick < 0:
                break
            node = frontier[pick]
            waiting -= 1
            frontier[pick] = frontier[waiting]
            key ^= keys[node]
            if seen[key & (MEMORY - 1)] == key:
                break  # an earlier seed has grown on from this very set
            seen[key & (MEMORY - 1)] = key
            step[seed, node] = now
            demand += support.demand[node]
            inflow += support.inflow[node] - link[node]
            needed = _vehicles(demand, support.capacity)
            if needed > level or needed - inflow > violation[seed, best]:
                if needed == level:
                    violation[seed, best] = -np.inf
                level, best = needed, now
                violation[seed, now] = needed - inflow
            for edge in range(support.first[node], support.first[node + 1]):
                other = support.neighbour[edge]
                if link[other] == 0.0 and step[seed, other] == size:
                    frontier[waiting] = other
                    waiting += 1
                link[other] += support.weight[edge]


@inlined
def _flip(support: _Support, node: int, inside: Bools, link: Floats) -> int:
    """Move a node into the set (+1) or out of it (-1); `link` is each node's weight to the set."""
    sign = -1 if inside[node] else 1
    inside[node] = sign > 0
    for edge in range(support.first[node], support.first[node + 1]):
        link[support.neighbour[edge]] += sign * support.weight[edge]
    return sign


@kernel
def _improve(
    support: _Support, sets: Bools, violations: Floats, inside: Bools, link: Floats, barred: Ints
) -> None:
    """Replace each set by the most violated one that a tabu search of adds and drops meets."""
    size = len(inside)
    for row in range(len(sets)):
        for node in range(size):
            inside[node], link[node], barred[node] = False, 0.0, 0
        count, demand, inflow = 0, 0, 0.0
        for node in range(size):
            if sets[row, node]:
                count += _flip(support, node, inside, link)
                demand += support.demand[node]
                inflow += support.inflow[node] - link[node]
        violations[row] = _vehicles(demand, support.capacity) - inflow
        for now in range(TABU_STEPS):
            pick, most = -1, -np.inf
            for node in range(size):
                if barred[node] <= now and (count > 1 if inside[node] else link[node] > SUPPORT):
                    sign = -1 if inside[node] else 1
                    needed = _vehicles(demand + sign * support.demand[node], support.capacity)
                    reached = needed - inflow - sign * (support.inflow[node] - link[node])
                    if reached > most:
                        pick, most = node, reached
            if pick < 0:
                break
            sign = _flip(support, pick, inside, link)
            count += sign
            demand += sign * support.demand[pick]
            inflow += sign * (support.inflow[pick] - link[pick])
            barred[pick] = now + 1 + TABU_TENURE
            if most > violations[row] + SUPPORT:
                violations[row] = most
                for node in range(size):
                    sets[row, node] = inside[node]

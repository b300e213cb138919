"""Lists the elementary paths below a reduced cost (Baldacci, Christofides and Mingozzi, 2008).

A path is dropped for one with the same customers and the same last one that is truly shorter and
has used no more of any resource. Lengths are summed as whole numbers, and ties are decided by lot,
so that order is the same in every node of the tree: the first optimal plan in it is never lost.
A run with a proof drops none, so that the checker need not repeat those choices.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.models.branch_price.pricing.consumption import pairs_meet, travel, uses_more
from vrpb.models.branch_price.pricing.labelling import DONE, FULL, PAUSED, STEPS_AT_ONCE
from vrpb.models.branch_price.pricing.labels import (
    WORD_BITS,
    Graph,
    Labels,
    Records,
    best_completion,
    extend,
)

Paths = NDArray[np.int16]  # a row of customers for each path, from the depot outwards; 0 fills it

LENGTH_BITS = 50  # in each of the two parts of an arc's length
PATH = (
    ("length", np.int64),  # of the true cost, the coarse part
    ("fine", np.int64),
    ("lot", np.int64),
    ("key", np.int64),  # a hash of the set of customers
    ("node", np.int64),
    ("parent", np.int64),
)


class Listing(NamedTuple):
    paths: Records  # a queue, so shorter paths come first
    visited: Ints  # [path, word]
    slots: NDArray[np.int32]  # a hash table of paths; 0 marks a free slot; empty to drop none
    progress: Ints  # the next path to extend, and the number of paths
    lengths: Ints  # [tail, head, part]: see `whole_lengths`
    lots: Ints  # fixed random numbers, by arc; those from node 0 also serve as node hashes


def whole_lengths(costs: Floats) -> Ints:
    """Each cost in a coarse and a fine part, which together hold 100 bits of the dearest."""
    finite = np.where(np.isfinite(costs), costs, 0.0)
    fine, coarse = np.modf(np.ldexp(finite, LENGTH_BITS - math.frexp(finite.max())[1]))
    return np.stack([coarse, np.ldexp(fine, LENGTH_BITS)], axis=-1).astype(np.int64)


def shortest_routes(listing: Listing, index: Ints) -> Ints:
    """The places in `index` of the paths that make the shortest whole route on their customers."""
    paths = listing.paths[index]
    coarse, fine = listing.lengths[paths["node"], 0].T
    carry, fine = np.divmod(paths["fine"] + fine, 1 << LENGTH_BITS)
    lot = paths["lot"] + listing.lots[paths["node"], 0]
    sets = listing.visited[index]
    order = np.lexsort((lot, fine, paths["length"] + coarse + carry, *sets.T))
    return order[np.diff(sets[order], axis=0, prepend=-1).any(axis=1)]


@kernel
def list_on(graph: Graph, backward: Labels, listing: Listing, limit: float) -> int:
    """Extend paths, for a slice of time, wherever a backward label completes them below `limit`.

    The graph has the resources of the forward direction, and its arcs the other way round.
    """
    steps, progress = 0, listing.progress
    while progress[0] < progress[1]:
        if steps > STEPS_AT_ONCE:
            return PAUSED
        index = progress[0]
        path, visited = listing.paths[index], listing.visited[index]
        tail = path.node
        bucket = (graph.resources.capacity - path.load) >> graph.shift
        for arc in range(graph.first[tail], graph.first[tail + 1]):
            head, cost = graph.tails[arc], path.cost + graph.costs[arc]
            steps += 2
            if cost + backward.least[bucket, head] >= limit or head == 0 or _has(visited, head):
                continue
            memory = 0
            for bit in range(1, graph.neighbours.shape[1]):
                memory |= _has(visited, graph.neighbours[head, bit]) << bit
            _, found, work = best_completion(
                graph, path, memory, tail, head, cost, backward, limit, True
            )
            steps += work + graph.neighbours.shape[1]
            if found >= 0:
                if progress[1] == len(listing.paths):
                    return FULL
                _add(graph, listing, index, head, cost)
        progress[0] += 1
    return DONE


@inlined
def _has(visited: Ints, node: int) -> int:
    return int(visited[node // WORD_BITS] >> (node % WORD_BITS)) & 1


@inlined
def _add(graph: Graph, listing: Listing, parent: int, head: int, cost: float) -> None:
    index, before = listing.progress[1], listing.paths[parent]
    new, tail, visited = listing.paths[index], before.node, listing.visited
    if not extend(graph, before, tail, head, cost, new):
        return
    fine = before.fine + listing.lengths[tail, head, 1]
    new.length = before.length + listing.lengths[tail, head, 0] + (fine >> LENGTH_BITS)
    new.fine = fine & ((1 << LENGTH_BITS) - 1)
    new.lot = before.lot + listing.lots[tail, head]
    new.key = before.key ^ listing.lots[0, head]
    new.node, new.parent = head, parent
    for word in range(visited.shape[1]):
        visited[index, word] = visited[parent, word]
    visited[index, head // WORD_BITS] |= 1 << (head % WORD_BITS)

    if not len(listing.slots):
        listing.progress[1] += 1
        return
    slot = (new.key + listing.lots[head, 0]) % len(listing.slots)
    while listing.slots[slot]:
        twin = listing.slots[slot]
        old = listing.paths[twin]
        same = old.key == new.key and old.node == head
        for word in range(visited.shape[1]):
            same = same and visited[twin, word] == visited[index, word]
        if same and _shorter(new, old) and not uses_more(new, old):
            # The twin has as many stops as the new path, so it still waits in the queue.
            listing.paths[twin] = new
            return
        if same and _shorter(old, new) and not uses_more(old, new):
            return
        slot = (slot + 1) % len(listing.slots)
    listing.slots[slot] = index
    listing.progress[1] += 1


@inlined
def _shorter(one: Any, other: Any) -> bool:
    if one.length != other.length:
        return bool(one.length < other.length)
    return bool(one.fine < other.fine if one.fine != other.fine else one.lot < other.lot)


@kernel
def price_paths(graph: Graph, arcs: Floats, paths: Paths, scratch: Records, costs: Floats) -> None:
    """The reduced cost of each path, without that of its end; inf where it cannot end there.

    `arcs` has the graph's costs as a matrix. `scratch` holds the empty path, and room for one more.
    """
    resources, empty, label = graph.resources, scratch[0], scratch[1]
    for row in range(len(paths)):
        scratch[1], tail, fits = empty, 0, True
        for position in range(paths.shape[1]):
            head = int(np.int64(paths[row, position]))
            if head == 0:
                break
            fits &= extend(graph, label, tail, head, label.cost + arcs[tail, head], label)
            fits &= label.load <= resources.ceiling[head]
            tail = head
        fits &= label.load + travel(resources, label, tail, 0) <= resources.capacity
        costs[row] = label.cost if fits and pairs_meet(resources, label, tail, 0, empty) else np.inf

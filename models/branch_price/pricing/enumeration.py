"""Lists the elementary paths below a reduced cost (Baldacci, Christofides and Mingozzi, 2008).

Of the paths with the same customers and the same last one, only the truly shortest is kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.models.branch_price.pricing.labelling import DONE, FULL, PAUSED, STEPS_AT_ONCE
from vrpb.models.branch_price.pricing.labels import (
    CUT_WORDS,
    WORD_BITS,
    Graph,
    Labels,
    Records,
    best_completion,
    extend,
)

Paths = NDArray[np.int16]  # a row of customers for each path, from the depot outwards; 0 fills it

PATH = np.dtype(
    [
        ("cost", np.float64),  # reduced
        ("load", np.int64),
        ("odd", np.int64, CUT_WORDS),
        ("length", np.float64),  # the true cost
        ("lot", np.int64),  # decides between equal lengths, the same way at every tree node
        ("key", np.int64),  # a hash of the set of customers
        ("node", np.int64),
        ("parent", np.int64),
    ],
    align=True,
)


class Listing(NamedTuple):
    paths: Records  # a queue, so shorter paths come first
    visited: Ints  # [path, word]
    slots: NDArray[np.int32]  # a hash table of paths; 0 marks a free slot
    progress: Ints  # the next path to extend, and the number of paths
    lengths: Floats  # true costs, by arc
    lots: Ints  # fixed random numbers, by arc; those from node 0 also serve as node hashes


@kernel
def list_on(graph: Graph, reverse: Graph, backward: Labels, listing: Listing, limit: float) -> int:
    """Extend paths, for a slice of time, wherever a backward label completes them below `limit`."""
    steps, progress = 0, listing.progress
    while progress[0] < progress[1]:
        if steps > STEPS_AT_ONCE:
            return PAUSED
        index = progress[0]
        path, visited = listing.paths[index], listing.visited[index]
        tail = path.node
        for arc in range(reverse.first[tail], reverse.first[tail + 1]):
            head = reverse.tails[arc]
            steps += 4
            if head == 0 or _has(visited, head):
                continue
            rank = backward.cheapest[head, (graph.capacity - path.load) // graph.width]
            if rank < 0:
                continue
            least = backward.at[head, backward.ranking[head, rank]].cost
            if path.cost + graph.costs[tail, head] + least >= limit:
                continue
            memory = 0
            for bit in range(1, graph.neighbours.shape[1]):
                memory |= _has(visited, graph.neighbours[head, bit]) << bit
            _, found, work = best_completion(graph, path, memory, tail, head, backward, limit, True)
            steps += work + graph.neighbours.shape[1]
            if found >= 0:
                if progress[1] == len(listing.paths):
                    return FULL
                _add(graph, listing, index, head)
        progress[0] += 1
    return DONE


@inlined
def _has(visited: Ints, node: int) -> int:
    return int(visited[node // WORD_BITS] >> (node % WORD_BITS)) & 1


@inlined
def _add(graph: Graph, listing: Listing, parent: int, head: int) -> None:
    index, before = listing.progress[1], listing.paths[parent]
    new, tail, visited = listing.paths[index], before.node, listing.visited
    extend(graph, before, tail, head, new)
    new.length = before.length + listing.lengths[tail, head]
    new.lot = before.lot + listing.lots[tail, head]
    new.key = before.key ^ listing.lots[0, head]
    new.node, new.parent = head, parent
    for word in range(visited.shape[1]):
        visited[index, word] = visited[parent, word]
    visited[index, head // WORD_BITS] |= 1 << (head % WORD_BITS)

    slot = (new.key + listing.lots[head, 0]) % len(listing.slots)
    while listing.slots[slot]:
        twin = listing.slots[slot]
        old = listing.paths[twin]
        same = old.key == new.key and old.node == head
        for word in range(visited.shape[1]):
            same = same and visited[twin, word] == visited[index, word]
        if same:
            # The twin has as many stops as the new path, so it still waits in the queue.
            if new.length < old.length or (new.length == old.length and new.lot < old.lot):
                listing.paths[twin] = new
            return
        slot = (slot + 1) % len(listing.slots)
    listing.slots[slot] = index
    listing.progress[1] += 1


@kernel
def price_paths(graph: Graph, paths: Paths, scratch: Records, costs: Floats) -> None:
    """The reduced cost of each listed path, without that of its end."""
    label = scratch[0]
    for row in range(len(paths)):
        label.cost, label.load, tail = 0.0, 0, 0
        for position in range(paths.shape[1]):
            head = int(np.int64(paths[row, position]))
            if head == 0:
                break
            # No subset row is remembered on an arc from node 0, which clears the state.
            extend(graph, label, tail, head, label)
            tail = head
        costs[row] = label.cost

"""What the labelling kernels work on, and the steps that they share."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined
from vrpb.models.branch_price.pricing.consumption import consume, pairs_meet, travel
from vrpb.models.resources import Resources

WORD_BITS = 63  # the sign bit stays clear
CUT_WORDS = 3
CUT_BITS = CUT_WORDS * WORD_BITS  # subset rows whose memories share no node may share a bit

Records = NDArray[Any]


def record_type(resources: Resources, *fields: tuple[str, Any]) -> np.dtype[Any]:
    """What `extend` works on, and further fields."""
    shared: list[Any] = [
        ("cost", np.float64),  # reduced
        ("load", np.int64),
        ("pairs", np.int64, (2 * len(resources.limits),)),
        ("odd", np.int64, CUT_WORDS),  # a bit for each subset row that the next member pays for
    ]
    return np.dtype([*shared, *fields], align=True)


LABEL = (
    ("memory", np.int64),  # a bit for each ng-neighbour of its node that it may not visit
    ("parent", np.int32),
    ("parent_node", np.int16),
    ("light", np.int16),  # visits to light customers, which the load would not limit
)


class Graph(NamedTuple):
    """One side in one direction. Paths start at node 0 and end by going on to it."""

    first: Ints  # the arcs into j are first[j] to first[j + 1]
    tails: Ints
    costs: Floats  # by arc; reduced, without the subset rows
    resources: Resources
    least_step: int  # of the load, from one customer to the next, in either direction
    shift: int  # a load's bucket is `load >> shift`
    is_light: Ints
    light_limit: int
    neighbours: Ints  # [node, bit]; the node itself is bit 0, and 0 fills the row
    bit_of: NDArray[np.int8]  # [node, neighbour]; -1 for a node that is no neighbour
    members: Ints  # [node, word]: the subset rows that the node is in
    remembered: Ints  # [tail, head, word]: the subset rows whose state survives the arc
    penalties: Floats  # [node, bit of a subset row]


class Labels(NamedTuple):
    """The paths that no other dominates, by last node."""

    at: Records  # [node, index], by rising bucket
    stored: Ints  # how many, by node
    up_to: Ints  # [bucket, node]: how many have a load in or below the bucket
    least: Floats  # [bucket, node]: the cost of the cheapest of those
    ranking: NDArray[np.int32]  # [node, rank]: indices, dearest first
    memories: NDArray[np.uint32]  # [node, rank]: the low bits of theirs, which rule most out
    cheapest: Ints  # [node, bucket]: the last rank with a load in or below the bucket, or -1


@inlined
def penalty(graph: Graph, node: int, word: int, rows: int) -> float:
    total = 0.0
    while rows:
        total += graph.penalties[node, word * WORD_BITS + trailing_zeros(rows)]
        rows &= rows - 1
    return total


@inlined
def carried_memory(graph: Graph, memory: int, tail: int, head: int) -> int:
    """The memory at `tail` in the bits of `head`. Bit 0 is set if it forbids going there."""
    carried = 0
    while memory:
        bit = graph.bit_of[head, graph.neighbours[tail, trailing_zeros(memory)]]
        if bit >= 0:
            carried |= 1 << bit
        memory &= memory - 1
    return carried


@inlined
def extend(graph: Graph, label: Any, tail: int, head: int, cost: float, into: Any) -> bool:
    """Write the label's cost, resources and subset-row state after the arc; see `consume`.

    `cost` is the label's and the arc's. `into` may be `label`.
    """
    for word in range(CUT_WORDS):
        odd = label.odd[word] and label.odd[word] & graph.remembered[tail, head, word]
        cost += penalty(graph, head, word, odd & graph.members[head, word])
        into.odd[word] = odd ^ graph.members[head, word]
    into.cost = cost
    return consume(graph.resources, label, tail, head, into)


@inlined
def best_completion(
    graph: Graph,
    label: Any,
    memory: int,
    tail: int,
    head: int,
    start: float,
    backward: Labels,
    limit: float,
    any_will_do: bool,
) -> tuple[float, int, int]:
    """Join a label, over the arc, to a backward label: its total below `limit`, index, and work.

    `start` is the label's cost and the arc's. `memory` is what the label may not visit, in the bits
    of `head`. The index is -1 for none.
    """
    resources = graph.resources
    room = resources.capacity - label.load - travel(resources, label, tail, head)
    best, index = math.inf, -1
    top = rank = backward.cheapest[head, room >> graph.shift] if room >= 0 else -1
    while rank >= 0:
        other = backward.at[head, backward.ranking[head, rank]]
        cost = start + other.cost
        if cost >= limit:
            break
        fits = other.load <= room and not other.memory & memory
        if fits and pairs_meet(resources, label, tail, head, other):
            for word in range(CUT_WORDS):
                both = label.odd[word] & other.odd[word] & graph.remembered[tail, head, word]
                cost += penalty(graph, head, word, both)
            if cost < limit:
                best, limit, index = cost, cost, backward.ranking[head, rank]
                if any_will_do:
                    break
        rank -= 1
    return best, index, 1 + top - rank

"""Small sets of customers that the flow enters less often than their loads need."""

import numpy as np
from scipy.sparse import csr_array

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import kernel
from vrpb.models.bounds.ascent.coarse_loads import Loads


def short_sets(
    flow: csr_array, loads: Loads, largest: int, shortfall: float
) -> list[tuple[Ints, int]]:
    """`flow` is by tail and head, and brings at most 1 to each. Gives members and needs."""
    both = csr_array(flow + flow.T)
    members = np.full((len(loads.weight), largest), -1)
    graph = both.indptr.astype(np.int64), both.indices.astype(np.int64), both.data.astype(float)
    _grow(graph, loads.weight, room := max(1, loads.capacity), shortfall, members)
    found = (np.sort(row[row >= 0]) for row in members[members[:, 0] >= 0])
    return [(each, max(1, -(-int(loads.weight[each].sum()) // room))) for each in found]


@kernel
def _grow(
    graph: tuple[Ints, Ints, Floats], demand: Ints, capacity: int, shortfall: float, members: Ints
) -> None:
    """Write for each seed that is in no set yet its shortest one, if any, padded with -1."""
    first, ends, flows = graph
    bond, covered = np.zeros(len(demand)), np.zeros(len(demand))  # bond is -inf for a member
    touched = np.empty(len(demand), np.int64)
    for seed in range(len(demand)):
        if covered[seed]:
            continue
        own, touched[0], reached, bond[seed] = members[seed], seed, 1, 1e-9
        load, entering, worst, kept = 0, 0.0, shortfall, 0
        for size in range(len(own)):
            node = seed
            for at in range(reached):
                node = touched[at] if bond[touched[at]] > bond[node] else node
            if bond[node] < 0:
                break
            load, entering = load + demand[node], entering + 1 - bond[node]
            own[size], bond[node] = node, -np.inf
            short = max(1, -(-load // capacity)) - entering
            if short > worst:
                worst, kept = short + 0.02, size + 1
            for arc in range(first[node], first[node + 1]):
                if bond[ends[arc]] == 0:
                    touched[reached], reached = ends[arc], reached + 1
                bond[ends[arc]] += flows[arc] + 1e-9
        for at in range(reached):
            bond[touched[at]] = 0.0
        for at in range(len(own)):
            if own[at] >= 0 and at < max(kept, len(own) // 4):
                covered[own[at]] = 1.0
            if at >= kept:
                own[at] = -1

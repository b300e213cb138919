"""Ways to tighten a node's LP: capacity cuts, subset rows and longer ng-memories."""

from collections import Counter
from itertools import chain, combinations

import numpy as np
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.bounds.capacity_cuts import violated_sets
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import CapacityCut, SubsetRow
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.branch_price.pricing.labels import CUT_BITS
from vrpb.models.stopping import stop_if_finished

TOGETHER = 0.03  # two customers that share less of a path are in no triple
NEARNESS = 0.2  # how much triples are preferred that lie close together, and need little memory
FAR = 20  # in distances between near customers
TRIPLES_PER_CUSTOMER = 30  # candidates kept for the choice of subset rows


def capacity_cuts(context: Context, flow: Floats, least: float) -> list[CapacityCut]:
    """Cuts that the flow misses by more than `least`."""
    customers = context.network.instance.customers
    limit = max(context.parameters.capacity_cuts_at_once, customers // 8)
    folded = flow[: customers + 1, : customers + 1].copy()
    folded[0] += flow[customers + 1 :, : customers + 1].sum(axis=0)
    found = [violated_sets(instance, folded, limit) for instance in context.network.by_load]
    needs = {tuple(members): need for members, need in sorted(chain(*found), key=lambda c: c[1])}
    arriving = folded.sum(axis=0)
    return [
        CapacityCut(np.array(members), need)
        for members, need in needs.items()
        if need - arriving[list(members)].sum() + folded[np.ix_(members, members)].sum() > least
    ]


def listed_groups(context: Context, node: Node) -> list[bool]:
    """For each group of customers, whether all paths over it are listed."""
    listed = [pool is not None for pool in node.pools]
    return [all(listed)] if context.network.whole else listed


def subset_rows(
    context: Context, node: Node, group: int, used: Walks, values: Floats
) -> list[SubsetRow]:
    """Violated rows, spread over the customers. One may succeed a row on the same three."""
    parameters, customers = context.parameters, context.network.groups[group]
    own_rows = rows_of_group(node, customers)
    present = {row.members.tobytes(): row for row in own_rows}
    whole = listed_groups(context, node)[group] and all(row.memory is None for row in own_rows)
    room = np.full(len(node.allowed), CUT_BITS if whole else parameters.subset_rows_at_a_node)
    room[context.crowded() & (not whole)] = 0
    for row in own_rows:
        room[customers if row.memory is None else row.reach] -= 1

    visits = np.zeros((len(used), len(room) + 1), np.bool_)
    visits[np.arange(len(used))[:, None], used] = True
    own = np.flatnonzero(visits[:, customers].sum(axis=1) > 1)
    own = own[np.argsort(-values[own], kind="stable")]
    paths, values, visits = used[own], values[own], visits[own].T[customers]

    rows: list[SubsetRow] = []
    uses: Counter[int] = Counter()
    for places in _violated_triples(context, customers, visits, values).tolist():
        if len(rows) >= max(parameters.subset_rows_at_once, len(customers) // 2):
            break
        if max(uses[place] for place in places) >= parameters.subset_rows_per_customer:
            continue
        if room[members := customers[places]].min() <= 0:
            continue
        memory = None
        if not whole:
            shares = values * (visits[places].sum(axis=0) > 1)
            spare = parameters.forgotten_share * (shares.sum() - 1)
            needed = (shares > 0) & (np.cumsum(shares[::-1])[::-1] > spare)
            memory = _needed_memory(members, paths[needed], present.get(members.tobytes()))
        row = SubsetRow(members, memory)
        if room[reach := customers if memory is None else row.reach].min() > 0:
            room[reach] -= 1
            uses.update(places)
            rows.append(row)
    return rows


def rows_of_group(node: Node, customers: Ints) -> list[SubsetRow]:
    own = set(customers.tolist())
    return [row for row in node.rows if isinstance(row, SubsetRow) and row.members[0] in own]


def _violated_triples(context: Context, customers: Ints, visits: Bools, values: Floats) -> Ints:
    """Triples that paths with two of them cover more than once, the most promising first."""
    parameters = context.parameters
    found, scores = [np.zeros((0, 3), np.int64)], [np.zeros(0)]
    table = sparse.csr_array(visits, dtype=np.float64)
    together = sparse.csr_array((table * values) @ table.T).toarray()
    costs = context.network.costs[np.ix_(customers, customers)]
    apart = np.minimum(np.minimum(costs, costs.T) / context.network.near, FAR)
    for first in range(len(customers) - 2):
        stop_if_finished(context.run)
        others = first + 1 + np.flatnonzero(together[first, first + 1 :] > TOGETHER)
        paths = np.flatnonzero(visits[first])
        through = visits[others].take(paths, 1).astype(np.float64)
        all_three = (through * values[paths]) @ through.T
        pair = together[first, others]
        excess = pair[:, None] + pair + together[others][:, others] - 2 * all_three - 1
        seconds, thirds = np.nonzero(np.triu(excess > parameters.subset_row_violation, 1))
        one, other = others[seconds], others[thirds]
        size = 1 + apart[first, one] + apart[first, other] + apart[one, other]
        score = excess[seconds, thirds] / size**NEARNESS
        best = np.argsort(-score)[:TRIPLES_PER_CUSTOMER]
        found.append(np.column_stack([np.full(len(best), first), one[best], other[best]]))
        scores.append(score[best])
    return np.concatenate(found)[np.argsort(-np.concatenate(scores), kind="stable")]


def _needed_memory(members: Ints, paths: Walks, earlier: SubsetRow | None) -> Ints | None:
    """The arcs among the members, and those that keep the paths' coefficients whole."""
    if earlier is not None and earlier.memory is None:
        return None
    seen = np.cumsum((paths == members[:, None, None]).any(axis=0), axis=1)
    pending = ((seen % 2 == 1) & (seen < seen[:, -1:]))[:, :-1]
    parts = [
        np.column_stack([paths[:, :-1][pending], paths[:, 1:][pending]]),
        np.array([*combinations(members, 2)]),
    ]
    arcs = np.concatenate(parts if earlier is None else [*parts, earlier.memory])
    keys = np.unique(arcs.min(axis=1) << 16 | arcs.max(axis=1))
    return np.column_stack(np.divmod(keys, 1 << 16))


def longer_memory(memory: Bools, used: Walks, largest: Ints) -> Bools | None:
    """Neighbourhoods that forbid the cycles of these walks, where there is room; None if same."""
    grown = memory.copy()
    for walk in used.tolist():
        seen: dict[int, int] = {}
        for place, stop in enumerate(walk):
            if stop > 0 and stop in seen:
                between = [
                    other for other in walk[seen[stop] + 1 : place] if not grown[other, stop]
                ]
                if (grown[between].sum(axis=1) < largest[between]).all():
                    grown[between, stop] = True
            seen[stop] = place
    return None if np.array_equal(grown, memory) else grown


def forbidden_cycles(memory: Bools, walks: Walks) -> Bools:
    """Which walks return to a customer that every stop in between remembers."""
    forbidden = np.zeros(len(walks), np.bool_)
    remembered = walks > 0
    for step in range(1, walks.shape[1]):
        origins, reached = walks[:, :-step], walks[:, step:]
        remembered = remembered[:, :-1] & (reached > 0) & memory[reached, origins]
        forbidden |= (remembered & (reached == origins)).any(axis=1)
    return forbidden

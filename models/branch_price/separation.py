"""Ways to tighten a node's LP: capacity cuts, subset rows and longer ng-memories."""

from collections import Counter
from itertools import chain

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.bounds.capacity_cuts import violated_sets
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import CapacityCut, SubsetRow
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.branch_price.pricing.labels import MAX_SUBSET_ROWS
from vrpb.models.stopping import stop_if_finished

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


def full_memory(context: Context, customers: Ints) -> Bools:
    memory = np.zeros((len(context.network.costs) + 1,) * 2, np.bool_)
    memory[np.ix_(customers, customers)] = True
    return memory


def subset_rows(
    context: Context, node: Node, group: int, used: Walks, values: Floats
) -> list[SubsetRow]:
    """Violated rows, spread over the customers. One may succeed a row on the same three."""
    parameters, customers = context.parameters, context.network.groups[group]
    present = {
        tuple(row.members.tolist()): row
        for row in node.rows
        if isinstance(row, SubsetRow) and row.members[0] in customers
    }
    room = min(parameters.subset_rows_at_once, MAX_SUBSET_ROWS - len(present))
    listed = listed_groups(context, node)[group]
    everywhere = full_memory(context, customers)
    visits = (used[:, :, None] == customers).any(axis=1)
    rows: list[SubsetRow] = []
    uses: Counter[int] = Counter()
    for triple in _violated_triples(context, visits, values):
        members = customers[triple]
        if len(rows) >= room:
            break
        if max(uses[member] for member in members) >= parameters.subset_rows_per_customer:
            continue
        uses.update(members)
        memory = everywhere
        if not listed:
            memory = everywhere & _needed_memory(
                members, used[visits[:, triple].sum(1) > 1], memory
            )
            if (earlier := present.get(tuple(members.tolist()))) is not None:
                memory |= earlier.memory
        rows.append(SubsetRow(members, memory))
    return rows


def _violated_triples(context: Context, visits: Bools, values: Floats) -> Ints:
    """Triples that paths with two of them cover more than once, the worst first."""
    size = visits.shape[1]
    together = np.zeros((size, size))
    for row, value in zip(visits, values, strict=True):
        together[np.ix_(row, row)] += value
    later = np.triu(np.ones((size, size), np.bool_), 1)
    found, violations = [np.zeros((0, 3), np.int64)], [np.zeros(0)]
    for first in range(size - 2):
        stop_if_finished(context.run)
        rest = slice(first + 1, None)
        through = visits[visits[:, first], rest].astype(np.float64)
        all_three = np.einsum("pi,pj->ij", through * values[visits[:, first], None], through)
        pair = together[first, rest]
        excess = pair[:, None] + pair + together[rest, rest] - 2 * all_three - 1
        seconds, thirds = np.nonzero(
            later[rest, rest] & (excess > context.parameters.subset_row_violation)
        )
        worst = np.argsort(-excess[seconds, thirds])[:TRIPLES_PER_CUSTOMER]
        offsets = np.column_stack([np.full(len(worst), -1), seconds[worst], thirds[worst]])
        found.append(first + 1 + offsets)
        violations.append(excess[seconds, thirds][worst])
    return np.concatenate(found)[np.argsort(-np.concatenate(violations), kind="stable")]


def _needed_memory(members: Ints, paths: Walks, like: Bools) -> Bools:
    """The arcs among the members, and those that keep the paths' coefficients whole."""
    memory = np.zeros_like(like)
    memory[np.ix_(members, members)] = True
    wanted = set(members.tolist())
    for path in paths.tolist():
        places = [place for place, stop in enumerate(path) if stop in wanted]
        for start, end in zip(places[::2], places[1::2], strict=False):
            memory[path[start:end], path[start + 1 : end + 1]] = True
    symmetric: Bools = memory | memory.T
    return symmetric


def longer_memory(memory: Bools, used: Walks, largest: int) -> Bools | None:
    """Neighbourhoods that forbid the cycles of these walks, where there is room; None if same."""
    grown = memory.copy()
    for walk in used.tolist():
        seen: dict[int, int] = {}
        for place, stop in enumerate(walk):
            if stop > 0 and stop in seen:
                between = [
                    other for other in walk[seen[stop] + 1 : place] if not grown[other, stop]
                ]
                if (grown[between].sum(axis=1) < largest).all():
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

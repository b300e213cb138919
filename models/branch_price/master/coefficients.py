"""What walks and arcs count in the rows of the master."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.models.branch_price.master.rows import Branch, Row, SubsetRow, fixed_rows
from vrpb.models.branch_price.master.walks import FILLER, Walks
from vrpb.models.network import Network


class Cuts(NamedTuple):
    """The capacity cuts and subset rows among some rows, by node."""

    first: Ints  # node v is in the rows held[first[v] : first[v + 1]]
    held: Ints
    inside: Bools  # [node, row]
    first_pair: Ints  # a subset row remembers pairs[first_pair[row] : first_pair[row + 1]]
    pairs: Ints  # the lower node times the number of nodes, plus the higher; none stands for all
    is_subset: Bools


@lru_cache(maxsize=2)
def cuts_among(nodes: int, rows: tuple[Row, ...]) -> Cuts:
    inside, pairs = np.zeros((nodes, len(rows)), np.bool_), [np.zeros(0, np.int64)]
    for at, row in enumerate(rows):
        if not isinstance(row, Branch):
            inside[row.members, at] = True
        memory = row.memory if isinstance(row, SubsetRow) else None
        pairs.append(pairs[0] if memory is None else memory @ (nodes, 1))
    at_nodes, held = np.divmod(np.flatnonzero(inside), max(1, len(rows)))
    return Cuts(
        np.searchsorted(at_nodes, np.arange(nodes + 1)),
        held,
        inside,
        np.cumsum([len(some) for some in pairs]),
        np.concatenate(pairs),
        np.array([isinstance(row, SubsetRow) for row in rows], np.bool_),
    )


def matrix(network: Network, rows: Sequence[Row], walks: Walks) -> sparse.csc_array:
    """The columns of the walks in the fixed rows and `rows`."""
    customers = network.instance.customers
    columns = np.arange(len(walks))
    last = walks[columns, (walks != FILLER).sum(axis=1) - 1].astype(np.int64)
    first = walks[:, 0].astype(np.int64)
    link = network.is_link[first, walks[:, 1]]
    visiting, positions = np.nonzero((walks > 0) & (walks <= customers) & ~link[:, None])
    extra = in_rows(network, rows, walks)
    extra_columns, extra_rows = np.nonzero(extra)
    entries: list[tuple[ArrayLike, Ints, ArrayLike]] = [
        (walks[visiting, positions] - 1, visiting, 1.0),
        (fixed_rows(network) + extra_rows, extra_columns, extra[extra_columns, extra_rows]),
    ]
    if network.whole:
        entries.append(
            (first - 1, columns, 1.0)
        )  # the starts follow the customers, as these rows do
    else:
        entries += [
            (customers + last[last > 0] - 1, columns[last > 0], 1.0),
            (customers + first[first > 0] - 1, columns[first > 0], -1.0),
            (np.full(link.sum(), 2 * customers), columns[link], 1.0),
        ]
    values = np.concatenate([np.broadcast_to(value, len(at)) for _, at, value in entries])
    places = np.concatenate([row for row, _, _ in entries])
    in_columns = np.concatenate([at for _, at, _ in entries])
    shape = fixed_rows(network) + len(rows), len(walks)
    return sparse.csc_array((values, (places, in_columns)), shape=shape)


def in_rows(network: Network, rows: Sequence[Row], walks: Walks) -> NDArray[np.int16]:
    """A dense table, [walk, row]."""
    nodes, table = len(network.costs), np.zeros((len(walks), len(rows)), np.int16)
    if rows:
        cuts, pending = cuts_among(nodes, tuple(rows)), np.full(len(rows), -1)
        _count(cuts, network.homeward.copy(), np.ascontiguousarray(walks), pending, table)
    for at, row in enumerate(rows):
        if isinstance(row, Branch):
            counted = np.zeros((nodes + 1,) * 2, np.bool_)
            counted[row.tails, row.heads] = True
            table[:, at] = counted[walks[:, :-1], walks[:, 1:]].sum(axis=1)
    return table


@kernel
def _count(
    cuts: Cuts, homeward: Bools, walks: Walks, pending: Ints, table: NDArray[np.int16]
) -> None:
    """`pending` is where each subset row has an unpaired visit, counted through all walks."""
    width = walks.shape[1]
    for walk in range(len(walks)):
        for place in range(width):
            node = walks[walk, place]
            if node == FILLER:
                break
            # A link can only leave deliveries or enter pickups, so it never counts.
            inner = place + 1 if homeward[node] else place - 1
            if inner < 0 or inner == width or walks[walk, inner] == FILLER:
                continue
            for entry in range(cuts.first[node], cuts.first[node + 1]):
                row = cuts.held[entry]
                if not cuts.is_subset[row]:
                    table[walk, row] += not cuts.inside[walks[walk, inner], row]
                    continue
                since = pending[row] - walk * width
                paired = since >= 0
                while paired and since < place:
                    paired = _remembers(cuts, row, walks[walk, since], walks[walk, since + 1])
                    since += 1
                table[walk, row] += paired
                pending[row] = -1 if paired else walk * width + place


@inlined
def _remembers(cuts: Cuts, row: int, one: int, other: int) -> bool:
    key = min(one, other) * len(cuts.inside) + max(one, other)
    low, high = cuts.first_pair[row], cuts.first_pair[row + 1]
    found = low == high
    while low < high and not found:
        middle = (low + high) // 2
        found = cuts.pairs[middle] == key
        low, high = (middle + 1, high) if cuts.pairs[middle] < key else (low, middle)
    return bool(found)


@kernel
def take_off_earnings(
    cuts: Cuts, prices: Floats, visits: Floats, outers: Ints, inners: Ints, costs: Floats
) -> None:
    """An arc earns the price of its outer end, and of each cut that holds that end alone."""
    for arc in range(len(costs)):
        outer, inner = outers[arc], inners[arc]
        earned = visits[outer]
        for entry in range(cuts.first[outer], cuts.first[outer + 1]):
            row = np.uint64(cuts.held[entry])
            earned += prices[row] * (not cuts.inside[inner, row])
        costs[arc] -= earned

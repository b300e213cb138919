"""The rows of the master, and the coefficients of walks in them.

The fixed rows come first: for each customer, that it is visited once; where routes come in
halves, that as much arrives there as leaves; and the number of routes in each fleet. Then the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.branch_price.master.walks import FILLER, Walks
from vrpb.models.network import Fleets, Network


@dataclass(frozen=True, eq=False)
class CapacityCut:
    """Paths pass from outside into these customers, seen from the depot, at least `lower` times."""

    members: Ints  # of one kind
    lower: float
    upper: float = math.inf


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """At most one path visits two of three customers (Jepsen and others, 2008).

    A visit is forgotten on an arc outside `memory` (Pecin and others, 2017), which only lowers
    coefficients and so keeps the row valid.
    """

    members: Ints  # of one kind
    memory: Bools  # symmetric, over all nodes and the filler; never true at the depot
    lower: float = -math.inf
    upper: float = 1.0


@dataclass(frozen=True, eq=False)
class Branch:
    """Limits on the total flow over some arcs."""

    tails: Ints
    heads: Ints
    lower: float
    upper: float


Row = CapacityCut | SubsetRow | Branch


def first_fleet_row(network: Network) -> int:
    return network.instance.customers * (1 if network.whole else 2)


def fixed_rows(network: Network) -> int:
    return first_fleet_row(network) + len(network.fleets)


def limits(network: Network, fleets: Fleets, rows: Sequence[Row]) -> tuple[Floats, Floats]:
    """The lower and the upper limits of the fixed rows and `rows`."""
    fixed = np.repeat([1.0, 0.0], network.instance.customers)[: first_fleet_row(network)]
    ranges = np.array([*fleets, *((row.lower, row.upper) for row in rows)], np.float64)
    return np.append(fixed, ranges[:, 0]), np.append(fixed, ranges[:, 1])


def matrix(network: Network, rows: Sequence[Row], walks: Walks) -> sparse.csc_array:
    """The columns of the walks in the fixed rows and `rows`."""
    customers, pickup = network.instance.customers, network.homeward
    columns = np.arange(len(walks))
    last = walks[columns, (walks != FILLER).sum(axis=1) - 1].astype(np.int64)
    first = walks[:, 0].astype(np.int64)
    link = network.is_link[first, walks[:, 1]]
    visiting, positions = np.nonzero((walks > 0) & (walks <= customers) & ~link[:, None])
    extra = coefficients(pickup, rows, walks)
    extra_rows, extra_columns = np.nonzero(extra)
    entries: list[tuple[ArrayLike, Ints, ArrayLike]] = [
        (walks[visiting, positions] - 1, visiting, 1.0),
        (fixed_rows(network) + extra_rows, extra_columns, extra[extra_rows, extra_columns]),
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
    in_rows = np.concatenate([row for row, _, _ in entries])
    in_columns = np.concatenate([at for _, at, _ in entries])
    shape = fixed_rows(network) + len(rows), len(walks)
    return sparse.csc_array((values, (in_rows, in_columns)), shape=shape)


def coefficients(is_pickup: Bools, rows: Sequence[Row], walks: Walks) -> Floats:
    """A dense table with a row for each of `rows` and a column for each walk."""
    table = np.zeros((len(rows), len(walks)))
    cuts = {at: row for at, row in enumerate(rows) if isinstance(row, CapacityCut)}
    if cuts:
        table[list(cuts)] = _crossings(is_pickup, list(cuts.values()), walks)
    subsets = {at: row for at, row in enumerate(rows) if isinstance(row, SubsetRow)}
    if subsets:
        table[list(subsets)] = _pairs(len(is_pickup), list(subsets.values()), walks)
    for at, row in enumerate(rows):
        if isinstance(row, Branch):
            counted = np.zeros((len(is_pickup) + 1,) * 2, np.bool_)
            counted[row.tails, row.heads] = True
            table[at] = counted[walks[:, :-1], walks[:, 1:]].sum(axis=1)
    return table


def membership(nodes: int, rows: Sequence[CapacityCut | SubsetRow]) -> Bools:
    """[node, row], with a spare node for the filler."""
    inside = np.zeros((nodes + 1, len(rows)), np.bool_)
    sizes = [len(row.members) for row in rows]
    if rows:
        members = np.concatenate([row.members for row in rows])
        inside[members, np.repeat(np.arange(len(rows)), sizes)] = True
    return inside


def _crossings(is_pickup: Bools, cuts: Sequence[CapacityCut], walks: Walks) -> Ints:
    inside = membership(len(is_pickup), cuts)[walks]  # [walk, position, cut]
    tails, heads = inside[:, :-1], inside[:, 1:]
    of_pickups = is_pickup[[cut.members[0] for cut in cuts]]
    # A link can only leave deliveries or enter pickups, so it never counts.
    crossing = (tails != heads) & (tails == of_pickups) & (walks[:, 1:] != FILLER)[:, :, None]
    counts: Ints = crossing.sum(axis=1).T
    return counts


def _pairs(nodes: int, subsets: Sequence[SubsetRow], walks: Walks) -> Ints:
    inside = membership(nodes, subsets)[walks]
    arcs = walks[:, :-1].astype(np.int64) % (nodes + 1) * (nodes + 1) + walks[:, 1:] % (nodes + 1)
    remembered = np.stack([row.memory.ravel()[arcs] for row in subsets], axis=-1)
    odd, counts = inside[:, 0], np.zeros((len(walks), len(subsets)), np.int64)
    for position in range(1, walks.shape[1]):
        odd = odd & remembered[:, position - 1]
        counts += odd & inside[:, position]
        odd = odd ^ inside[:, position]
    return counts.T

"""The rows of the master.

The fixed rows come first: for each customer, that it is visited once; where routes come in
halves, that as much arrives there as leaves; and the number of routes in each fleet. Then the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vrpb.core.arrays import Floats, Ints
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

    members: Ints  # of one kind, in rising order
    memory: Ints | None  # pairs of customers of that kind, the lower first, sorted; None for all
    lower: float = -math.inf
    upper: float = 1.0

    @cached_property
    def reach(self) -> Ints:
        """The customers at which a limited memory may hold a visit."""
        return self.members if self.memory is None else np.union1d(self.members, self.memory)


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

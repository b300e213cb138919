"""What the two kinds of master share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.branch_price.master import coefficients, rows, walks
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.network import Network


class Columns(ABC):
    """Keeps `node.walks`, `node.rows` and `node.centre` in step with a master's own tables."""

    artificial = 0.0  # the share of the rows that no walk meets
    vagueness = 0.0  # a cut that its solution misses by less may hold in the LP
    tolerance = 0.0  # of reduced costs

    def __init__(self, network: Network, node: Node) -> None:
        self._network, self._node = network, node
        self._known: set[bytes] = set()
        self.values = np.zeros(0)  # by walk
        self.prices = np.zeros(rows.fixed_rows(network) + len(node.rows))

    @abstractmethod
    def solve(self) -> None:
        """Sets `values`, `prices` and `artificial`."""

    @abstractmethod
    def thin_out(self, kept: int) -> None:
        """Straight after `solve`, drop the dearest unused walks until about `kept` are left."""

    @abstractmethod
    def slack_rows(self) -> list[bool]:
        """Straight after `solve`: which of `node.rows` do not bind."""

    def flow(self) -> Floats:
        return walks.arc_flow(self._node.walks, self.values, len(self._network.costs))

    def add_walks(self, candidates: Walks) -> int:
        """Add the allowed walks that are new; returns how many of them have a negative cost."""
        node = self._node
        usable = self._usable(candidates)
        fresh = {key: at for at, key in enumerate(keys_of(candidates)) if usable[at]}
        new = candidates[[at for key, at in fresh.items() if key not in self._known]]
        if not len(new):
            return 0
        self._known.update(fresh)
        costs = walks.costs(self._network, new)
        matrix = coefficients.matrix(self._network, node.rows, new)
        self._append_walks(costs, matrix)
        node.walks = walks.stacked(node.walks, new)
        self.values = np.concatenate([self.values, np.zeros(len(new))])
        return int((costs - matrix.T @ self.prices < -self.tolerance).sum())

    def drop_walks(self, dropped: Bools) -> None:
        if dropped.any():
            self._delete_walks(dropped)
            self._known.difference_update(keys_of(self._node.walks[dropped]))
            self._node.walks = walks.packed(self._node.walks[~dropped], walks.FILLER)
            self.values = self.values[~dropped]

    def add_rows(self, new: Sequence[Row], prices: Floats | None = None) -> None:
        """With the prices to start from, by default 0."""
        node, prices = self._node, np.zeros(len(new)) if prices is None else prices
        self._append_rows(new)
        node.rows = [*node.rows, *new]
        self.prices = np.concatenate([self.prices, prices])
        if node.centre is not None:
            node.centre = np.concatenate([node.centre, prices])

    def drop_rows(self, dropped: Sequence[bool]) -> None:
        node = self._node
        places = rows.fixed_rows(self._network) + np.flatnonzero(dropped)
        self._delete_rows(places)
        node.rows = [row for row, gone in zip(node.rows, dropped, strict=True) if not gone]
        self.prices = np.delete(self.prices, places)
        if node.centre is not None:
            node.centre = np.delete(node.centre, places)

    def _usable(self, some: Walks) -> Bools:
        tails, heads = some[:, :-1], some[:, 1:]
        usable: Bools = (self._node.allowed[tails, heads] | (heads == walks.FILLER)).all(axis=1)
        return usable

    def _inherit(self) -> None:
        inherited, self._node.walks = self._node.walks, walks.NO_WALKS
        self.add_walks(inherited)

    @abstractmethod
    def _append_walks(self, costs: Floats, matrix: sparse.csc_array) -> None: ...

    @abstractmethod
    def _delete_walks(self, dropped: Bools) -> None: ...

    @abstractmethod
    def _append_rows(self, new: Sequence[Row]) -> None: ...

    @abstractmethod
    def _delete_rows(self, places: Ints) -> None: ...


def keys_of(some: Walks) -> list[bytes]:
    lengths = (some != walks.FILLER).sum(axis=1).tolist()
    return [walk[:length].tobytes() for walk, length in zip(some, lengths, strict=True)]

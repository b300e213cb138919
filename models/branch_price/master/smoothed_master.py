"""The master with its corners rounded off, solved by Newton's method on the dual.

At the temperature T, a column of reduced cost r is used exp(-r / T) times. The prices that result
lie in the middle of those that suit the columns, where the simplex method would jump from corner to
corner; with long routes that saves most of the pricing. Like all prices, they are only ones to try.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.branch_price.master import coefficients, rows
from vrpb.models.branch_price.master.columns import Columns
from vrpb.models.branch_price.master.newton import MasterDual, uses
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.network import Network

UNUSED = 1e-3
SLACK = 0.06


class SmoothedMaster(Columns):
    """A pull towards the last prices keeps the next ones bounded."""

    vagueness = 0.1

    def __init__(self, network: Network, node: Node, parameters: Parameters) -> None:
        super().__init__(network, node)
        self._parameters, self.heat = parameters, parameters.first_heat
        # A row that is off by 1 moves its price by this much, times the heat or, below 1, its root.
        self.stride = parameters.strides[0]
        self.error = np.inf  # the typical one in a row, after the last solve
        self.drift = 0.0  # what the bound would gain if the prices made their last move again
        self._matrix = sparse.csr_array((0, len(self.prices)))  # a row for each walk
        self._costs = np.zeros(0)
        if node.centre is not None:
            self.prices = node.centre
        self._inherit()

    @property
    def temperature(self) -> float:
        """`heat` is the same, in distances between near customers."""
        return self.heat * self._network.near

    @property
    def blur(self) -> float:
        """About how far the prices' bound lies below the LP's, for being smoothed."""
        return float(np.abs(self.values * self._reduced_costs()).sum())

    @contextmanager
    def heated(self, factor: float) -> Iterator[None]:
        self.heat *= factor
        try:
            yield
        finally:
            self.heat /= factor

    def solve(self) -> None:
        temperature, pull = self.temperature, np.sqrt(min(self.heat, 1.0)) / self.stride
        limits = rows.limits(self._network, self._node.fleets, self._node.rows)
        start = self.prices / temperature
        dual = MasterDual(self._matrix, *limits, start, pull)
        point, gains, self.error = dual.minimise(-self._reduced_costs() / temperature)
        self.prices = point * temperature
        self.drift = float(pull * ((point - start) ** 2).sum() * temperature)
        self.values = uses(gains)
        self.values[self.values < UNUSED] = 0.0

    def adjust_stride(self, cheapest: float) -> None:
        """Lengthen it while the columns at hand foresee what pricing finds, and else shorten it."""
        parameters, foreseen = self._parameters, self._reduced_costs().min(initial=0.0)
        missed = max(
            (foreseen - cheapest) / max(self._network.near, self.temperature),
            parameters.surprise / 2,
        )
        change = max(parameters.surprise / missed, 0.5)
        self.stride = float(np.clip(self.stride * change, *parameters.strides))

    def thin_out(self, kept: int) -> None:
        self.drop_walks(np.argsort(np.argsort(self._reduced_costs())) >= kept)

    def slack_rows(self) -> list[bool]:
        lower, upper = rows.limits(self._network, self._node.fleets, self._node.rows)
        used = self.values @ self._matrix
        slack: Bools = np.minimum(used - lower, upper - used) > SLACK
        # A solve may have stopped short, and a row with a price is then not as slack as it looks.
        slack &= np.where(np.isinf(upper), self.prices, -self.prices) < self.temperature
        return list(slack[rows.fixed_rows(self._network) :])

    def _append_walks(self, costs: Floats, matrix: sparse.csc_array) -> None:
        self._matrix = sparse.csr_array(sparse.vstack([self._matrix, matrix.T]))
        self._costs = np.append(self._costs, costs)

    def _delete_walks(self, dropped: Bools) -> None:
        self._matrix, self._costs = self._matrix[~dropped], self._costs[~dropped]

    def _append_rows(self, new: Sequence[Row]) -> None:
        table = coefficients.in_rows(self._network, new, self._node.walks)
        columns = sparse.csr_array(table.astype(np.float64))
        self._matrix = sparse.csr_array(sparse.hstack([self._matrix, columns]))

    def _delete_rows(self, places: Ints) -> None:
        self._matrix = self._matrix[:, np.delete(np.arange(len(self.prices)), places)]

    def _reduced_costs(self) -> Floats:
        reduced: Floats = self._costs - self._matrix @ self.prices
        return reduced

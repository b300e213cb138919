"""The master with its corners rounded off, solved by Newton's method on the dual.

At the temperature T, a column of reduced cost r is used exp(-r / T) times. The prices that result
lie in the middle of those that suit the columns, where the simplex method would jump from corner to
corner; with long routes that saves most of the pricing. Like all prices, they are only ones to try.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.branch_price.master import rows
from vrpb.models.branch_price.master.columns import Columns
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.network import Network

NEWTON_STEPS = 8
CG_STEPS = 40
CG_TOLERANCE = 0.05
HALVINGS = 20
BALANCED = 0.01  # the typical error in a row that is good enough
UNUSED = 1e-3
SPAN = 6.0  # a row with one limit gets the other this far from it
SLACK = 0.2
OVERSHOT = 10.0  # temperatures
LONGEST_STRIDE = 1e4  # times the first
STEADY = 0.85  # a price keeps running while it stays this far ahead of the centre,
OFF = 0.01  # and its row is off by this much


class SmoothedMaster(Columns):
    """A pull towards `node.centre`, which trails the prices, keeps them bounded."""

    _strides: Floats
    _offset: Floats  # of the prices from the centre
    _errors: Floats

    def __init__(self, network: Network, node: Node, parameters: Parameters) -> None:
        super().__init__(network, node)
        self._parameters, self.heat = parameters, parameters.first_heat
        self._matrix = sparse.csr_array((0, len(self.prices)))  # a row for each walk
        self._costs = np.zeros(0)
        self._start_striding(len(self.prices))
        if node.centre is None:
            node.centre = self.prices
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

    @property
    def drift(self) -> float:
        """What the bound would gain if the prices went on as far as they are from the centre."""
        return float(np.abs(self._errors * self._offset).sum())

    def solve(self) -> None:
        node, temperature = self._node, self.temperature
        assert node.centre is not None
        node.centre = node.centre + self._parameters.trailing * (self.prices - node.centre)
        point, centre = self.prices / temperature, node.centre / temperature
        (lower, upper), matrix = self._limits(), self._matrix
        pull = np.sqrt(self.heat) / (self._parameters.stride * self._strides)

        def loss(at: Floats, gains: Floats) -> float:
            above = np.maximum(gains, 0.0)
            use = np.exp(gains - above) + above + above**2 / 2  # above 0, a parabola takes over
            limits = np.logaddexp(-lower * at, -upper * at)
            return float(use.sum() + limits.sum() + pull @ (at - centre) ** 2 / 2)

        gains = -self._reduced_costs() / temperature
        for _ in range(NEWTON_STEPS):
            curvature, share = np.exp(np.minimum(gains, 0.0)), expit((lower - upper) * point)
            slope = (curvature + np.maximum(gains, 0.0)) @ matrix + pull * (point - centre)
            slope -= lower + share * (upper - lower)
            if np.sqrt(np.mean(slope**2)) < BALANCED:
                break
            own, used = pull + share * (1 - share) * (upper - lower) ** 2, curvature > UNUSED
            step = _newton_step(matrix[used], curvature[used], own, slope)
            change, before = matrix @ step, loss(point, gains)
            sizes = 0.5 ** np.arange(HALVINGS)
            size = next(
                (s for s in sizes if loss(point + s * step, gains + s * change) < before), 0
            )
            if not size:
                break
            point, gains = point + size * step, gains + size * change
        self.prices, self._errors = point * temperature, pull * (point - centre)
        offset = self.prices - node.centre
        self._running = np.sign(self._offset) * offset > STEADY * np.abs(self._offset)
        self._offset = offset
        self.values = np.exp(np.minimum(gains, 0.0)) + np.maximum(gains, 0.0)
        self.values[self.values < UNUSED] = 0.0

    def adjust_strides(self, cheapest: float) -> None:
        """Lengthen those of running prices, unless the last step led to a much cheaper column."""
        if cheapest < -OVERSHOT * self.temperature:
            self._strides = np.maximum(1.0, self._strides / 4)
        else:
            onward = self._running & (np.abs(self._errors) > OFF)
            self._strides = np.clip(self._strides * np.where(onward, 2, 0.7), 1.0, LONGEST_STRIDE)

    def thin_out(self, kept: int) -> None:
        self.drop_walks(np.argsort(np.argsort(self._reduced_costs())) >= kept)

    def slack_rows(self) -> list[bool]:
        lower, upper = rows.limits(self._network, self._node.fleets, self._node.rows)
        used = self.values @ self._matrix
        slack: Bools = np.minimum(used - lower, upper - used) > SLACK
        return list(slack[rows.fixed_rows(self._network) :])

    def _append_walks(self, costs: Floats, matrix: sparse.csc_array) -> None:
        self._matrix = sparse.csr_array(sparse.vstack([self._matrix, matrix.T]))
        self._costs = np.append(self._costs, costs)

    def _delete_walks(self, dropped: Bools) -> None:
        self._matrix, self._costs = self._matrix[~dropped], self._costs[~dropped]

    def _append_rows(self, new: Sequence[Row]) -> None:
        table = rows.coefficients(self._network.homeward, new, self._node.walks)
        self._matrix = sparse.csr_array(sparse.hstack([self._matrix, sparse.csr_array(table.T)]))
        self._start_striding(self._matrix.shape[1])

    def _delete_rows(self, places: Ints) -> None:
        self._matrix = self._matrix[:, np.delete(np.arange(len(self.prices)), places)]
        self._start_striding(self._matrix.shape[1])

    def _start_striding(self, count: int) -> None:
        self._strides = np.ones(count)
        self._offset = np.zeros(count)
        self._errors = np.zeros(count)
        self._running = np.zeros(count, np.bool_)

    def _reduced_costs(self) -> Floats:
        reduced: Floats = self._costs - self._matrix @ self.prices
        return reduced

    def _limits(self) -> tuple[Floats, Floats]:
        lower, upper = rows.limits(self._network, self._node.fleets, self._node.rows)
        return np.where(lower > -np.inf, lower, upper - SPAN), np.where(
            upper < np.inf, upper, lower + SPAN
        )


def _newton_step(matrix: sparse.csr_array, weights: Floats, own: Floats, slope: Floats) -> Floats:
    turned, shape = matrix.T, (len(slope), len(slope))
    diagonal = own + turned.power(2) @ weights
    hessian = LinearOperator(
        shape, lambda x: turned @ (weights * (matrix @ x)) + own * x, dtype=float
    )
    jacobi = LinearOperator(shape, lambda x: x / diagonal, dtype=float)
    step: Floats = cg(hessian, -slope, rtol=CG_TOLERANCE, maxiter=CG_STEPS, M=jacobi)[0]
    return step

"""A growing linear programme whose bound does not depend on the solver's tolerances."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.highs import add_rows, interrupt_when_finished, quiet_highs, run_lp
from vrpb.models.scaling import SUM_ERROR, LpScale, plan_size


class Row(NamedTuple):
    """The variables in `plus`, less those in `minus`, sum to between `lower` and `upper`."""

    plus: Ints
    lower: float
    upper: float
    minus: Ints = np.zeros(0, dtype=np.int64)


class Solution(NamedTuple):
    """Any x within the rows costs at least `bound` + `surcharges` · x."""

    values: Floats
    slacks: Floats  # each row's distance from its nearer limit
    bound: float
    surcharges: Floats
    duals: Floats


class LinearProgramme:
    """Minimise the cost of variables between 0 and 1."""

    def __init__(self, costs: Floats, run: Run) -> None:
        self._run = run
        self._scale = LpScale(plan_size(run))
        self._highs = quiet_highs()
        interrupt_when_finished(self._highs, run)
        self._costs = np.zeros(0)
        self._rows = sparse.csr_array((0, 0))
        self._limits = np.empty((0, 2))
        self.add_variables(costs)

    @property
    def row_count(self) -> int:
        return len(self._limits)

    def add_variables(self, costs: Floats) -> None:
        count = len(costs)
        numbers = len(self._costs) + np.arange(count)
        self._highs.addVars(count, np.zeros(count), np.ones(count))
        scaled = self._scale.costs(np.minimum(costs, self._run.cost))
        self._highs.changeColsCost(count, numbers.astype(np.int32), scaled)
        self._costs = np.concatenate([self._costs, costs])
        unused = sparse.csr_array((self.row_count, count))
        self._rows = sparse.csr_array(sparse.hstack([self._rows, unused]))

    def add_rows(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        parts = [part for row in rows for part in (row.plus, row.minus)]
        sizes = [len(part) for part in parts]
        signs = np.repeat([1.0, -1.0] * len(rows), sizes)
        starts = np.cumsum([0, *sizes])[::2]
        shape = len(rows), len(self._costs)
        block = sparse.csr_array((signs, np.concatenate(parts), starts), shape=shape)
        limits = np.array([(row.lower, row.upper) for row in rows], dtype=np.float64)
        add_rows(self._highs, limits[:, 0].copy(), limits[:, 1].copy(), block)
        self._rows = sparse.csr_array(sparse.vstack([self._rows, block]))
        self._limits = np.concatenate([self._limits, limits])

    def set_limits(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)
        self._limits[row] = lower, upper

    def keep_rows(self, kept: Bools) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._rows, self._limits = self._rows[np.flatnonzero(kept)], self._limits[kept]

    def solve(self) -> Solution | None:
        """None where HiGHS reaches no optimum, which proves nothing."""
        if run_lp(self._highs, self._run) != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        slacks = np.abs(self._limits - np.array(solution.row_value)[:, None]).min(axis=1)
        proof = self._lagrangian_bound(np.array(solution.row_dual) / self._scale.factor)
        return Solution(np.array(solution.col_value), slacks, *proof)

    def _lagrangian_bound(self, duals: Floats) -> tuple[float, Floats, Floats]:
        """The bound and the surcharges that any duals prove, and the duals that count."""
        sides = np.where(duals > 0, self._limits[:, 0], self._limits[:, 1])
        duals = np.where(np.isfinite(sides), duals, 0.0)
        terms = duals * np.where(np.isfinite(sides), sides, 0.0)
        reduced = self._costs - duals @ self._rows
        reduced -= SUM_ERROR * (self._costs + np.abs(duals) @ abs(self._rows))
        bound = terms.sum() - SUM_ERROR * np.abs(terms).sum() + np.minimum(reduced, 0).sum()
        return float(bound), np.maximum(reduced, 0), duals

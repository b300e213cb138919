"""The restricted master LP of one node, in HiGHS.

Column 0 is artificial: it meets every row at once, at a price above that of any plan of interest,
so the LP is always feasible. Nothing that HiGHS says of it is trusted: its duals are only prices
to try.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import highspy
import numpy as np
from highspy import HighsModelStatus
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import rows
from vrpb.models.branch_price.master.columns import Columns
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.highs import (
    add_columns,
    add_rows,
    interrupt_when_finished,
    quiet_highs,
    run_lp,
)
from vrpb.models.network import Network
from vrpb.models.scaling import LpScale, plan_size
from vrpb.models.stopping import MasterError, stop_if_finished

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # values of HiGHS's simplex_strategy
DEVEX = 1  # dual steepest edge would compute its weights anew after every change
NO_LIMIT = 2**31 - 1
LONG_SOLVES = 250  # customers from which one solve can outlast a user's patience
NOISE = 1e-6  # in the LP's own scale


class Master(Columns):
    def __init__(self, network: Network, node: Node, run: Run, cutoff: float) -> None:
        super().__init__(network, node)
        self._run = run
        size = min(cutoff, plan_size(run, node.bound))
        self._scaling = LpScale(size)
        self._scale = self._scaling.factor
        self.tolerance = NOISE / self._scale
        self._highs = highs = quiet_highs()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        highs.setOptionValue("simplex_scale_strategy", 0)
        if network.instance.customers > LONG_SOLVES:
            interrupt_when_finished(highs, run)
        lower, upper = rows.limits(network, node.fleets, node.rows)
        add_rows(highs, lower, upper)
        self._artificial_cost = 2 * size + min(size, network.near)
        column = sparse.csc_array(np.maximum(lower, 0.0)[:, None])
        add_columns(highs, np.array([self._artificial_cost * self._scale]), column)
        self.objective, self.artificial = self._artificial_cost, 1.0
        self._inherit()
        self._strategy = DUAL_SIMPLEX

    def solve(self) -> None:
        """Sets `objective` too."""
        for _ in range(2):
            self._highs.setOptionValue("simplex_strategy", self._strategy)
            if run_lp(self._highs, self._run) == HighsModelStatus.kOptimal:
                break
            stop_if_finished(self._run)
            self._highs.clearSolver()
            self._strategy = DUAL_SIMPLEX
        else:
            raise MasterError
        self._strategy = PRIMAL_SIMPLEX
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        self.objective = self._highs.getObjectiveValue() / self._scale
        self.values = values[1:]
        self.artificial = float(values[0])
        self.prices = np.array(solution.row_dual) / self._scale
        self._solution = solution

    def thin_out(self, kept: int) -> None:
        reduced = np.array(self._solution.col_dual)[1:]
        if len(reduced) > kept:
            self.drop_walks(reduced > max(NOISE, np.partition(reduced, kept)[kept]))

    def slack_rows(self) -> list[bool]:
        fixed = rows.fixed_rows(self._network)
        basic = highspy.HighsBasisStatus.kBasic
        return [status == basic for status in self._highs.getBasis().row_status[fixed:]]

    def raise_artificial_cost(self) -> None:
        self._artificial_cost *= 10
        self._highs.changeColCost(0, self._artificial_cost * self._scale)

    @contextmanager
    def trial(self, pivots: int) -> Iterator[None]:
        """A stretch in which `objective_with` may be used; the basis is put back after it."""
        self._basis = self._highs.getBasis()
        self._highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
        try:
            yield
        finally:
            self._highs.setOptionValue("simplex_iteration_limit", NO_LIMIT)

    def objective_with(self, row: Row) -> float:
        """An estimate of the LP's value under one more row, with no new columns."""
        stop_if_finished(self._run)
        self._append_rows([row])
        run_lp(self._highs, self._run)
        objective = self._highs.getObjectiveValue() / self._scale
        self._highs.deleteRows(1, np.array([self._highs.getNumRow() - 1], np.int32))
        self._highs.setBasis(self._basis)
        return objective

    def _append_walks(self, costs: Floats, matrix: sparse.csc_array) -> None:
        add_columns(self._highs, self._scaling.costs(costs), matrix)

    def _delete_walks(self, dropped: Bools) -> None:
        if (self.values[dropped] > 0).any():
            self._strategy = DUAL_SIMPLEX
        columns = (1 + np.flatnonzero(dropped)).astype(np.int32)
        self._highs.deleteCols(len(columns), columns)

    def _delete_rows(self, places: Ints) -> None:
        self._highs.deleteRows(len(places), places.astype(np.int32))

    def _append_rows(self, new: Sequence[Row]) -> None:
        lower, upper = np.array([[row.lower, row.upper] for row in new]).T.copy()
        table = rows.coefficients(self._network.homeward, new, self._node.walks)
        matrix = sparse.csr_array(np.column_stack([np.maximum(lower, 0.0), table]))
        add_rows(self._highs, lower, upper, matrix)
        self._strategy = DUAL_SIMPLEX

"""The restricted master LP of one node, in HiGHS.

Column 0 is artificial: it meets every row at once, at a price above that of any plan of interest,
so the LP is always feasible. Nothing that HiGHS says of it is trusted: its duals are only prices
to try.
"""

from collections.abc import Sequence
from itertools import compress

import highspy
import numpy as np
from highspy import HighsModelStatus
from scipy import sparse

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import coefficients, rows
from vrpb.models.branch_price.master.columns import Columns, keys_of
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Branch, Row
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
BASIC, NONBASIC = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kNonbasic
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
        self._strategy = DUAL_SIMPLEX
        self._inherit()

    def _inherit(self) -> None:
        """Walks on arcs that a branch has closed come too, so that the parent's basis is whole."""
        node, allowed = self._node, self._node.allowed
        node.allowed = np.ones_like(allowed) if node.basis else allowed
        super()._inherit()
        node.allowed = allowed
        self.values[:] = [key in node.basis for key in keys_of(node.walks)]
        self.drop_walks(~self._usable(node.walks))

    def solve(self) -> None:
        """Sets `objective` too."""
        if self._node.basis and not self._highs.getBasis().valid:
            self._restore_basis()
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

    def _names(self) -> tuple[list[bytes], list[object]]:
        """Of the walks and the rows, as `node.basis` has them. A lifted row keeps its own."""
        names: list[object] = [*range(rows.fixed_rows(self._network))]
        for row in self._node.rows:
            names.append(row if isinstance(row, Branch) else (type(row), row.members.tobytes()))
        return keys_of(self._node.walks), names

    def note_basis(self) -> None:
        """Keep it in the node, for the masters that follow."""
        basis, (walks, names) = self._highs.getBasis(), self._names()
        if basis.valid:
            used = compress(walks, (status == BASIC for status in basis.col_status[1:]))
            binding = compress(names, (status != BASIC for status in basis.row_status))
            self._node.basis = frozenset([*used, *binding])

    def _restore_basis(self) -> None:
        """HiGHS gives up its basis when a part of it is deleted, but it mends an "alien" one."""
        basis, (walks, names), known = highspy.HighsBasis(), self._names(), self._node.basis
        basis.col_status = [NONBASIC, *(BASIC if walk in known else NONBASIC for walk in walks)]
        basis.row_status = [NONBASIC if name in known else BASIC for name in names]
        basis.alien = True
        self._highs.setBasis(basis)

    def thin_out(self, kept: int) -> None:
        reduced = np.array(self._solution.col_dual)[1:]
        if len(reduced) > kept:
            self.drop_walks(reduced > max(NOISE, np.partition(reduced, kept)[kept]))

    def slack_rows(self) -> list[bool]:
        fixed = rows.fixed_rows(self._network)
        return [status == BASIC for status in self._highs.getBasis().row_status[fixed:]]

    def raise_artificial_cost(self) -> None:
        self._artificial_cost *= 10
        self._highs.changeColCost(0, self._artificial_cost * self._scale)

    def gains(self, trials: Sequence[Row], pivots: int) -> list[float]:
        """Estimates of what each row alone would add to the objective, with no new columns."""
        highs, basis, gains = self._highs, self._highs.getBasis(), []
        highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        for row in trials:
            stop_if_finished(self._run)
            self._append_rows([row])
            run_lp(highs, self._run)
            gains.append(highs.getObjectiveValue() / self._scale - self.objective)
            highs.deleteRows(1, np.array([highs.getNumRow() - 1], np.int32))
            highs.setBasis(basis)
        highs.setOptionValue("simplex_iteration_limit", NO_LIMIT)
        return gains

    def _append_walks(self, costs: Floats, matrix: sparse.csc_array) -> None:
        add_columns(self._highs, self._scaling.costs(costs), matrix)

    def _delete_walks(self, dropped: Bools) -> None:
        columns = (1 + np.flatnonzero(dropped)).astype(np.int32)
        if (self.values[dropped] > 0).any():  # pivoting them out is far quicker than a new start
            self._highs.changeColsBounds(len(columns), columns, *np.zeros((2, len(columns))))
            self._strategy = DUAL_SIMPLEX
            self.solve()
        self.note_basis()
        self._highs.deleteCols(len(columns), columns)

    def _delete_rows(self, places: Ints) -> None:
        self.note_basis()
        self._highs.deleteRows(len(places), places.astype(np.int32))

    def _append_rows(self, new: Sequence[Row]) -> None:
        lower, upper = np.array([[row.lower, row.upper] for row in new]).T.copy()
        table = coefficients.in_rows(self._network, new, self._node.walks)
        matrix = sparse.csr_array(np.column_stack([np.maximum(lower, 0.0), table.T]))
        add_rows(self._highs, lower, upper, matrix)
        self._strategy = DUAL_SIMPLEX

"""HiGHS, kept quiet, on one thread and within a run's time."""

import math
from collections.abc import Callable

import highspy
import numpy as np
from highspy import HighsModelStatus
from highspy.highs import HighsCallbackEvent
from scipy.sparse import csc_array, csr_array

from vrpb.core.arrays import Floats
from vrpb.core.runtime.run import Run

# No model here has a cost that can fall for ever, so "unbounded or infeasible" means infeasible.
INFEASIBLE = (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible)


def quiet_highs() -> highspy.Highs:
    """A solver that prints nothing, uses one thread, and calls a MIP optimal only with no gap."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    return highs


def proving_highs(*, heuristics: bool) -> highspy.Highs:
    """A MIP solver without presolve, which has lost feasible solutions.

    That makes a false "infeasible", or a false "optimal" of whatever solution is left.
    """
    highs = quiet_highs()
    highs.setOptionValue("presolve", "off")
    for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
        highs.setOptionValue(f"mip_heuristic_run_{heuristic}", heuristics)
    return highs


def add_rows(
    highs: highspy.Highs, lower: Floats, upper: Floats, matrix: csr_array | None = None
) -> None:
    """Add rows, which without a matrix are empty."""
    if matrix is None:
        matrix = csr_array((len(lower), 0))
    starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    _accepted(highs.addRows(len(lower), lower, upper, matrix.nnz, starts, columns, matrix.data))


def add_columns(
    highs: highspy.Highs, costs: Floats, matrix: csc_array, binary: bool = False
) -> None:
    """Add variables that are at least 0, or binary."""
    first, count = highs.getNumCol(), len(costs)
    lower, upper = np.zeros(count), np.full(count, 1.0 if binary else np.inf)
    starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    _accepted(highs.addCols(count, costs, lower, upper, matrix.nnz, starts, rows, matrix.data))
    if binary:
        kinds = np.full(count, highspy.HighsVarType.kInteger.value, np.uint8)
        highs.changeColsIntegrality(count, np.arange(first, first + count, dtype=np.int32), kinds)


def _accepted(status: highspy.HighsStatus) -> None:
    """HiGHS would go on without what it refused, and a MIP that lacks columns proves too much."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a part of the model")


def interrupt_when_finished(highs: highspy.Highs, run: Run) -> None:
    """Let a finished run end this object's LP solves. Each simplex iteration then takes the GIL."""
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(run.finished))


def run_lp(highs: highspy.Highs, run: Run) -> HighsModelStatus:
    """Solve an LP, or stop when the run's time is up."""
    # The limit counts all the time that this object has spent solving.
    highs.setOptionValue("time_limit", highs.getRunTime() + run.budget.remaining)
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == HighsModelStatus.kNotset:
        # HiGHS refuses to start on a thread where it has run with another number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
    return highs.getModelStatus()


def run_mip(
    highs: highspy.Highs,
    run: Run,
    on_solution: Callable[[Floats], object],
    on_bound: Callable[[float], object],
    enough: float,
) -> HighsModelStatus:
    """Solve a MIP that has not been run before, until its bound is `enough` or the run is finished.

    Improving solutions and finite dual bounds are passed on as they come, the last ones included.
    Both are HiGHS's word: check each solution, and take the solver from `proving_highs`.
    """

    def pass_bound(bound: float) -> None:
        if abs(bound) < highspy.kHighsInf:
            on_bound(bound)

    def improved(event: HighsCallbackEvent) -> None:
        on_solution(np.array(event.data_out.mip_solution))

    def polled(event: HighsCallbackEvent) -> None:
        pass_bound(event.data_out.mip_dual_bound)
        event.interrupt(run.finished or enough <= event.data_out.mip_dual_bound < math.inf)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    try:
        status = run_lp(highs, run)
    finally:
        highs.clearCallbacks()
    if status in (
        HighsModelStatus.kOptimal,
        HighsModelStatus.kTimeLimit,
        HighsModelStatus.kInterrupt,
    ):
        info = highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            on_solution(np.array(highs.getSolution().col_value))
        pass_bound(info.mip_dual_bound)
    return status

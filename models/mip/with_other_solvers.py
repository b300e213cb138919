"""Any installed MIP solver, through Pyomo."""

import math
import subprocess
from typing import Any

from pyomo.common.errors import ApplicationError, PyomoException
from pyomo.environ import SolverFactory
from pyomo.opt import SolverStatus, TerminationCondition

from vrpb.core.errors import InputError
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.model_data import Model
from vrpb.models.formulations.variables import driven_indices
from vrpb.models.mip.with_highs import Listener

# Each solver's own name for the relative gap at which it stops.
GAP_OPTIONS = {
    "cbc": "ratioGap",
    "cplex": "mip_tolerances_mipgap",
    "glpk": "mipgap",
    "gurobi": "MIPGap",
    "highs": "mip_rel_gap",
    "scip": "limits/gap",
    "xpress": "miprelstop",
}
TIME_SHARE = 0.85  # of the time left; the rest is for writing the model and reading the solution
USUAL_GAP = 1e-4  # taken off a bound that is parsed from a log, or from a solver not listed above
INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def installed_solver(name: str) -> Any:
    """Pyomo's interface to the solver of this name."""
    # For a name that it does not know, Pyomo would run any program so called as an AMPL solver.
    if name not in SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}: give one of {', '.join(GAP_OPTIONS)}, or another "
            "name from `pyomo help --solvers`"
        )
    try:
        solver = SolverFactory.get_class(name)()  # the factory itself would print a failure
        available = bool(solver.available(exception_flag=False))
    except (ApplicationError, ImportError, RuntimeError, ValueError):
        available = False
    if not available:
        raise InputError(
            f"the solver {name!r} is not installed: install it, or leave out --solver to use HiGHS"
        )
    return solver


def solve_with(name: str, model: Model, run: Run, listener: Listener) -> str:
    """Solve within the time left, and report at the end: "optimal", "infeasible" or "stopped"."""
    solver = installed_solver(name)
    gap_option = next((GAP_OPTIONS[part] for part in name.split("_") if part in GAP_OPTIONS), None)
    arguments: dict[str, Any] = {"options": {gap_option: 0} if gap_option else {}}
    if math.isfinite(run.budget.remaining):  # in whole seconds, which is all that GLPK takes
        arguments["timelimit"] = max(1, math.floor(TIME_SHARE * run.budget.remaining))
    if driven_indices(model) and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    try:
        results = solver.solve(model, load_solutions=False, **arguments)
    except subprocess.TimeoutExpired:
        return "stopped"
    except (PyomoException, ApplicationError, RuntimeError, ValueError) as error:
        if run.finished:  # Ctrl-C reaches a solver's process too
            return "stopped"
        raise InputError(
            f"the solver {name!r} failed ({error}): leave out --solver to use HiGHS"
        ) from error
    return _report(model, results, listener, gap_is_closed=gap_option is not None)


def _report(model: Model, results: Any, listener: Listener, *, gap_is_closed: bool) -> str:
    condition = results.solver.termination_condition
    if condition in INFEASIBLE:
        return "infeasible"
    optimal = condition == TerminationCondition.optimal
    solved = len(results.solution) > 0
    if solved:
        results.solver.status = SolverStatus.ok  # on any other, Pyomo prints a warning or raises
        model.solutions.load_from(results)
        listener.solution(driven_indices(model))
    if optimal and solved and gap_is_closed:
        listener.bound(model.cost())
    elif optimal or condition == TerminationCondition.maxTimeLimit:
        bound = results.problem.lower_bound
        if isinstance(bound, int | float) and math.isfinite(bound):
            listener.bound(bound * (1 - USUAL_GAP))
    return "optimal" if optimal else "stopped"

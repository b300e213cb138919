"""Any installed MIP solver, through Pyomo."""

import math
import subprocess
import time
import warnings
from contextlib import suppress
from typing import Any

from pyomo.environ import SolverFactory
from pyomo.opt import SolverStatus, TerminationCondition

from vrpb.core.errors import InputError
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.model_data import Model
from vrpb.models.formulations.variables import driven_indices
from vrpb.models.mip.known_solvers import (
    ANY_OTHER,
    KNOWN_SOLVERS,
    LICENCE_WORDS,
    STAND_INS,
    Traits,
    traits_of,
)
from vrpb.models.mip.with_highs import Listener

TIME_SHARE = 0.85  # of the time left; the rest is for starting, and for a late stop
WRITING_SECONDS = 6e-5  # the model, for each row and column
READING_SECONDS = 3e-5  # the solution, likewise
LEAST_SECONDS = 0.05  # to some solvers, 0 is no limit
NO_BOUND = 1e20  # and beyond: solvers' ways to write infinity
INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
FAILED = (SolverStatus.error, SolverStatus.aborted)
USE_HIGHS = "leave out --solver to use HiGHS"


def installed_solver(name: str) -> Any:
    """Pyomo's interface to the solver of this name."""
    # For a name that it does not know, Pyomo would run any program so called as an AMPL solver.
    if name not in SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}: give one of {', '.join(KNOWN_SOLVERS)}, or another "
            "name from `pyomo help --solvers`"
        )
    warnings.filterwarnings("ignore", "Using the Community license")  # Xpress, at every solve
    for interface in dict.fromkeys((STAND_INS.get(name, name), name)):
        with suppress(Exception):  # each solver's library has errors of its own
            solver = SolverFactory.get_class(interface)()  # the factory would print a failure
            if solver.available(exception_flag=False):
                return solver
    raise InputError(
        f"the solver {name!r} is not installed, or has no licence here: install it, or {USE_HIGHS}"
    )


def solve_with(name: str, model: Model, run: Run, listener: Listener) -> str:
    """Solve within the time left, and report at the end: "optimal", "infeasible" or "stopped"."""
    solver, traits = installed_solver(name), traits_of(name)
    try:
        handover = READING_SECONDS
        if hasattr(solver, "set_instance"):
            solver.set_instance(model)
        else:
            handover += WRITING_SECONDS
        handover *= model.nvariables() + model.nconstraints()
        seconds, started = _time_limit(run.budget.remaining, handover, traits), time.monotonic()
        results = solver.solve(model, **_arguments(solver, traits, model, seconds))
    except subprocess.TimeoutExpired:
        return "stopped"
    except MemoryError:
        raise
    except Exception as error:
        if run.finished:  # Ctrl-C reaches a solver's process too
            return "stopped"
        raise _failure(name, model, str(error) or type(error).__name__) from error
    if results.solver.termination_condition in INFEASIBLE:
        return "infeasible"
    optimal = results.solver.termination_condition == TerminationCondition.optimal
    bound = _bound(results, traits)
    gave_up = time.monotonic() - started < seconds / 2 and not run.finished
    if len(results.solution) and (optimal or results.solution(0).variable):
        listener.solution(_driven(model, results))
    elif results.solver.status in FAILED and gave_up:
        said = results.solver.termination_message
        said = said if isinstance(said, str) else str(results.solver.termination_condition)
        raise _failure(name, model, said)
    if bound is None:
        return "stopped"  # with no bound, no further round could end in a proof
    listener.bound(bound)
    return "optimal" if optimal else "stopped"


def _time_limit(left: float, handover: float, traits: Traits) -> float:
    """These solvers report only when they end, so they must end before the run does."""
    seconds = max(TIME_SHARE * left - handover, LEAST_SECONDS)
    return max(1, math.floor(seconds)) if traits.whole_seconds and left < math.inf else seconds


def _arguments(solver: Any, traits: Traits, model: Model, seconds: float) -> dict[str, Any]:
    arguments: dict[str, Any] = {"load_solutions": False, "options": dict(traits.options)}
    if seconds < math.inf:
        arguments["timelimit"] = seconds
        if traits.time_option is not None:
            arguments["options"][traits.time_option] = seconds
    if driven_indices(model) and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    return arguments


def _driven(model: Model, results: Any) -> list[tuple[int, ...]]:
    for variable in model.x.values():  # a solver may list only what is not 0
        variable.set_value(None)
    results.solver.status = SolverStatus.ok  # on any other, Pyomo prints a warning or raises
    model.solutions.load_from(results)
    return driven_indices(model)


def _bound(results: Any, traits: Traits) -> float | None:
    """What the solver has proven, less its relative tolerances. The listener allows for others."""
    condition = results.solver.termination_condition
    bound, cost = results.problem.lower_bound, results.problem.upper_bound
    if not isinstance(bound, int | float) or not abs(bound) < NO_BOUND:
        return None
    if traits is ANY_OTHER and bound == cost:
        return None  # many interfaces copy the cost of the plan, whatever gap was left
    if condition == TerminationCondition.optimal:
        return bound - traits.slack * abs(bound)
    if condition in (TerminationCondition.maxTimeLimit, traits.stopped_as):
        return bound - traits.early_slack * abs(bound)
    return None


def _failure(name: str, model: Model, said: str) -> InputError:
    said = " ".join(said.split())
    if not any(words in said.lower() for words in LICENCE_WORDS):
        return InputError(f"the solver {name!r} failed ({said}): {USE_HIGHS}")
    return InputError(
        f"the licence of the solver {name!r} does not allow this solve, of {model.nvariables():,} "
        f"variables and {model.nconstraints():,} constraints ({said}): get one that does, "
        f"or {USE_HIGHS}"
    )

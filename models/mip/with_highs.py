"""Hands a Pyomo model to HiGHS directly.

Pyomo's own interfaces give no access to HiGHS's callbacks, and redirect the process's output.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn import generate_standard_repn

from vrpb.core.arrays import Floats
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.model_data import Model
from vrpb.models.formulations.variables import DRIVEN
from vrpb.models.highs import INFEASIBLE, proving_highs, run_mip


class Listener(NamedTuple):
    """Where a MIP solver reports while it runs."""

    solution: Callable[[list[tuple[int, ...]]], None]  # takes the indices of the x that are 1
    bound: Callable[[float], None]
    checkpoint: Callable[[], None]  # raises once the run is finished


def solve_with_highs(model: Model, run: Run, listener: Listener, enough: float = math.inf) -> str:
    """Solve from the values that the model holds, if any: "optimal", "infeasible" or "stopped".

    The solver also stops once its bound reaches `enough`.
    """
    variables = [*model.x.values()]
    variables += [
        v for v in model.component_data_objects(Var) if v.parent_component() is not model.x
    ]
    indices = list(model.x)
    has_start = all(variable.value is not None for variable in variables)
    highs = proving_highs(heuristics=not has_start)
    highs.passModel(_matrix_form(model, variables, listener.checkpoint))
    if has_start:
        start = np.array([variable.value for variable in variables], dtype=np.float64)
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def on_solution(values: Floats) -> None:
        listener.solution([indices[x] for x in np.flatnonzero(values[: len(indices)] > DRIVEN)])

    status = run_mip(highs, run, on_solution, listener.bound, enough)
    if status == highspy.HighsModelStatus.kOptimal:
        return "optimal"
    return "infeasible" if status in INFEASIBLE else "stopped"


def _matrix_form(
    model: Model, variables: list[Var], checkpoint: Callable[[], None]
) -> highspy.HighsLp:
    column = {id(variable): place for place, variable in enumerate(variables)}
    starts, columns, coefficients, lower, upper = [0], [], [], [], []
    for row in model.component_data_objects(Constraint, active=True):
        checkpoint()
        least, body, most = row.to_bounded_expression(evaluate_bounds=True)
        linear = generate_standard_repn(body, quadratic=False)
        columns += [column[id(variable)] for variable in linear.linear_vars]
        coefficients += linear.linear_coefs
        starts.append(len(columns))
        lower.append(-math.inf if least is None else least - linear.constant)
        upper.append(math.inf if most is None else most - linear.constant)
    objective = generate_standard_repn(model.cost.expr, quadratic=False)
    costs = np.zeros(len(variables))
    costs[[column[id(variable)] for variable in objective.linear_vars]] = objective.linear_coefs
    bounds = [variable.bounds for variable in variables]
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(lower)
    lp.col_cost_ = costs
    lp.col_lower_ = [least for least, _ in bounds]
    lp.col_upper_ = [math.inf if most is None else most for _, most in bounds]
    lp.integrality_ = [kinds[variable.is_integer()] for variable in variables]
    lp.row_lower_, lp.row_upper_ = lower, upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, columns, coefficients
    return lp

"""The second check: put the plan into the three-index model, and evaluate every row.

The model is built by the code that builds it for a solver, but over the plan's own arcs, so its
size is linear in the plan's. Loads, times and lengths are Python integers, so no row is rounded.
"""

from collections.abc import Sequence
from itertools import pairwise

from pyomo.common.gc_manager import PauseGC
from pyomo.core import value
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.models.formulations.model_data import Model, ModelData, Relation, Term
from vrpb.models.formulations.three_index import EQUATIONS, build_three_index
from vrpb.models.formulations.variables import set_solution
from vrpb.validation.findings import Equation, misstates_cost


def evaluate(
    instance: Instance, plan: Plan, unknown_types: int
) -> tuple[float, tuple[Equation, ...]]:
    """The objective's value, and how each equation fares. The plan's types must all exist."""
    routes = [[stop for stop in route if 0 <= stop <= instance.customers] for route in plan.routes]
    unknown = sum(map(len, plan.routes)) - sum(map(len, routes)) + unknown_types
    with PauseGC():  # a collection would scan the growing model again and again
        model = _model_holding(instance, routes, plan.type_numbers)
        objective = float(_level(model.cost.expr))
        names = {number: name for number, name in EQUATIONS.items() if hasattr(model, name)}
        tallies = {
            name: (len(rows), sum(not _holds(row) for row in rows.values()))
            for name, rows in ((name, model.component(name)) for name in names.values())
            if name not in ("cost", "x")
        }
    drivable = not unknown and not tallies["open_roads"][1]
    tallies["cost"] = (1, int(drivable and misstates_cost(plan, objective)))
    # A stop that is no node, or a type that is none, asks for a variable that the model lacks.
    not_binary = sum(x.value not in x.domain for x in model.x.values() if x.value != 1)
    tallies["x"] = (len(model.x) + unknown, not_binary + unknown)
    equations = (Equation(number, name, *tallies[name]) for number, name in names.items())
    return objective, tuple(equations)


def _model_holding(instance: Instance, routes: list[list[int]], fleet: Sequence[int]) -> Model:
    driven = dict(enumerate(routes, start=1))
    legs = {(i, j, k): None for k, route in driven.items() for i, j in pairwise([0, *route, 0])}
    data = ModelData.exact(instance, [(i, j, fleet[k - 1]) for i, j, k in legs])
    model = build_three_index(data, legs, fleet or [1])
    set_solution(model, data, driven)
    return model


def _level(term: Term) -> float:
    """Pyomo's `value`, with a short cut for sums: its walk would take half of the check's time."""
    level: float
    if type(term) is LinearExpression:
        level = sum(map(_level, term.args))
    elif type(term) is MonomialTermExpression:
        level = term.args[0] * term.args[1].value
    else:
        level = term.value if type(term) is VarData else value(term)
    return level


def _holds(row: Relation) -> bool:
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    level = _level(body)
    return bool((lower is None or lower <= level) and (upper is None or level <= upper))
